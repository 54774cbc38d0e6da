//! Moran's I.

use moranspec_core::inference::{Moments, Null};
use moranspec_core::sums::WeightSums;
use moranspec_core::{Real, moran};

use crate::Result;
use crate::inference::global::{DataSums, GlobalStatistic, MapSize, RayleighQuotient};

/// Moran's I, with the variants of its variance that spdep offers.
#[derive(Clone, Copy, Debug)]
pub struct Moran {
    /// Whether to take the kurtosis of ranks in place of that of the data.
    pub has_rank_kurtosis: bool,
    /// Whether to leave the squared mean in the variance.
    pub has_uncentred_variance: bool,
}

/// Moran's I with its usual variance.
pub const MORAN: Moran = Moran { has_rank_kurtosis: false, has_uncentred_variance: false };

impl GlobalStatistic for Moran {
    fn score(&self, link_sum: f64, size: MapSize, data: &DataSums) -> Result<f64> {
        Ok(moran::from_sums(&size.score_sums(link_sum, data))?)
    }

    fn moments(&self, weights: &WeightSums<f64>, data: &DataSums, null: Null) -> Result<Moments<f64>> {
        let kurtosis =
            (null == Null::Randomisation).then(|| self.kurtosis(weights.units, weights.linked, data));
        let moments = moran::moments(weights, kurtosis)?;
        Ok(if self.has_uncentred_variance { uncentred(moments) } else { moments })
    }

    fn exact_moments(&self, weights: &WeightSums<f64>, data: &DataSums) -> Result<Moments<f64>> {
        Ok(moran::exact_moments(weights, Some(data.spread().kurtosis(weights.units as f64)))?)
    }

    fn kurtosis(&self, units: usize, linked: usize, data: &DataSums) -> f64 {
        if self.has_rank_kurtosis {
            rank_kurtosis(linked as f64)
        } else {
            data.spread().kurtosis(units as f64)
        }
    }
}

impl RayleighQuotient for Moran {
    fn scale(&self, weights: &WeightSums<f64>) -> f64 {
        moran::scale(weights)
    }

    fn expectation(&self, weights: &WeightSums<f64>) -> f64 {
        moran::exact_expectation(weights)
    }
}

/// The second moment about zero in place of the variance, which is spdep's `drop.EI2`.
fn uncentred(moments: Moments<f64>) -> Moments<f64> {
    if moments.variance == 0.0 {
        return moments;
    }
    Moments { variance: moments.variance + moments.expectation.squared(), ..moments }
}

/// The kurtosis of the ranks 1 to `n` (Cliff and Ord 1981).
fn rank_kurtosis(n: f64) -> f64 {
    0.6 * (3.0 * n * n - 7.0) / (n * n - 1.0)
}
