//! Every solver, in every kind of subspace, against closed forms and the definition of an eigenpair.

use std::f64::consts::PI;

use moranspec_core::operator::{Centred, Operator};
use moranspec_core::power::End;
use moranspec_core::weights::Weights;
use moranspec_engine::Run;
use moranspec_engine::data::{dot, normalise};
use moranspec_engine::linalg::{
    Extremes, Modes, ProductSums, Recurrence, SparseSymmetric, Subspace, SymmetricOperator, dense, leading,
};
use moranspec_engine::runtime::Lanes;

use crate::common::*;

const UNITS: usize = 320;

fn path() -> SparseSymmetric {
    SparseSymmetric::new(&path_graph(UNITS), 1.0)
}

/// The `k`th largest eigenvalue of the path, from 1.
fn path_value(k: usize) -> f64 {
    2.0 * (PI * k as f64 / (UNITS + 1) as f64).cos()
}

fn path_vector(k: usize) -> Vec<f64> {
    let mut vector: Vec<f64> =
        (1..=UNITS).map(|i| (PI * (k * i) as f64 / (UNITS + 1) as f64).sin()).collect();
    normalise(&mut vector);
    vector
}

/// An orthonormal basis of an intercept and three skewed columns.
fn model_basis() -> Vec<f64> {
    let mut basis = Vec::new();
    for seed in 0..4 {
        let mut column = if seed == 0 { vec![1.0; UNITS] } else { skewed(seed, UNITS) };
        Subspace::OrthogonalTo(&basis).project(&mut column);
        normalise(&mut column);
        basis.extend(column);
    }
    basis
}

fn assert_eigenpairs(operator: &impl SymmetricOperator, basis: &[f64], modes: &Modes) {
    for (value, vector) in modes.values.iter().zip(modes.vectors.chunks(UNITS)) {
        let mut residual: Vec<f64> =
            operator.times(vector).iter().zip(vector).map(|(image, x)| image - value * x).collect();
        Subspace::OrthogonalTo(basis).project(&mut residual);
        assert!(dot(&residual, &residual).sqrt() < 1e-6);
        assert!(basis.chunks(UNITS).all(|column| dot(column, vector).abs() < 1e-9));
        assert_close(dot(vector, vector), 1.0);
    }
}

#[test]
fn leaving_out_eigenvectors_uncovers_the_next() {
    let run = Run::new(1);
    let operator = path();
    let basis = [path_vector(1), path_vector(2), path_vector(UNITS)].concat();
    for (subspace, first, last) in [(Subspace::All, 1, UNITS), (Subspace::OrthogonalTo(&basis), 3, UNITS - 1)]
    {
        let ends = Extremes::find(&run, &operator, subspace).unwrap().estimates().interval();
        assert!(
            (ends.upper - path_value(first)).abs() < 1e-8 && (ends.lower - path_value(last)).abs() < 1e-8
        );
        let all = dense::modes(&run, &operator, subspace).unwrap().values;
        assert_eq!(all.len(), last - first + 1);
        all.iter().rev().zip(first..).for_each(|(&value, k)| assert_close(value, path_value(k)));
        let top = leading::modes(&run, &operator, subspace, 3, End::Largest).unwrap().modes.values;
        top.iter().zip(first..).for_each(|(&value, k)| assert_close(value, path_value(k)));
    }
}

/// A diagonal matrix that is not stored as a graph.
struct Diagonal(Vec<f64>);

impl SymmetricOperator for Diagonal {
    fn units(&self) -> usize {
        self.0.len()
    }

    fn cost(&self) -> f64 {
        self.0.len() as f64
    }

    fn update<V: Lanes>(&self, x: &[V], y: &mut [V], step: Recurrence<V>) -> ProductSums<V> {
        let mut sums = ProductSums { dot: V::splat(0.0), total: V::splat(0.0) };
        for ((y, &x), &entry) in y.iter_mut().zip(x).zip(&self.0) {
            *y = step.product * V::splat(entry) * x + step.current * x + step.previous * *y;
            sums.dot += x * *y;
            sums.total += *y;
        }
        sums
    }
}

