//! Every kind of weights against the naive dense formulas.

mod common;

use common::*;
use moranspec_core::nalgebra::SMatrix;
use moranspec_core::sensor::integer;
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Contiguity, Csr, Dense, EdgeList, Grid, Stencil, Style, Styled, Weights};
use moranspec_core::{Error, moran};

#[test]
fn the_stencil_matches_on_every_shape() {
    for (rows, columns) in [(1, 2), (2, 1), (1, 9), (7, 1), (2, 2), (5, 8), (24, 32)] {
        let x = uniform(1, rows * columns);
        let grid = Grid::new(rows, columns, Contiguity::Rook).unwrap();
        assert_near(both(&grid, &x), scores(&rook(rows, columns), &x), 1e-12);
    }
    let x = uniform(2, 12);
    assert_near(both(&Stencil::<f64, 3, 4>::new(), &x), scores(&rook(3, 4), &x), 1e-12);
}

#[test]
fn dense_weights_may_be_lopsided_and_have_islands() {
    let entries = uniform(3, 121);
    let matrix =
        SMatrix::<f64, 11, 11>::from_fn(
            |i, j| if i == 4 { 0.0 } else { (entries[i * 11 + j] - 0.5).max(0.0) },
        );
    let naive: Matrix = (0..11).map(|i| (0..11).map(|j| matrix[(i, j)]).collect()).collect();
    let dense = Dense::new(&matrix).unwrap();
    let x = uniform(4, 11);
    assert_near(both(&dense, &x), scores(&naive, &x), 1e-12);
    let s1: f64 = (0..121).map(|k| (naive[k / 11][k % 11] + naive[k % 11][k / 11]).powi(2) / 2.0).sum();
    let s2: f64 = (0..11).map(|i| (0..11).map(|j| naive[i][j] + naive[j][i]).sum::<f64>().powi(2)).sum();
    let sums = WeightSums::of(&dense);
    assert_near([sums.s1, sums.s2, sums.linked as f64], [s1, s2, 10.0], 1e-10);
}

#[test]
fn a_mask_restyles_what_is_left() {
    let grid = Stencil::<f64, 5, 6>::new();
    for seed in 0..40 {
        let valid: Vec<bool> = uniform(seed, 30).iter().map(|&u| u > 0.35).collect();
        let x: Vec<f64> = uniform(seed + 99, 30)
            .iter()
            .zip(&valid)
            .map(|(&x, &ok)| if ok { x } else { f64::NAN })
            .collect();
        let keep =
            |row: &[f64]| -> Vec<f64> { row.iter().zip(&valid).filter(|p| *p.1).map(|p| *p.0).collect() };
        let left: Matrix = rook(5, 6).iter().zip(&valid).filter(|p| *p.1).map(|p| keep(p.0)).collect();
        let styles = [
            (Style::RowStandardised, by_rows(&left)),
            (Style::Metropolis, metropolis(&left)),
            (Style::Binary, left),
        ];
        for (style, naive) in styles {
            let masked = Styled::masked(&grid, style, &valid).unwrap();
            assert_near(both(&masked, &x), scores(&naive, &keep(&x)), 1e-12);
            assert!((0..30).all(|unit| masked.row(unit).is_sorted_by(|a, b| a.0 < b.0)));
        }
    }
}

#[test]
fn an_edge_list_follows_joins_and_leaves() {
    let mut mesh = EdgeList::<f64, 90>::new(10);
    let mut naive = vec![vec![0.0; 10]; 10];
    for step in uniform(5, 900).chunks(3) {
        let a = (step[0] * 10.0) as usize;
        let b = (step[1] * 10.0) as usize;
        if a == b {
            mesh.isolate(a);
            (0..10).for_each(|j| (naive[a][j], naive[j][a]) = (0.0, 0.0));
        } else {
            mesh.connect(a, b, step[2]).unwrap();
            naive[a][b] = step[2];
            naive[b][a] = step[2];
        }
        assert!((0..100).all(|k| mesh.link(k / 10, k % 10).unwrap_or(0.0) == naive[k / 10][k % 10]));
    }
    let mut small = EdgeList::<f32, 3>::new(3);
    assert_eq!(small.connect(0, 1, 1.0), Ok(()));
    assert_eq!(small.connect(1, 2, 1.0), Err(Error::Full { capacity: 3 }));
    assert_eq!(small.connect(1, 3, 1.0), Err(Error::Link { unit: 1, neighbour: 3 }));
    assert_eq!(small.row(1).count(), 1);
}

