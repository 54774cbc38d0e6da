//! Checks rho, and picks the method.

use moranspec_core::spectrum::Interval;
use moranspec_core::weights::Weights;

use super::exact::Factoriser;
use super::fitted::{self, Curve};
use super::result::LogDeterminants;
use super::stochastic;
use crate::graph::Graph;
use crate::spectral::{dense, eigen_range};
use crate::{Error, Result, Run};

/// `Auto` is exact if the factorisations are expected to take fewer seconds than this.
const AFFORDABLE_SECONDS: f64 = 20.0;
/// A `rho` this close to an end of its interval, relatively, cannot be told from the end.
const MARGIN: f64 = 1e-12;

/// How to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// `Exact` where that is quick, and otherwise `Lanczos`.
    Auto,
    /// Sparse Cholesky, or LU if no symmetric matrix is similar to W.
    Exact,
    /// Stochastic Lanczos quadrature.
    Lanczos,
    /// The fitted curve of Griffith (2004).
    Griffith,
    /// The fitted curve of Griffith and Sone (1995).
    GriffithSone,
}

/// Computes by `method`. `seed` draws the probes of `Lanczos`. `dense_limit` is the
/// most units for which the eigenvalues of asymmetric weights are sought.
pub fn compute(
    run: &Run,
    graph: &Graph,
    rho: &[f64],
    method: Method,
    seed: u64,
    dense_limit: usize,
) -> Result<LogDeterminants> {
    let exactly = |factoriser: Factoriser| {
        Ok(LogDeterminants { values: factoriser.log_determinants(run, rho)?, ..Default::default() })
    };
    let similar = match graph.similar() {
        Ok(similar) => similar,
        Err(Error::NoSimilarMatrix { .. }) if matches!(method, Method::Auto | Method::Exact) => {
            let has_eigenvalues = graph.len() <= dense_limit;
            let bounds = Interval::either_way(graph.largest_row());
            require_valid(graph, rho, || {
                if has_eigenvalues { dense::real_extremes(run, graph) } else { Ok(bounds) }
            })?;
            return exactly(Factoriser::lu(run, graph)?);
        }
        Err(error) => return Err(error),
    };
    let find_ends = || Ok(eigen_range::by_lanczos(run, graph)?.interval());
    if matches!(method, Method::Griffith | Method::GriffithSone) {
        let ends = find_ends()?;
        require_valid(graph, rho, || Ok(ends))?;
        let curve = if method == Method::Griffith { Curve::Griffith } else { Curve::GriffithSone };
        return fitted::log_determinants(run, &similar, ends, rho, curve);
    }
    let ends = require_valid(graph, rho, find_ends)?;
    if method != Method::Lanczos {
        let factoriser = Factoriser::cholesky(run, &similar)?;
        if method == Method::Exact || factoriser.expected_seconds() * rho.len() as f64 <= AFFORDABLE_SECONDS {
            return exactly(factoriser);
        }
    }
    stochastic::log_determinants(run, &similar, ends, rho, seed)
}

/// Checks every `rho`, and returns bounds on the real eigenvalues. The row sums usually settle the
/// matter, and then `find_ends` is not called.
fn require_valid(
    graph: &Graph,
    rho: &[f64],
    find_ends: impl FnOnce() -> Result<Interval>,
) -> Result<Interval> {
    let outside =
        |ends: Interval| rho.iter().find(|&&rho| ends.ends().iter().any(|end| rho * end >= 1.0 - MARGIN));
    let bounds = Interval::either_way(graph.largest_row());
    let ends = if outside(bounds).is_none() { bounds } else { find_ends()? };
    match outside(ends) {
        Some(&rho) => Err(Error::RhoOutside { rho, valid: ends.valid_rho() }),
        None => Ok(ends),
    }
}