fn check_within_a_models_residuals(operator: &impl SymmetricOperator) {
    let run = Run::new(1);
    let basis = model_basis();
    let subspace = Subspace::OrthogonalTo(&basis);
    let all = dense::modes(&run, operator, subspace).unwrap();
    assert_eq!(all.values.len(), UNITS - 4);
    assert_eigenpairs(operator, &basis, &all);

    let extremes = Extremes::find(&run, operator, subspace).unwrap();
    let ends = extremes.estimates().interval();
    assert!((ends.lower - all.values[0]).abs() < 1e-8 && (ends.upper - all.values[UNITS - 5]).abs() < 1e-8);
    let vectors = extremes.vectors(&run).unwrap();
    assert_eigenpairs(
        operator,
        &basis,
        &Modes { values: ends.ends().into(), vectors: [vectors.smallest, vectors.largest].concat() },
    );

    let lowest = leading::modes(&run, operator, subspace, 5, End::Smallest).unwrap();
    assert!(lowest.converged);
    assert_eigenpairs(operator, &basis, &lowest.modes);
    lowest.modes.values.iter().zip(&all.values).for_each(|(&found, &expected)| assert_close(found, expected));
}

#[test]
fn the_solvers_agree_within_a_models_residuals() {
    check_within_a_models_residuals(&SparseSymmetric::new(
        &random_graph(6, UNITS, false).symmetric_part().unwrap(),
        1.0,
    ));
    // All its eigenvalues are far from 0, which a part outside the subspace would show up as.
    check_within_a_models_residuals(&Diagonal(skewed(7, UNITS).iter().map(|value| value + 50.0).collect()));
}

#[test]
fn the_fused_centring_equals_projecting_out_a_constant() {
    let run = Run::new(1);
    let operator = path();
    let constant = &model_basis()[..UNITS];
    let fused = Extremes::find(&run, &operator, Subspace::Centred).unwrap().estimates().interval();
    let plain =
        Extremes::find(&run, &operator, Subspace::OrthogonalTo(constant)).unwrap().estimates().interval();
    assert_close(fused.lower, plain.lower);
    assert_close(fused.upper, plain.upper);
}

#[test]
fn the_laid_out_product_equals_the_cores() {
    for is_even in [true, false] {
        let graph = random_graph(2, 1300, is_even);
        let x = skewed(2, 1300);
        let mut plain = vec![0.0; graph.len()];
        Centred(&graph).apply(&x, &mut plain);
        Centred(&graph).project(&mut plain);
        let mut fast = SparseSymmetric::new(&graph.symmetric_part().unwrap(), 1.0).times(&x);
        Subspace::Centred.project(&mut fast);
        fast.into_iter().zip(plain).for_each(|(fast, plain)| assert_close(fast, plain));
    }
}

#[test]
fn every_method_finds_the_ends_of_a_path() {
    for method in ["Dense", "BlockIteration", "ShiftInvert"] {
        for (end, sign) in [(End::Largest, 1.0), (End::Smallest, -1.0)] {
            let found = by_method(method, |run| leading::modes(run, &path(), Subspace::All, 3, end).unwrap());
            found
                .modes
                .values
                .iter()
                .zip(1..)
                .for_each(|(&value, k)| assert_close(value, sign * path_value(k)));
            assert_eigenpairs(&path(), &[], &found.modes);
        }
    }
    for method in ["Lanczos", "ShiftInvert"] {
        let ends = by_method(method, |run| {
            Extremes::find(run, &path(), Subspace::All).unwrap().estimates().interval()
        });
        assert!(
            (ends.upper - path_value(1)).abs() < 1e-8 && (ends.lower + path_value(1)).abs() < 1e-8,
            "{method}"
        );
    }
}
