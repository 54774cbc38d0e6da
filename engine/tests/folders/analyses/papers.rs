//! Values from Griffith (2004) that need no eigensolver.

use moranspec_core::weights::Csr;
use moranspec_engine::analyses::papers::griffith::{Lattice, largest, power_mean, power_ratio};

use crate::common::*;

#[test]
fn the_estimates_for_a_million_square_cells_are_those_printed() {
    let degrees = [(2.0, 4), (3.0, 4 * 998), (4.0, 998 * 998)]
        .into_iter()
        .flat_map(|(degree, count)| std::iter::repeat_n(degree, count));
    let by_lattice = power_mean(degrees.clone(), Lattice::Square.power(1000.0, 1000.0));
    assert!((by_lattice - 3.99962).abs() < 1e-5 && (largest(degrees) - 4.13226).abs() < 1e-5);
}

#[test]
fn on_a_star_the_power_ratio_alternates_around_the_eigenvalue() {
    let star = Csr::<f64>::new(&[0, 4, 5, 6, 7, 8], &[1, 2, 3, 4, 0, 0, 0, 0], None).unwrap();
    let mut vector = [1.0; 5];
    let mut scratch = [0.0; 5];
    let ratios = [(); 4].map(|()| power_ratio(&star, &mut vector, &mut scratch).unwrap());
    ratios.into_iter().zip([1.6, 2.5, 1.6, 2.5]).for_each(|(found, expected)| assert_close(found, expected));
}
