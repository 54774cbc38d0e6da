//! The fast kernels of a masked grid against the plain ones in `f64`.

mod common;

use common::uniform;
use moranspec_core::inference::Alternative::Greater;
use moranspec_core::inference::{Null, Test};
use moranspec_core::local::Frame;
use moranspec_core::sensor::integer;
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Contiguity, Grid, Style, Styled, Weights};
use moranspec_core::{Error, MaskedGrid, Reading, geary, moran};

const CODINGS: [(Contiguity, Style); 4] = [
    (Contiguity::Rook, Style::Binary),
    (Contiguity::Rook, Style::RowStandardised),
    (Contiguity::Queen, Style::Binary),
    (Contiguity::Queen, Style::RowStandardised),
];

#[track_caller]
fn assert_close(found: f32, expected: f64, within: f64) {
    assert!(
        (f64::from(found) - expected).abs() <= within * expected.abs().max(1.0),
        "{found} for {expected}"
    );
}

#[track_caller]
fn assert_same_test(found: Result<Test<f32>, Error>, expected: Result<Test<f64>, Error>) {
    let (Ok(found), Ok(expected)) = (found, expected) else {
        return assert_eq!(found.err(), expected.err());
    };
    assert_close(found.statistic, expected.statistic, 2e-5);
    assert_close(found.z, expected.z, 2e-3);
}

fn compare<R: Reading + Into<f64>>(rows: usize, columns: usize, valid: &[bool], frame: &[R]) {
    let exact: Vec<f64> = frame.iter().map(|&value| value.into()).collect();
    for (contiguity, style) in CODINGS {
        let mut fast = MaskedGrid::new(rows, columns, contiguity, style, vec![7; frame.len()]).unwrap();
        fast.set_mask(valid).unwrap();
        let base = Grid::<f64>::new(rows, columns, contiguity).unwrap();
        let plain = Styled::masked(&base, style, valid).unwrap();
        let sums = WeightSums::of(&plain);
        assert_eq!((fast.sums().units, fast.sums().linked), (sums.units, sums.linked));
        assert_close(fast.sums().s1, sums.s1, 1e-6);
        assert_close(fast.sums().s2, sums.s2, 1e-6);
        for null in [Null::Normality, Null::Randomisation] {
            assert_same_test(
                fast.moran_test(frame, null, Greater),
                moran::test(&plain, &sums, &exact, null, Greater),
            );
            assert_same_test(
                fast.geary_test(frame, null, Greater),
                geary::test(&plain, &sums, &exact, null, Greater),
            );
        }
        let local = Frame::new(&plain, &exact).unwrap();
        let mut morans = vec![1.0; frame.len()];
        let mut gearys = morans.clone();
        fast.local_moran(frame, &mut morans).unwrap();
        fast.local_geary(frame, &mut gearys).unwrap();
        for unit in 0..frame.len() {
            if valid[unit] {
                assert_close(morans[unit], local.moran(unit).unwrap(), 1e-4);
                assert_close(gearys[unit], local.geary(unit).unwrap(), 1e-4);
            } else {
                assert!(morans[unit].is_nan() && gearys[unit].is_nan());
            }
        }
    }
}

