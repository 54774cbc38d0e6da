//! What the shared tests need to know about a global statistic.

use moranspec_core::Error as CoreError;
use moranspec_core::inference::{Moments, Null, Tail};
use moranspec_core::sums::{ScoreSums, Spread, WeightSums};

use crate::Result;
use crate::data::{Origin, VariableSums};
use crate::weights::LinkForm;

/// A weighted sum over links, times a factor that no permutation of the units changes.
///
/// The defaults are those of Moran's I.
pub trait GlobalStatistic: Sync {
    /// The term of each link.
    fn form(&self) -> LinkForm {
        LinkForm::Product
    }

    /// The point from which values are measured.
    fn origin(&self) -> Origin {
        Origin::Mean
    }

    /// The tail in which clustering lies, when links have positive weights.
    fn clustered_tail(&self) -> Tail {
        Tail::Upper
    }

    /// The statistic, from the sum of the links' terms.
    fn score(&self, link_sum: f64, size: MapSize, data: &DataSums) -> Result<f64>;

    /// Its mean and variance under `null`, if these sums give them.
    fn moments(&self, _weights: &WeightSums<f64>, _data: &DataSums, _null: Null) -> Result<Moments<f64>> {
        Err(CoreError::Untestable.into())
    }

    /// Its mean and variance over all orders of the values, where those above are approximate.
    fn exact_moments(&self, weights: &WeightSums<f64>, data: &DataSums) -> Result<Moments<f64>> {
        self.moments(weights, data, Null::Randomisation)
    }

    /// The kurtosis of the data, on a map of `units` units of which `linked` count in n.
    fn kurtosis(&self, units: usize, _linked: usize, data: &DataSums) -> f64 {
        data.spread().kurtosis(units as f64)
    }
}

/// A statistic that is `z'Az / z'z` of the centred values, and so has a range and a spectrum.
/// For products, A is a multiple of the weights; for squared differences, of their Laplacian.
pub trait RayleighQuotient: GlobalStatistic {
    /// That multiple.
    fn scale(&self, weights: &WeightSums<f64>) -> f64;

    /// The exact mean under the null, which needs no data.
    fn expectation(&self, weights: &WeightSums<f64>) -> f64;
}

/// The two figures by which a score allows for the size of its map.
#[derive(Clone, Copy, Debug)]
pub struct MapSize {
    /// n.
    pub linked: usize,
    /// The sum of the weights, or for [`LinkForm::Lags`] that of their squared row sums.
    pub normaliser: f64,
}

impl MapSize {
    /// The size of the map that has these sums.
    pub fn of(weights: &WeightSums<f64>) -> Self {
        Self { linked: weights.linked, normaliser: weights.normaliser }
    }

    /// What the core's scores of one centred variable start from.
    pub fn score_sums(self, link_sum: f64, data: &DataSums) -> ScoreSums<f64> {
        ScoreSums {
            pairs: link_sum,
            squares: data.spread().squares,
            normaliser: self.normaliser,
            linked: self.linked,
        }
    }
}

/// The sums of the variables at the two ends of a link, which are the same unless the form has two.
#[derive(Clone, Copy, Debug)]
pub struct DataSums {
    /// The variable of the unit that gives the weight.
    pub own: VariableSums,
    /// The variable of its neighbour.
    pub other: VariableSums,
}

impl DataSums {
    /// One variable at both ends.
    pub fn of_one(summary: VariableSums) -> Self {
        Self { own: summary, other: summary }
    }

    /// The power sums of the first variable.
    pub fn spread(&self) -> &Spread<f64> {
        &self.own.spread
    }

    /// Whether a variable differs by rounding error only.
    pub fn is_rounding_error(&self) -> bool {
        self.own.is_rounding_error || self.other.is_rounding_error
    }
}
