//! Chooses eigenvectors of `MAM` that take the autocorrelation out of residuals (Tiefelsdorf and
//! Griffith 2007).
//!
//! Adding such a vector to a least-squares fit changes each sum of the test by one term, so that no
//! step needs a new fit.

use moranspec_core::inference::{Alternative, Tail, Test};
use moranspec_core::moran;
use moranspec_core::power::End;

use super::Fit;
use super::fit::FitSums;
use crate::data::dot;
use crate::linalg::{Leading, Subspace, leading};
use crate::{Error, Result, Run};

/// Patterns whose Moran's I is this near the mean eigenvalue, usually 0, are neither clustered nor alternating.
const NEUTRAL: f64 = 1e-4;
/// The fewest degrees of freedom that leave a test.
const LEAST_FREEDOM: usize = 3;

/// Patterns that a filter may add.
#[derive(Clone, Copy, Debug)]
pub struct Candidates<'a> {
    /// The Moran's I of each.
    pub values: &'a [f64],
    /// The vectors, laid end to end.
    pub vectors: &'a [f64],
    /// Those that the model does not yet have.
    pub unused: &'a [u32],
    /// The root of each unit's weight in the fit. Unless all are equal, the steps are only a forecast.
    pub root_weights: &'a [f64],
}

/// One pattern added, and the test after that.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// Its number among the candidates.
    pub pattern: usize,
    /// The test.
    pub test: Test<f64>,
}

/// A fit and what is added to it. In their tests, `Greater` and a positive z mean clustering.
#[derive(Clone, Debug)]
pub struct Selection {
    /// The test of the fit as it is.
    pub start: Test<f64>,
    /// The patterns, in the order in which they are added.
    pub steps: Vec<Step>,
}

/// Up to `count` patterns beside the regressors, from the end towards which the residuals lean.
pub fn candidates(run: &Run, fit: &Fit, count: usize) -> Result<Leading> {
    let leaning = fit.sums().test(&fit.scorer.sums, Tail::Upper, Alternative::TwoSided)?.z;
    let end = if leaning >= 0.0 { End::Largest } else { End::Smallest };
    let mut found = leading::modes(run, &fit.operator()?, Subspace::OrthogonalTo(fit.basis), count, end)?;
    let scale = moran::scale(&fit.scorer.sums);
    let values = &mut found.modes.values;
    values.iter_mut().for_each(|value| *value *= scale);
    let mean = scale * fit.scorer.sums.trace / fit.residuals.len() as f64;
    values.retain(|value| (value - mean) * leaning.signum() > NEUTRAL);
    found.modes.vectors.truncate(values.len() * fit.residuals.len());
    Ok(found)
}

/// Adds the pattern that brings I nearest to its mean, again and again, until the p-value exceeds
/// `level` or no pattern helps.
pub fn select(fit: &Fit, candidates: Candidates, alternative: Alternative, level: f64) -> Result<Selection> {
    let weight_sums = &fit.scorer.sums;
    let test = |sums: &FitSums| sums.test(weight_sums, fit.scorer.clustered_tail, alternative);
    let scale = moran::scale(weight_sums);
    let mut terms = terms(fit, candidates, scale)?;
    let mut sums = fit.sums();
    let start = test(&sums)?;
    let mut current = start;
    let mut steps = Vec::new();
    while current.p_value <= level && sums.freedom > LEAST_FREEDOM {
        let gap = |term: &FilterTerm| {
            let after = term.taken_from(sums);
            if after.squares > 0.0 {
                (scale * after.pairs / after.squares - current.expectation).abs()
            } else {
                f64::MAX
            }
        };
        let best = (0..terms.len()).min_by(|&a, &b| gap(&terms[a]).total_cmp(&gap(&terms[b])));
        let present_gap = (current.statistic - current.expectation).abs();
        let Some(best) = best.filter(|&best| gap(&terms[best]) < present_gap) else { break };
        let term = terms.remove(best);
        sums = term.taken_from(sums);
        current = test(&sums)?;
        steps.push(Step { pattern: term.pattern, test: current });
    }
    Ok(Selection { start, steps })
}

/// What one pattern contributes to the sums.
struct FilterTerm {
    pattern: usize,
    eigenvalue: f64,
    squared_coefficient: f64,
}

impl FilterTerm {
    fn taken_from(&self, sums: FitSums) -> FitSums {
        FitSums {
            pairs: sums.pairs - self.eigenvalue * self.squared_coefficient,
            squares: sums.squares - self.squared_coefficient,
            freedom: sums.freedom - 1,
            trace: sums.trace - self.eigenvalue,
            trace_of_square: sums.trace_of_square - self.eigenvalue * self.eigenvalue,
        }
    }
}

fn terms(fit: &Fit, candidates: Candidates, scale: f64) -> Result<Vec<FilterTerm>> {
    let units = fit.residuals.len();
    Error::unless_length(units, candidates.root_weights.len())?;
    Error::unless_length(units * candidates.values.len(), candidates.vectors.len())?;
    let term = |&pattern: &u32| {
        let pattern = pattern as usize;
        let value = candidates.values.get(pattern).ok_or(Error::UnknownSelection)?;
        let vector = &candidates.vectors[pattern * units..][..units];
        let weighted: Vec<f64> = vector.iter().zip(candidates.root_weights).map(|(a, b)| a * b).collect();
        let squared_coefficient = dot(&weighted, &fit.residuals).powi(2) / dot(&weighted, &weighted);
        Ok(FilterTerm { pattern, eigenvalue: value / scale, squared_coefficient })
    };
    candidates.unused.iter().map(term).collect()
}
