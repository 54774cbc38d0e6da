//! What a correlogram by steps needs beside the tests of its lags.

use moranspec_core::Error as CoreError;

use crate::data::{Variable, dot, largest_size};
use crate::weights::PreparedWeights;
use crate::{Error, Result};

/// The correlation of `values` with their spatial lag; NaN if that lag is constant.
pub fn lag_correlation(weights: &PreparedWeights, values: &[f64]) -> Result<f64> {
    let own = Variable::centred(values, weights.units())?;
    // The lag is that of the raw values, scaled so that it cannot overflow.
    let largest = largest_size(values);
    let lag = weights.lag(&values.iter().map(|value| value / largest).collect::<Vec<_>>())?;
    match Variable::centred(&lag, weights.units()) {
        Ok(lag) => Ok(own.summary.spread.correlation(&lag.summary.spread, dot(&own.values, &lag.values))),
        Err(Error::Core(CoreError::Constant)) => Ok(f64::NAN),
        Err(error) => Err(error),
    }
}
