//! What a regression is given, and what it gives.

use crate::weights::{Graph, Weights};
use crate::{Error, Result};

/// Row sums that differ by less than this share were equal before their weights were rounded.
const UNEQUAL_ROWS: f64 = 0.02;

/// Where the spatial coefficient acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependence {
    /// On the response.
    Lag,
    /// On the errors.
    Error,
    /// There is none.
    None,
}

/// How the spatial coefficient and the standard errors are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimator {
    /// Maximum likelihood, for errors of equal variance.
    Likelihood,
    /// A score and a sandwich that hold under any variances.
    Robust,
}

/// A row for each unit. Matrices lie column after column.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// For a prediction it is NaN where it is unknown.
    pub response: &'a [f64],
    /// X.
    pub regressors: &'a [f64],
    /// The variables whose lags are regressors too.
    pub lagged: &'a [f64],
    /// For each of those, its column of X, or any larger number if it has none.
    pub lagged_columns: &'a [u32],
    /// Whether the lag of a constant is a regressor, where the rows of the weights have different sums.
    pub has_row_sums: bool,
    /// It may be empty.
    pub offset: &'a [f64],
    /// The precision of each error, up to a factor. It may be empty.
    pub case_weights: &'a [f64],
}

/// An estimate with its standard error.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    /// The estimate.
    pub value: f64,
    /// Its standard error.
    pub error: f64,
}

/// The mean change in the response when a variable rises by 1.
#[derive(Clone, Copy, Debug)]
pub struct Impact {
    /// The variable's first column of Z.
    pub column: usize,
    /// When it rises in the unit itself.
    pub direct: Effect,
    /// When it rises in all other units.
    pub indirect: Effect,
    /// When it rises everywhere.
    pub total: Effect,
}

/// A fitted model.
#[derive(Clone, Debug)]
pub struct Regression {
    /// The columns of Z that are not aliased. Z is X, the row sums, and the lags.
    pub columns: Vec<usize>,
    /// One for each of the `columns`, and then rho if the model has one.
    pub coefficients: Vec<f64>,
    /// Their covariance matrix.
    pub covariance: Vec<f64>,
    /// e, without the scale of the case weights.
    pub residuals: Vec<f64>,
    /// The variance of an error whose case weight is 1.
    pub variance: f64,
    /// The maximum of the likelihood, whichever the estimator.
    pub log_likelihood: f64,
    /// Whether that comes from a sparse factor, and not from random probes.
    pub is_exact: bool,
    /// Whether the robust score has no root, so that the estimates are those of the likelihood.
    pub lacks_root: bool,
    /// For each variable of Z, a constant included.
    pub impacts: Vec<Impact>,
    /// The standard normal test of what is left in the residuals. NaN if it has no variance.
    pub residual_z: f64,
}

impl Sample<'_> {
    /// Fails unless each part has a row for each of the `units`.
    pub(super) fn check(&self, units: usize) -> Result<()> {
        Error::unless_length(units, self.response.len())?;
        Error::unless_length(self.regressors.len().next_multiple_of(units), self.regressors.len())?;
        Error::unless_length(units * self.lagged_columns.len(), self.lagged.len())?;
        let mut optional = [self.offset, self.case_weights].into_iter().filter(|values| !values.is_empty());
        optional.try_for_each(|values| Error::unless_length(units, values.len()))
    }

    /// The columns of Z, with the units in the `order` that the `graph` has them in.
    pub(super) fn design<'a>(&'a self, graph: &'a Graph, order: &'a [u32]) -> impl Iterator<Item = Vec<f64>> {
        let own = self.regressors.chunks(graph.len()).map(|column| in_order(column, order, 0.0));
        let lags = self.lagged.chunks(graph.len()).map(|column| graph.lag(&in_order(column, order, 0.0)));
        own.chain(std::iter::once_with(|| graph.row_sums())).chain(lags)
    }

    /// The column of Z that holds the row sums, which is the number of columns of X.
    pub(super) fn row_sums_column(&self) -> usize {
        self.regressors.len() / self.response.len()
    }
}

pub(super) fn has_unequal_rows(graph: &Graph) -> bool {
    let sums = graph.row_sums();
    let most = sums.iter().copied().fold(f64::MIN, f64::max);
    let allowed = UNEQUAL_ROWS * graph.largest_row();
    sums.iter().any(|sum| most - sum > allowed)
}

/// `values` in this `order`, or if there are none the `default` for each unit.
pub(super) fn in_order(values: &[f64], order: &[u32], default: f64) -> Vec<f64> {
    order.iter().map(|&unit| values.get(unit as usize).copied().unwrap_or(default)).collect()
}

/// The reverse of [`in_order`].
pub(super) fn put_back(values: impl Iterator<Item = f64>, order: &[u32]) -> Vec<f64> {
    let mut result = vec![0.0; order.len()];
    values.zip(order).for_each(|(value, &unit)| result[unit as usize] = value);
    result
}
