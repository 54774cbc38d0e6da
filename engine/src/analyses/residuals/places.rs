//! From the residuals of visits to one value for each place.
//!
//! A place's value is its score: the sum of its residuals, each times its root weight, over the standard
//! deviation of that sum. If the model has a random effect for the place, the score of the conditional
//! residuals is the standardised mean of the marginal ones, so the effect stays in what is tested.

use faer::{Mat, Side};

use crate::data::{columns, dot, largest_size};
use crate::linalg::dense::solver_failed;
use crate::{Error, Result};

/// Directions with less than this share of the greatest information are not estimated.
const UNINFORMED: f64 = 1e-10;
/// If the places' means hold less than this share of the residuals' squares, a fit has made them 0, up to
/// rounding and its tolerance.
const ROUNDING_SHARE: f64 = 1e-10;

/// A [`FittedModel`](super::FittedModel) whose random terms have been sorted.
#[derive(Default)]
pub(super) struct Visits<'a> {
    pub places: &'a [u32],
    pub residuals: &'a [f64],
    pub root_weights: &'a [f64],
    /// The columns of every effect but that of the place, times the root weights.
    pub design: Vec<f64>,
    /// The information on their coefficients, with any penalty, given the effects of the places.
    pub information: Vec<f64>,
    pub has_place_effect: bool,
    /// The variance of those effects.
    pub place_variance: f64,
    /// Whether a random term had too many levels to join the design.
    pub has_ignored_term: bool,
}

/// Values that have about the covariance `I - FF'`, up to a factor.
pub(super) struct Pooled {
    pub values: Vec<f64>,
    /// The columns of F.
    pub fitted: Vec<f64>,
}

impl Visits<'_> {
    pub(super) fn pool(&self, units: usize) -> Result<Pooled> {
        let rows = self.places.len();
        if self.places.iter().any(|&place| place as usize >= units) {
            return Err(Error::UnknownSelection);
        }
        let precisions = self.weighted_sums(self.root_weights, units);
        let by_place = |values: &[f64]| -> Vec<f64> {
            let sums = self.weighted_sums(values, units).into_iter();
            sums.zip(&precisions).map(|(sum, precision)| sum / precision.sqrt()).collect()
        };
        // The share of each score's variance that the effect of its place leaves.
        let left: Vec<f64> =
            precisions.iter().map(|precision| 1.0 / (1.0 + self.place_variance * precision)).collect();
        let residuals = super::fit::scaled(self.residuals);
        let mut values = by_place(&residuals);
        if dot(&values, &values) < ROUNDING_SHARE * dot(&residuals, &residuals) {
            return Err(Error::NoFreedomLeft);
        }
        let ignored = self.ignored_variance(&residuals, &values, &precisions);
        for unit in 0..units {
            values[unit] /= (left[unit] * (ignored.within + ignored.between * precisions[unit])).sqrt();
        }
        let design: Vec<f64> = self.design.chunks_exact(rows).flat_map(by_place).collect();
        Ok(Pooled { values, fitted: self.whitened(&design, &left)? })
    }

    fn weighted_sums(&self, values: &[f64], units: usize) -> Vec<f64> {
        let mut sums = vec![0.0; units];
        for ((&place, value), root) in self.places.iter().zip(values).zip(self.root_weights) {
            sums[place as usize] += root * value;
        }
        sums
    }

    /// A place effect that the model ignores makes the scores of well-visited places vary more, which
    /// would look like clustering where such places lie together. It is estimated by moments.
    fn ignored_variance(&self, residuals: &[f64], scores: &[f64], precisions: &[f64]) -> Variances {
        let repeats = residuals.len().saturating_sub(scores.len());
        if repeats == 0 || self.place_variance > 0.0 {
            return Variances { within: 1.0, between: 0.0 };
        }
        let among_places = dot(scores, scores);
        let within = ((dot(residuals, residuals) - among_places) / repeats as f64).max(0.0);
        let excess = (among_places - within * scores.len() as f64).max(0.0);
        Variances { within, between: excess / precisions.iter().sum::<f64>() }
    }

    /// F, from the `design` of the places and the share that is `left` of each.
    fn whitened(&self, design: &[f64], left: &[f64]) -> Result<Vec<f64>> {
        let design = columns(design, left.len());
        let (units, count) = design.shape();
        if count == 0 {
            return Ok(Vec::new());
        }
        // Equal diagonal entries keep the unit of a regressor from deciding whether it counts.
        let scale = |column: usize| self.information[column * (count + 1)].max(f64::MIN_POSITIVE).sqrt();
        let rows_times = |factor: &dyn Fn(f64) -> f64| {
            Mat::from_fn(units, count, |unit, column| {
                factor(left[unit]) * design[(unit, column)] / scale(column)
            })
        };
        let absorbed = rows_times(&|left| (1.0 - left).sqrt());
        let given = Mat::from_fn(count, count, |a, b| self.information[a * count + b] / scale(a) / scale(b));
        let modes = (given - absorbed.transpose() * &absorbed)
            .self_adjoint_eigen(Side::Lower)
            .map_err(solver_failed)?;
        let values: Vec<f64> = modes.S().column_vector().iter().copied().collect();
        let rotated = rows_times(&f64::sqrt) * modes.U();
        let least = UNINFORMED * largest_size(&values);
        let mut fitted = Vec::with_capacity(units * count);
        for (mode, value) in values.iter().enumerate().filter(|&(_, &value)| value > least) {
            fitted.extend(rotated.col_as_slice(mode).iter().map(|entry| entry / value.sqrt()));
        }
        Ok(fitted)
    }
}

/// The variance of a score is `within + between × precision`.
struct Variances {
    within: f64,
    between: f64,
}
