//! Geary's c.

use moranspec_core::geary;
use moranspec_core::inference::{Moments, Null, Tail};
use moranspec_core::sums::WeightSums;

use crate::Result;
use crate::inference::global::{DataSums, GlobalStatistic, MapSize, RayleighQuotient};
use crate::weights::LinkForm;

/// Geary's c.
#[derive(Clone, Copy, Debug)]
pub struct Geary;

impl GlobalStatistic for Geary {
    fn form(&self) -> LinkForm {
        LinkForm::SquaredDifference
    }

    fn clustered_tail(&self) -> Tail {
        Tail::Lower
    }

    fn score(&self, link_sum: f64, size: MapSize, data: &DataSums) -> Result<f64> {
        Ok(geary::from_sums(&size.score_sums(link_sum, data))?)
    }

    fn moments(&self, weights: &WeightSums<f64>, data: &DataSums, null: Null) -> Result<Moments<f64>> {
        let kurtosis = (null == Null::Randomisation).then(|| data.spread().kurtosis(weights.units as f64));
        Ok(geary::moments(weights, kurtosis)?)
    }

    /// The kurtosis that spdep reports for Geary's c leaves islands out of n.
    fn kurtosis(&self, _units: usize, linked: usize, data: &DataSums) -> f64 {
        data.spread().kurtosis(linked as f64)
    }
}

impl RayleighQuotient for Geary {
    fn scale(&self, weights: &WeightSums<f64>) -> f64 {
        geary::scale(weights)
    }

    fn expectation(&self, weights: &WeightSums<f64>) -> f64 {
        geary::expectation(weights)
    }
}
