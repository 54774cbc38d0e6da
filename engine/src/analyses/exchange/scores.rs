//! The weighted scores and local covariances of several variables.

use super::weighted::Weighted;
use super::{Decomposed, Scores};
use crate::runtime::memory;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// An exchange matrix in one of its two forms.
#[derive(Clone, Debug)]
pub enum Exchange<'a> {
    /// By its modes.
    Decomposed(Decomposed<'a>),
    /// By its entries, beyond the size that is decomposed.
    Sparse {
        /// The entries.
        links: Graph<'a>,
        /// Their row sums.
        sizes: &'a [f64],
    },
}

/// What an exchange matrix makes of some variables.
#[derive(Clone, Debug)]
pub struct WeightedScores {
    /// I and c of each.
    pub scores: Vec<Scores>,
    /// The weighted variance of each.
    pub variances: Vec<f64>,
    /// The local covariance of each pair, as a square matrix.
    pub local_covariances: Vec<f64>,
    /// Its trace.
    pub local_inertia: f64,
}

impl<'a> Exchange<'a> {
    /// The sparse form, which needs a size for each unit.
    pub fn sparse(links: Graph<'a>, sizes: &'a [f64]) -> Result<Self> {
        Error::unless_length(links.len(), sizes.len())?;
        Ok(Self::Sparse { links, sizes })
    }

    pub(super) fn sizes(&self) -> &'a [f64] {
        match self {
            Self::Decomposed(modes) => modes.sizes,
            Self::Sparse { sizes, .. } => sizes,
        }
    }

    /// Scores the variables that `values` holds end to end.
    pub fn scores(&self, run: &Run, values: &[f64]) -> Result<WeightedScores> {
        let sizes = self.sizes();
        let variables: Vec<Weighted> =
            values.chunks(sizes.len()).map(|values| Weighted::new(values, sizes)).collect::<Result<_>>()?;
        let count = variables.len();
        memory::require(24.0 * (count as f64).powi(2), "The covariances of so many variables")?;
        let each_pair = |covariance: &dyn Fn(usize, usize) -> f64| -> Result<Vec<f64>> {
            (0..count * count)
                .map(|cell| run.check().map(|()| covariance(cell / count, cell % count)))
                .collect()
        };
        let mut covariances = match self {
            Self::Decomposed(modes) => {
                let project = |variable| run.check().map(|()| modes.scaled_coefficients(variable));
                let coefficients: Vec<Vec<f64>> = variables.iter().map(project).collect::<Result<_>>()?;
                each_pair(&|a, b| modes.local_covariance(&coefficients[a], &coefficients[b]))?
            }
            Self::Sparse { links, .. } => {
                each_pair(&|a, b| variables[a].local_covariance(&variables[b], links))?
            }
        };
        let scores =
            (0..count).map(|a| Scores::new(covariances[a * count + a], variables[a].variance)).collect();
        for (cell, covariance) in covariances.iter_mut().enumerate() {
            *covariance = *covariance / variables[cell / count].scale / variables[cell % count].scale;
        }
        Ok(WeightedScores {
            scores,
            variances: variables.iter().map(|x| x.variance / x.scale / x.scale).collect(),
            local_inertia: covariances.iter().step_by(count + 1).sum(),
            local_covariances: covariances,
        })
    }
}
