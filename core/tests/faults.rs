//! Frames, networks and messages that are awkward or wrong.

use moranspec_core::inference::{Alternative, Null};
use moranspec_core::local::{Frame, Quadrant};
use moranspec_core::network::{MESSAGE_BYTES, Summary};
use moranspec_core::operator::{Laplacian, Similar};
use moranspec_core::power::{End, PowerIteration};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Contiguity, EdgeList, Grid, Stencil, Style, Styled, Weights, components};
use moranspec_core::{Error, Real, geary, moran};

fn uniform(rng: &mut Pcg32) -> f32 {
    (rng.next_u32() >> 8) as f32 / 16_777_216.0
}

/// I and c by the rook kernel and by the general one, and a local I.
fn scores<T: Real>(rows: usize, columns: usize, frame: &[f32]) -> [f64; 5] {
    let values: Vec<T> = frame.iter().map(|&value| T::of(value.into())).collect();
    let rook = Grid::<T>::new(rows, columns, Contiguity::Rook).unwrap();
    let valid: Vec<bool> = (0..frame.len()).map(|cell| cell != 1000).collect();
    let masked = Styled::masked(&rook, Style::RowStandardised, &valid).unwrap();
    [
        moran::statistic(&rook, &values),
        geary::statistic(&rook, &values),
        moran::statistic(&masked, &values),
        geary::statistic(&masked, &values),
        Frame::new(&masked, &values).and_then(|frame| frame.moran(0)),
    ]
    .map(|score| score.unwrap().widen())
}

#[test]
fn f32_follows_f64_wherever_a_hot_line_lies() {
    let mut rng = Pcg32::new(1, 1);
    for (rows, columns) in [(240, 320), (512, 640)] {
        let lines: [&dyn Fn(usize) -> bool; 4] = [
            &|cell| cell / columns == rows / 2,
            &|cell| cell < columns,
            &|cell| cell % columns == 0,
            &|cell| cell == rows / 2 * columns,
        ];
        for (is_hot, noise) in lines.iter().flat_map(|line| [(line, 0.0), (line, 0.1)]) {
            let frame: Vec<f32> = (0..rows * columns)
                .map(|cell| if is_hot(cell) { 60.3 } else { 22.1 } + noise * uniform(&mut rng))
                .collect();
            let expected = scores::<f64>(rows, columns, &frame);
            for (found, expected) in scores::<f32>(rows, columns, &frame).iter().zip(expected) {
                assert!((found - expected).abs() < 1e-4 * expected.abs().max(1.0), "{found} for {expected}");
            }
        }
    }
    let frame: Vec<f32> = (0..240 * 320).map(|cell| if cell / 320 == 120 { 60.0 } else { 22.0 }).collect();
    assert!((scores::<f32>(240, 320, &frame)[0] - 0.498153).abs() < 1e-5);
}

#[test]
fn f32_keeps_the_sums_of_a_large_layout() {
    fn sums<T: Real>() -> [f64; 3] {
        let queen = Grid::<T>::new(300, 400, Contiguity::Queen).unwrap();
        let sums = WeightSums::of(&Styled::new(&queen, Style::Stabilised));
        [sums.s0, sums.s1, sums.s2].map(T::widen)
    }
    for (found, expected) in sums::<f32>().iter().zip(sums::<f64>()) {
        assert!((found / expected - 1.0).abs() < 1e-4, "{found} for {expected}");
    }
}

fn search<W: Weights<Scalar = f32>>(mesh: &W, end: End) -> f32 {
    let mut search = PowerIteration::new(end, 1e-4);
    let mut vector = vec![0.0; mesh.len()];
    let estimate =
        search.advance(&Laplacian(mesh), &mut vector, &mut vec![0.0; mesh.len()], 100_000).unwrap();
    assert!(estimate.converged);
    estimate.value
}

#[test]
fn a_cut_network_has_a_fiedler_value_of_zero() {
    for nodes in [5, 34, 60] {
        for lost in 1..nodes {
            let mut mesh = EdgeList::<f32, 128>::new(nodes);
            (1..nodes).filter(|&node| node != lost).for_each(|node| mesh.connect(0, node, 1.0).unwrap());
            assert_eq!(search(&mesh, End::Smallest), 0.0);
            assert_eq!(components(&mesh, &mut vec![0; nodes]), Ok(2));
        }
    }
}

/// Nearly all of a star's modes have the eigenvalue 1, which hides the one below.
#[test]
fn a_weak_link_is_found_wherever_it_lies() {
    for weak in 1..34 {
        let mut mesh = EdgeList::<f32, 128>::new(34);
        (1..34).for_each(|node| mesh.connect(0, node, if node == weak { 0.5 } else { 1.0 }).unwrap());
        let fiedler = search(&mesh, End::Smallest);
        assert!((0.5..0.52).contains(&fiedler), "{fiedler} at {weak}");
    }
}

#[test]
fn components_equal_those_of_a_flood() {
    let mut rng = Pcg32::new(2, 1);
    let grid = Stencil::<f32, 9, 11>::new();
    for _ in 0..50 {
        let valid: Vec<bool> = (0..99).map(|_| uniform(&mut rng) < 0.55).collect();
        let masked = Styled::masked(&grid, Style::Binary, &valid).unwrap();
        let mut flooded: Vec<u32> = (0..99).collect();
        for cell in (0..99 * 99).map(|step| step % 99) {
            flooded[cell] = masked.row(cell).map(|(other, _)| flooded[other]).fold(flooded[cell], u32::min);
        }
        let count = (0..99).filter(|&cell| valid[cell] && flooded[cell] == cell as u32).count();
        let mut labels = [0; 99];
        assert_eq!(components(&masked, &mut labels), Ok(count));
        assert_eq!(labels[..], flooded);
    }
}

