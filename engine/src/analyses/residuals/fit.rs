//! Least-squares residuals on a map, and their test by the normal approximation.

use moranspec_core::inference::{Alternative, Tail, Test};
use moranspec_core::moran;
use moranspec_core::sums::{Pairing, ScoreSums, Spread, WeightSums};

use super::traces::traces;
use crate::data::{dot, largest_size};
use crate::inference::global::{NormalTest, Scorer, excess_skew, test_or_nan};
use crate::linalg::SparseSymmetric;
use crate::statistics::moran::MORAN;
use crate::weights::{Islands, PreparedWeights};
use crate::{Error, Result};

/// The residuals of a fit, with its regressors and the weights.
pub struct Fit<'a> {
    pub(super) scorer: Scorer<'a>,
    /// Scaled and not centred, since a model need have no intercept.
    pub(super) residuals: Vec<f64>,
    pub(super) basis: &'a [f64],
}

/// All that the normal test needs of a fit.
#[derive(Clone, Copy, Debug)]
pub(super) struct FitSums {
    /// `e'Ae`, for residuals e.
    pub pairs: f64,
    /// `e'e`.
    pub squares: f64,
    /// As in spdep, islands do not count.
    pub freedom: usize,
    /// The trace of MA.
    pub trace: f64,
    /// That of its square.
    pub trace_of_square: f64,
}

impl FitSums {
    pub fn test(&self, sums: &WeightSums<f64>, towards: Tail, alternative: Alternative) -> Result<Test<f64>> {
        let Self { pairs, squares, .. } = *self;
        let observed = moran::from_sums(&ScoreSums {
            pairs,
            squares,
            normaliser: sums.normaliser,
            linked: sums.linked,
        })?;
        let moments = super::traces::residual_moments(sums, self.freedom, self.trace, self.trace_of_square)?;
        Ok(test_or_nan(moments, observed, towards, alternative))
    }
}

/// The `residuals` over the largest of them, so that their squares cannot overflow.
pub(super) fn scaled(residuals: &[f64]) -> Vec<f64> {
    let largest = largest_size(residuals);
    residuals.iter().map(|value| value / largest).collect()
}

impl<'a> Fit<'a> {
    /// Takes a residual for each unit, and a `basis` of the regressors.
    pub fn new(weights: &'a PreparedWeights, residuals: &[f64], basis: &'a [f64]) -> Result<Self> {
        Error::unless_length(weights.units(), residuals.len())?;
        Ok(Self {
            scorer: Scorer::new(&MORAN, weights, Islands::LeftOut)?,
            residuals: scaled(residuals),
            basis,
        })
    }

    /// The test by the normal approximation. As in spdep, `Greater` means a large I under every style.
    pub fn normal_test(&self, alternative: Alternative) -> Result<NormalTest> {
        let sums = &self.scorer.sums;
        let test = self.sums().test(sums, Tail::Upper, alternative)?;
        let kurtosis = Spread::of(self.residuals.iter().copied()).kurtosis(sums.units as f64);
        Ok(NormalTest {
            test,
            excess_skew: excess_skew(sums, kurtosis),
            is_fixed: test.variance == 0.0,
            is_rounding_error: false,
        })
    }

    pub(super) fn sums(&self) -> FitSums {
        let Scorer { graph, sums, .. } = &self.scorer;
        let residual = |unit: usize| self.residuals[unit];
        let traces = traces(graph, sums, self.basis);
        FitSums {
            pairs: ScoreSums::over_rows(graph, 0..sums.units, Pairing::Product, residual).pairs,
            squares: dot(&self.residuals, &self.residuals),
            freedom: sums.linked.saturating_sub(self.basis.len() / sums.units),
            trace: traces.product,
            trace_of_square: traces.squared_product,
        }
    }

    /// The matrix A.
    pub(super) fn operator(&self) -> Result<SparseSymmetric> {
        Ok(SparseSymmetric::new(&self.scorer.graph.symmetric_part()?, 1.0))
    }
}
