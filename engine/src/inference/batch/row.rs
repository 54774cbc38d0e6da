//! The result for one variable.

use moranspec_core::Error as CoreError;

use crate::{Error, Result};

/// What became of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has a p-value.
    Tested,
    /// Its values are all equal.
    Constant,
    /// Too few of its units have values and neighbours.
    TooFew,
    /// The statistic has no positive variance.
    Untestable,
    /// A value is infinite.
    Infinite,
    /// It has missing values, which supplied permutations cannot handle.
    Incomplete,
    /// It is taken as counts, and one is negative.
    Negative,
    /// It is taken as counts, and only one is above 0.
    TooRare,
}

/// The result for one variable. What does not apply is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// What became of it.
    pub status: Status,
    /// The score.
    pub statistic: f64,
    /// Its mean under the null.
    pub expectation: f64,
    /// Its variance under the null.
    pub variance: f64,
    /// The standard deviate, positive for clustering.
    pub z: f64,
    /// The skewness of `z` under the null, if the p-value rests on it.
    pub skewness: f64,
    /// With it, roughly how many values carry the variance.
    pub leading_values: f64,
    /// From permutations if there are any, and otherwise from the approximation.
    pub p_value: f64,
    /// The number of permutations used.
    pub draws: u32,
    /// The number of units that have no value.
    pub missing: u32,
    /// In a test on many scales, the number of neighbours at which the pattern is strongest.
    pub scale: f64,
}

impl Row {
    pub(crate) fn without_score(status: Status) -> Self {
        let nan = f64::NAN;
        Self {
            status,
            statistic: nan,
            expectation: nan,
            variance: nan,
            z: nan,
            skewness: nan,
            leading_values: nan,
            p_value: nan,
            draws: 0,
            missing: 0,
            scale: nan,
        }
    }

    /// The row for an error that concerns one variable; other errors stop the batch.
    pub(crate) fn after(error: Error) -> Result<Self> {
        Ok(Self::without_score(match error {
            Error::Core(CoreError::Constant) => Status::Constant,
            Error::Core(CoreError::TooFew { .. } | CoreError::NoLinks) | Error::Unstandardisable { .. } => {
                Status::TooFew
            }
            Error::Core(CoreError::NotFinite { .. } | CoreError::Overflow) => Status::Infinite,
            _ => return Err(error),
        }))
    }
}