#[test]
fn single_precision_keeps_the_digits_of_air_pressure() {
    let grid = Stencil::<f32, 24, 32>::new();
    for seed in 0..10 {
        let noise = uniform(seed, 768);
        let mut single: Vec<f32> =
            (0..768).map(|i| (101_320.0 + 5.0 * noise[i] + (i / 32) as f64 / 5.0) as f32).collect();
        single[384] += 40.0 * seed as f32;
        let x: Vec<f64> = single.iter().map(|&x| x.into()).collect();
        assert_near(both(&grid, &single), scores(&rook(24, 32), &x), 1e-4);
        assert_near(
            both(&Styled::new(&grid, Style::RowStandardised), &single),
            scores(&by_rows(&rook(24, 32)), &x),
            1e-4,
        );
    }
}

#[test]
fn integer_sums_are_exact_across_the_whole_range() {
    let grid = Stencil::<f64, 24, 32>::new();
    let all = [true; 768];
    let masked = Styled::masked(&grid, Style::Binary, &all).unwrap();
    for (low, span) in [(-32_768.0, 65_536.0), (32_765.0, 3.0), (-32_768.0, 1.01)] {
        let x: Vec<f64> = uniform(6, 768).iter().map(|u| (low + span * u).floor()).collect();
        let raw: Vec<i16> = x.iter().map(|&x| x as i16).collect();
        assert_eq!(grid.integer_sums(&raw), masked.integer_sums(&raw));
        let found = [integer::moran(&grid, &raw).unwrap(), integer::geary(&grid, &raw).unwrap()];
        assert_near(found, scores(&rook(24, 32), &x), 1e-9);
    }
    assert_eq!(integer::moran(&grid, &[-7_i16; 768]), Err(Error::Constant));
    let rows = Styled::new(&grid, Style::RowStandardised);
    assert_eq!(integer::moran(&rows, &[1_u8; 768]), Err(Error::Weight { unit: 0, neighbour: 1 }));
}

#[test]
fn bad_input_is_an_error_value() {
    let grid = Stencil::<f32, 2, 3>::new();
    let rows = Styled::new(&grid, Style::RowStandardised);
    let cases: [(&[f32], Error); 3] = [
        (&[0.1; 6], Error::Constant),
        (&[1.0, 2.0, f32::NAN, 4.0, 5.0, 6.0], Error::NotFinite { unit: 2 }),
        (&[1.0, 2.0], Error::Length { expected: 6, found: 2 }),
    ];
    for (x, error) in cases {
        assert_eq!([moran::statistic(&grid, x), moran::statistic(&rows, x)], [Err(error); 2]);
    }
    let x = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let on =
        |valid: [u8; 6]| moran::statistic(&Styled::masked(&grid, Style::Binary, &valid.map(|v| v == 1))?, &x);
    assert_eq!(on([0, 1, 0, 0, 0, 0]), Err(Error::TooFew { needed: 2, found: 1 }));
    assert_eq!(on([1, 0, 1, 0, 1, 0]), Err(Error::NoLinks));
    assert_eq!(moran::statistic(&grid, &x.map(|x| x * 1e30)), Err(Error::Overflow));
    let sparse = |offsets: &[u32], columns: &[u32]| Csr::<f32>::new(offsets, columns, None).err();
    assert_eq!(sparse(&[0, 1, 2], &[1, 2]), Some(Error::Link { unit: 1, neighbour: 2 }));
    assert_eq!(sparse(&[0, 3, 2], &[1, 0]), Some(Error::Offsets { unit: 0 }));
    assert_eq!(sparse(&[], &[]), Some(Error::Offsets { unit: 0 }));
}

#[test]
fn dense_rows_are_read_as_rows() {
    use moranspec_core::weights::{Dense, Style, Styled};

    let rows = [[0.0, 1.0, 3.0, 0.0], [0.0, 0.0, 2.0, 0.0], [0.0; 4], [5.0, 1.0, 1.0, 0.0]];
    let matrix: common::Matrix = rows.iter().map(|row| row.to_vec()).collect();
    let dense = Dense::from_rows(&rows).unwrap();
    let x = [1.0, 4.0, 2.0, 8.0];
    common::assert_near(common::both(&dense, &x), common::scores(&matrix, &x), 1e-12);
    let styled = Styled::new(&dense, Style::RowStandardised);
    common::assert_near(common::both(&styled, &x), common::scores(&common::by_rows(&matrix), &x), 1e-12);
}