#[test]
fn every_type_of_reading_agrees_under_any_mask() {
    let shapes = [(24, 32), (1, 40), (40, 1), (5, 33), (7, 64), (3, 97), (6, 31), (9, 2)];
    for (seed, (rows, columns)) in (0..).zip(shapes) {
        for dead in [0.0, 0.02, 0.4] {
            let valid: Vec<bool> = uniform(seed, rows * columns).iter().map(|&draw| draw >= dead).collect();
            let noise = uniform(seed + 100, rows * columns);
            let scene =
                || noise.iter().zip(0..).map(|(noise, unit)| 0.6 * noise + 0.4 * f64::from(unit % 13) / 12.0);
            let floats = scene()
                .zip(&valid)
                .map(|(x, &works)| if works { 101_325.0 + 5.0 * x as f32 } else { f32::NAN });
            compare(rows, columns, &valid, &floats.collect::<Vec<_>>());
            compare(rows, columns, &valid, &scene().map(|x| (65_535.0 * x) as u16).collect::<Vec<_>>());
            compare(rows, columns, &valid, &scene().map(|x| (253.0 + 2.5 * x) as u8).collect::<Vec<_>>());
            let extremes = scene().map(|x| if x < 0.6 { i16::MIN } else { i16::MAX });
            compare(rows, columns, &valid, &extremes.collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_large_frame_keeps_its_digits_wherever_it_is_hot() {
    let (rows, columns) = (512, 640);
    let valid: Vec<bool> = (0..rows * columns).map(|unit| unit % 9973 != 5).collect();
    let noise = uniform(1, valid.len());
    let hot_places: [fn(usize) -> bool; 4] =
        [|unit| unit / 640 == 256, |unit| unit % 640 == 0, |unit| unit == 0, |unit| unit < 200_000];
    for (is_hot, (contiguity, style)) in hot_places.into_iter().zip(CODINGS.into_iter().rev()) {
        let scene = || {
            noise
                .iter()
                .enumerate()
                .map(|(unit, noise)| if is_hot(unit) { 60.0 } else { 22.0 + noise / 50.0 })
        };
        let floats: Vec<f32> = scene().map(|x| x as f32).collect();
        let raw: Vec<u16> = scene().map(|x| (1000.0 * x) as u16).collect();
        let mut fast = MaskedGrid::new(rows, columns, contiguity, style, vec![0; valid.len()]).unwrap();
        fast.set_mask(&valid).unwrap();
        let base = Grid::<f64>::new(rows, columns, contiguity).unwrap();
        let expected =
            common::both(&Styled::masked(&base, style, &valid).unwrap(), &scene().collect::<Vec<_>>());
        for found in [[fast.moran(&floats), fast.geary(&floats)], [fast.moran(&raw), fast.geary(&raw)]] {
            common::assert_near(found.map(|score| score.unwrap().into()), expected, 1e-4);
        }
    }
}

#[test]
fn it_serves_as_any_other_weights() {
    let frame: Vec<f32> = uniform(2, 30).iter().map(|&x| (100.0 * x).round() as f32).collect();
    let raw: Vec<i16> = frame.iter().map(|&x| x as i16).collect();
    let valid: Vec<bool> = (0..30).map(|unit| ![1, 6, 7, 20].contains(&unit)).collect();
    for (contiguity, style) in CODINGS {
        let mut fast = MaskedGrid::new(5, 6, contiguity, style, [0; 30]).unwrap();
        fast.set_mask(&valid).unwrap();
        let base = Grid::<f32>::new(5, 6, contiguity).unwrap();
        let plain = Styled::masked(&base, style, &valid).unwrap();
        assert!((0..31).all(|unit| fast.row(unit).eq(plain.row(unit))));
        let general = moran::test(&fast, fast.sums(), &frame, Null::Normality, Greater).unwrap();
        assert_close(general.z, fast.moran_test(&frame, Null::Normality, Greater).unwrap().z.into(), 1e-5);
        assert_eq!(integer::geary(&fast, &raw), integer::geary(&plain, &raw));
    }
}

#[test]
fn bad_frames_and_layouts_are_refused() {
    let new = |rows, contiguity, style| MaskedGrid::new(rows, 3, contiguity, style, [0; 6]);
    assert_eq!(new(2, Contiguity::Hex, Style::Binary).err(), Some(Error::Parameter));
    assert_eq!(new(2, Contiguity::Rook, Style::Metropolis).err(), Some(Error::Parameter));
    assert_eq!(new(usize::MAX, Contiguity::Rook, Style::Binary).err(), Some(Error::Parameter));
    assert_eq!(new(3, Contiguity::Rook, Style::Binary).err(), Some(Error::Length { expected: 9, found: 6 }));
    let mut grid = new(2, Contiguity::Rook, Style::RowStandardised).unwrap();
    assert_eq!(grid.moran(&[1.0; 5]), Err(Error::Length { expected: 6, found: 5 }));
    assert_eq!(grid.moran(&[0.1; 6]), Err(Error::Constant));
    assert_eq!(grid.geary(&[u16::MAX; 6]), Err(Error::Constant));
    assert_eq!(grid.moran(&[0.0, 1.0, 2.0, f32::INFINITY, 0.0, 0.0]), Err(Error::NotFinite { unit: 3 }));
    assert_eq!(grid.moran(&[0.0, 1e30, 0.0, 0.0, 0.0, 0.0]), Err(Error::Overflow));
    grid.set_mask(&[true, false, true, false, true, false]).unwrap();
    assert_eq!(grid.moran(&[1_u8, 2, 3, 4, 5, 6]), Err(Error::NoLinks));
    grid.set_mask(&[false; 6]).unwrap();
    assert_eq!(grid.moran(&[1_u8; 6]), Err(Error::TooFew { needed: 2, found: 0 }));
}
