//! Tests, power iteration and network summaries against published and closed-form values.

mod common;

use std::f64::consts::PI;

use common::*;
use moranspec_core::inference::{Alternative, Null};
use moranspec_core::local::Frame;
use moranspec_core::network::Summary;
use moranspec_core::operator::{Centred, Laplacian, Operator, Similar};
use moranspec_core::power::{End, PowerIteration};
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Csr, Stencil, Style, Styled};
use moranspec_core::{Error, geary, moran, permutation};

const FIBONACCI: [f64; 6] = [1.0, 2.0, 3.0, 5.0, 8.0, 13.0];

#[test]
fn tests_on_a_path_have_the_values_of_spdep() {
    let path = Stencil::<f64, 1, 6>::new();
    let rows = Styled::new(&path, Style::RowStandardised);
    let sums = WeightSums::of(&rows);
    let test = moran::test(&rows, &sums, &FIBONACCI, Null::Randomisation, Alternative::Greater).unwrap();
    assert_near([test.statistic, test.variance, test.p_value], [0.5921053, 0.1278385, 0.01336634], 1e-7);
    let test = geary::test(&rows, &sums, &FIBONACCI, Null::Randomisation, Alternative::TwoSided).unwrap();
    assert_near([test.statistic, test.z, test.p_value], [0.21792763, 2.42127173, 0.01546631], 1e-7);
    let local = Frame::new(&rows, &FIBONACCI).unwrap().test(1, Alternative::TwoSided).unwrap();
    assert_near(
        [local.statistic, local.expectation, local.variance],
        [0.6578947, -0.1315789, 0.2570983],
        1e-7,
    );
}

#[test]
fn a_masked_permutation_test_holds_its_size() {
    let grid = Stencil::<f64, 4, 5>::new();
    let mut rng = Pcg32::new(1, 1);
    let valid: Vec<bool> = (0..20).map(|unit| unit % 7 != 0).collect();
    let masked = Styled::masked(&grid, Style::RowStandardised, &valid).unwrap();
    let rejections = (0..4000).filter(|&seed| {
        let mut x: Vec<f64> = uniform(seed, 20)
            .iter()
            .zip(&valid)
            .map(|(u, &ok)| if ok { u.powi(4) } else { f64::NAN })
            .collect();
        permutation::geary(&masked, &mut x, 19, Alternative::Greater, &mut rng).unwrap().p_value <= 0.05
    });
    assert_near([rejections.count() as f64 / 4000.0], [0.05], 0.011);
}

fn ends(operator: &impl Operator<Scalar = f64>, steps: u32) -> [f64; 2] {
    [End::Smallest, End::Largest].map(|end| {
        let mut search = PowerIteration::new(end, 1e-7);
        let mut vector = vec![0.0; operator.dim()];
        let mut advance =
            || search.advance(operator, &mut vector, &mut vec![f64::NAN; operator.dim()], steps).unwrap();
        std::iter::repeat_with(&mut advance).take(100_000).find(|estimate| estimate.converged).unwrap().value
    })
}

#[test]
fn power_iteration_is_right_on_bipartite_grids() {
    let grid = Stencil::<f64, 10, 10>::new();
    let rows = Styled::new(&grid, Style::RowStandardised);
    let top = 4.0 * (PI / 11.0).cos();
    assert_near(ends(&Similar::new(&grid).unwrap(), 50), [-top, top], 1e-9);
    assert_near(ends(&Similar::new(&rows).unwrap(), 50), [-1.0, 1.0], 1e-9);
    assert_near(ends(&Centred(&rows), 50), [-1.003, 0.976], 5e-4);
    let step = (PI / 10.0).cos();
    assert_near(ends(&Laplacian(&grid), 50), [2.0 - 2.0 * step, 4.0 + 4.0 * step], 1e-9);
    assert_eq!(ends(&Laplacian(&grid), 1), ends(&Laplacian(&grid), 50));
}

#[test]
fn power_iteration_handles_stars_complete_graphs_and_masks() {
    let star = Csr::<f64>::new(&[0, 4, 5, 6, 7, 8], &[1, 2, 3, 4, 0, 0, 0, 0], None).unwrap();
    assert_near(ends(&Centred(&star), 9), [-1.6, 0.0], 1e-9);
    let triangle = Csr::<f64>::new(&[0, 2, 4, 6], &[1, 2, 0, 2, 0, 1], None).unwrap();
    assert_near(ends(&Centred(&triangle), 9), [-1.0, -1.0], 1e-9);
    let path = Stencil::<f64, 1, 4>::new();
    let shorter = Styled::masked(&path, Style::Binary, &[true, true, true, false]).unwrap();
    assert_near(ends(&Laplacian(&shorter), 9), [1.0, 3.0], 1e-9);
    let one_way = Csr::<f64>::new(&[0, 1, 1], &[1], None).unwrap();
    assert_eq!(Similar::new(&one_way).err(), Some(Error::Asymmetric));
}

#[test]
fn a_message_of_version_1_opens_and_a_damaged_one_does_not() {
    let saved = include_bytes!("fixtures/summary-v1.bin");
    let summary = Summary::decode(saved).unwrap();
    assert_near(
        [summary.moran().unwrap(), summary.geary().unwrap()],
        scores(&rook(1, 3), &[1.0, 2.0, 6.0]),
        1e-12,
    );
    for place in 0..saved.len() {
        let mut damaged = *saved;
        damaged[place] ^= 1 << (place % 8);
        assert_eq!([Summary::decode(&damaged), Summary::decode(&saved[..place])], [Err(Error::Message); 2]);
    }
}
