//! Moran's I.

use moranspec_core::centre::rank_kurtosis;
use moranspec_core::inference::{Moments, Null, Tail};
use moranspec_core::moran;
use moranspec_core::sums::WeightSums;

use crate::global::{DataSums, GlobalStatistic, MapSize, RayleighQuotient};
use crate::variable::Origin;
use crate::{LinkForm, Result};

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
    fn form(&self) -> LinkForm {
        LinkForm::Product
    }

    fn origin(&self) -> Origin {
        Origin::Mean
    }

    fn clustered_tail(&self) -> Tail {
        Tail::Upper
    }

    fn score(&self, link_sum: f64, size: MapSize, data: &DataSums) -> Result<f64> {
        Ok(moran::from_sums(&size.score_sums(link_sum, data))?)
    }

    fn moments(&self, weights: &WeightSums<f64>, data: &DataSums, null: Null) -> Result<Moments<f64>> {
        let kurtosis =
            (null == Null::Randomisation).then(|| self.kurtosis(weights.units, weights.linked, data));
        let moments = moran::moments(weights, kurtosis)?;
        Ok(if self.has_uncentred_variance { moran::uncentred(moments) } else { moments })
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