#[test]
fn a_bad_tolerance_is_refused() {
    let path = Stencil::<f32, 1, 3>::new();
    let advance = |tolerance| {
        let similar = Similar::new(&path).unwrap();
        PowerIteration::new(End::Largest, tolerance).advance(&similar, &mut [0.0; 3], &mut [0.0; 3], 500)
    };
    for tolerance in [f32::NAN, f32::INFINITY, 0.0, -1e-3] {
        assert_eq!(advance(tolerance), Err(Error::Parameter));
    }
    assert!(advance(1e-30).unwrap().converged);
}

#[test]
fn the_sums_of_another_layout_are_refused() {
    let grid = Stencil::<f32, 4, 6>::new();
    let values: [f32; 24] = core::array::from_fn(|cell| (cell * cell % 7) as f32);
    let queen = Grid::new(4, 6, Contiguity::Queen).unwrap();
    let valid: [bool; 24] = core::array::from_fn(|cell| cell != 7);
    let others = [
        WeightSums::of(&Stencil::<f32, 3, 8>::new()),
        WeightSums::of(&Stencil::<f32, 8, 8>::new()),
        WeightSums::of(&queen),
        WeightSums::of(&Styled::new(&grid, Style::RowStandardised)),
        WeightSums::of(&Styled::masked(&grid, Style::Binary, &valid).unwrap()),
    ];
    for sums in &others {
        for test in [moran::test, geary::test] {
            assert_eq!(
                test(&grid, sums, &values, Null::Normality, Alternative::Greater),
                Err(Error::Parameter)
            );
        }
        let mut search = PowerIteration::new(End::Largest, 1e-4);
        assert_eq!(
            search.advance_moran(&grid, sums, &mut [0.0; 24], &mut [0.0; 24], 9),
            Err(Error::Parameter)
        );
    }
}

/// A message of version 1 with a good checksum.
fn forged(nodes: u32, linked: u32, sums: [f64; 6]) -> Result<Summary, Error> {
    let mut message = vec![b'M', 1];
    message.extend([nodes, linked].iter().flat_map(|count| count.to_le_bytes()));
    message.extend(sums.iter().flat_map(|sum| sum.to_le_bytes()));
    let shift = |crc: u16, _| if crc & 0x8000 == 0 { crc << 1 } else { crc << 1 ^ 0x1021 };
    let crc = message.iter().fold(0xffff, |crc, &byte| (0..8).fold(crc ^ u16::from(byte) << 8, shift));
    message.extend(crc.to_le_bytes());
    assert_eq!(message.len(), MESSAGE_BYTES);
    Summary::decode(&message)
}

#[test]
fn impossible_summaries_are_refused() {
    // The mean, the squares, the weight, the products, the ends and the differences.
    assert!(forged(6, 6, [0.0, 1.0, 10.0, 0.5, 0.0, 1.0]).unwrap().geary().is_ok());
    assert_eq!(forged(6, 6, [0.0, 1.0, 10.0, 0.5, 0.0, -10.0]).unwrap().geary(), Err(Error::Message));
    assert_eq!(forged(6, 6, [0.0, 1.0, 1.0, 1e308, 0.0, 1e308]).unwrap().moran(), Err(Error::Message));
    assert_eq!(forged(6, 6, [0.0, 1.0, 1.0, 1e308, 0.0, 1e308]).unwrap().geary(), Err(Error::Message));
    assert_eq!(forged(6, 0, [0.0, 1.0, 10.0, 0.5, 0.0, 1.0]), Err(Error::Message));
    assert_eq!(forged(1, 1, [0.0, 1.0, 2.0, 0.0, 0.0, 1.0]), Err(Error::Message));
    assert_eq!(forged(0, 0, [3.0, 1.0, 0.0, 0.0, 0.0, 0.0]), Err(Error::Message));
}

#[test]
fn local_geary_finds_a_stuck_pixel_and_a_spot_has_its_sign() {
    let grid = Stencil::<f32, 8, 8>::new();
    let scene: [f32; 64] = core::array::from_fn(|cell| 20.0 + (cell / 8) as f32);
    for stuck in 0..64 {
        let mut values = scene;
        values[stuck] = 85.0;
        let frame = Frame::new(&grid, &values).unwrap();
        let geary = |cell: &usize| frame.geary(*cell).unwrap();
        assert_eq!((0..64).max_by(|a, b| geary(a).total_cmp(&geary(b))), Some(stuck));
        // The local values add up to the global one: there are 224 links.
        let total = (0..64).map(|cell| geary(&cell)).sum::<f32>() / (2.0 * 224.0);
        assert!((total - geary::statistic(&grid, &values).unwrap()).abs() < 1e-5);
    }
    let frame = Frame::new(&grid, &scene).unwrap();
    assert_eq!([frame.quadrant(3), frame.quadrant(60)], [Ok(Quadrant::LowLow), Ok(Quadrant::HighHigh)]);
}
