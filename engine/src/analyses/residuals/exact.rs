//! The exact distribution of the global I of residuals.

use moranspec_core::inference::Alternative;
use moranspec_core::moran;
use moranspec_core::power::End;

use super::ratio_test::{CorrelatedErrors, each_once};
use super::{Fit, RatioTest};
use crate::inference::distributions::ratio::{Eigenvalue, RatioShape, exact_tail, saddlepoint};
use crate::inference::global::NormalTest;
use crate::linalg::traces::powers::PowerTraces;
use crate::linalg::{Accuracy, Extremes, GaussRule, SparseSymmetric, Subspace, dense};
use crate::{Result, Run};

/// How closely a quadrature rule needs the end of the spectrum.
const END_ACCURACY: Accuracy = Accuracy::Absolute(0.01);

/// Where the spectrum comes from.
#[derive(Clone, Copy, Debug)]
pub enum Route<'a> {
    /// A dense decomposition.
    Eigenvalues,
    /// A quadrature rule with the traces of the first powers, which takes linear time.
    Traces,
    /// A dense decomposition, for errors with the covariance `LL'`. These are the columns of L.
    Correlated(&'a [f64]),
}

/// The test, and what it rests on.
#[derive(Clone, Debug)]
pub struct ExactTest {
    /// The test.
    pub test: RatioTest,
    /// The usual test, which says whether the residuals and the weights are fit for either.
    pub normal: NormalTest,
    /// The factor from `e'We / e'e` to I.
    pub scale: f64,
    /// Those of that quotient, falling; empty if traces stood in for them.
    pub eigenvalues: Vec<f64>,
    /// In that case, the exact p-value by a rule that errs the other way.
    pub p_other_bound: Option<f64>,
}

/// Tests the residuals of `fit`.
pub fn test(run: &Run, fit: &Fit, route: Route, alternative: Alternative) -> Result<ExactTest> {
    let normal = fit.normal_test(alternative)?;
    let statistic = normal.test.statistic;
    let scale = moran::scale(&fit.scorer.sums);
    let quotient = statistic / scale;
    let test_on = |spectrum: &[Eigenvalue]| {
        let scaled: Vec<_> =
            spectrum.iter().map(|&each| Eigenvalue { value: scale * each.value, ..each }).collect();
        let (tail, approximation) = (exact_tail(spectrum, quotient), saddlepoint(spectrum, quotient));
        RatioTest::new(statistic, RatioShape::of(&scaled), tail, approximation, alternative)
    };
    let test = RatioTest::untested(statistic);
    let mut found = ExactTest { test, normal, scale, eigenvalues: Vec::new(), p_other_bound: None };
    if normal.is_fixed {
        return Ok(found);
    }
    match route {
        Route::Eigenvalues => {
            found.eigenvalues = dense::restricted_values(run, &fit.operator()?, fit.basis)?;
            found.test = test_on(&each_once(&found.eigenvalues));
        }
        Route::Traces => {
            let symmetric = fit.scorer.graph.symmetric_part()?;
            let traces = PowerTraces::of(run, &symmetric, fit.basis)?;
            let operator = SparseSymmetric::new(&symmetric, 1.0);
            let subspace = Subspace::OrthogonalTo(fit.basis);
            let (side, outwards) =
                if quotient >= traces.mean() { (End::Largest, 1.0) } else { (End::Smallest, -1.0) };
            let end = Extremes::find_within(run, &operator, subspace, &[side], END_ACCURACY)?.estimate(side);
            let end = end.value + outwards * end.residual;
            found.test = test_on(&spectrum_of(traces.rule_reaching(end)));
            // The ends of a rule are not those of the spectrum.
            found.test.shape = RatioShape { min: f64::NAN, max: f64::NAN, ..found.test.shape };
            found.p_other_bound = Some(test_on(&spectrum_of(traces.inner_rule())).p_exact);
        }
        Route::Correlated(root) => {
            let errors = CorrelatedErrors::new(root, fit.basis, fit.residuals.len())?;
            found.eigenvalues = errors.eigenvalues(run, &fit.scorer.graph, quotient)?;
            found.test = RatioTest::correlated(statistic, &found.eigenvalues, alternative);
        }
    }
    Ok(found)
}

fn spectrum_of(rule: GaussRule) -> Vec<Eigenvalue> {
    let nodes = rule.into_iter().filter(|node| node.weight > 0.0);
    nodes.map(|node| Eigenvalue { value: node.value, multiplicity: node.weight }).collect()
}
