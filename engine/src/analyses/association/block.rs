//! Successive variables, ready to be paired.

use faer::{Mat, MatRef};
use moranspec_core::Error as CoreError;

use super::classes::Classes;
use crate::data::{Origin, Variable, dot};
use crate::weights::Graph;
use crate::{Error, Result};

/// What a test needs to know of one variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct About {
    /// The units that have a value.
    pub present: f64,
    /// NaN if it is constant.
    pub skewness: f64,
    pub profile_length: f64,
}

/// Each vector holds the variables end to end.
#[derive(Default)]
pub(super) struct Block {
    pub about: Vec<About>,
    /// Centred and of length 1, with 0 in the gaps.
    pub values: Vec<f64>,
    pub is_present: Vec<bool>,
    pub lags: Vec<f64>,
    pub profiles: Vec<f64>,
}

impl Block {
    /// Adds a variable, in which NaN marks a gap.
    pub fn push(&mut self, raw: &[f64], matrix: &Graph, classes: &Classes) -> Result<()> {
        let presence: Vec<f64> = raw.iter().map(|value| f64::from(!value.is_nan())).collect();
        let present: f64 = presence.iter().sum();
        let values = match Variable::over(raw, raw.len(), Origin::Mean, |unit| !raw[unit].is_nan()) {
            Ok(variable) if !variable.summary.is_rounding_error => {
                let scale = variable.squares().sqrt().recip();
                variable.values.iter().map(|value| if value.is_nan() { 0.0 } else { value * scale }).collect()
            }
            Ok(_) | Err(Error::Core(CoreError::Constant | CoreError::TooFew { .. })) => vec![0.0; raw.len()],
            Err(error) => return Err(error),
        };
        let profile = classes.profile(&values, (present < raw.len() as f64).then_some(&presence));
        let cubes: f64 = values.iter().map(|value| value.powi(3)).sum();
        let is_constant = values.iter().all(|&value| value == 0.0);
        self.about.push(About {
            present,
            skewness: if is_constant { f64::NAN } else { cubes * present.sqrt() },
            profile_length: dot(&profile, &profile).sqrt(),
        });
        self.is_present.extend(raw.iter().map(|value| !value.is_nan()));
        self.lags.extend(matrix.lag(&values));
        self.profiles.extend(profile);
        self.values.extend(values);
        Ok(())
    }

    /// The inner product of one `field` of each variable with that of each of the `other` block.
    pub fn products(&self, other: &Self, field: fn(&Self) -> &[f64]) -> Mat<f64> {
        let [x, y] = [self, other].map(|block| {
            let variables = block.about.len();
            MatRef::from_column_major_slice(field(block), field(block).len() / variables, variables)
        });
        x.transpose() * y
    }
}
