//! Autocorrelation by the number of steps, or by distance.

mod distances;
mod lags;

pub use distances::{DistanceClass, by_distance};
pub use lags::lag_correlation;
