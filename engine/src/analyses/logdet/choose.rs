//! Checks rho, and picks the method.

use super::exact::Factoriser;
use super::fitted::{self, Curve};
use super::{LogDeterminants, series, stochastic};
use crate::analyses::eigen_range;
use crate::data::Interval;
use crate::linalg::dense;
use crate::linalg::method::TINY_UNITS;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// `Auto` is exact if the factorisations are expected to take fewer seconds than this.
const AFFORDABLE_SECONDS: f64 = 20.0;
/// A `rho` this close to an end of its interval, relatively, cannot be told from the end.
const MARGIN: f64 = 1e-12;

/// The most units for which all eigenvalues of asymmetric weights take only seconds.
pub(crate) const QUICK_DENSE_UNITS: usize = 1500;

/// How to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogDetMethod {
    /// `Exact` where that is quick, and otherwise `Lanczos`.
    Auto,
    /// Sparse Cholesky: of A'A if no symmetric matrix is similar to W, or then LU near the interval's end.
    Exact,
    /// Stochastic Lanczos quadrature, or a series of traces if no symmetric matrix is similar to W.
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
    method: LogDetMethod,
    seed: u64,
    dense_limit: usize,
) -> Result<LogDeterminants> {
    let exactly = |factoriser: Factoriser| {
        Ok(LogDeterminants { values: factoriser.log_determinants(run, rho)?, ..Default::default() })
    };
    let is_chosen = |exact: &Factoriser| {
        method == LogDetMethod::Exact || exact.expected_seconds(rho) <= AFFORDABLE_SECONDS
    };
    let similar = match graph.similar() {
        Ok(similar) => similar,
        Err(Error::NoSimilarMatrix { .. })
            if !matches!(method, LogDetMethod::Griffith | LogDetMethod::GriffithSone) =>
        {
            require_valid(graph, rho, || asymmetric_ends(run, graph, rho, dense_limit))?;
            let exact = if method == LogDetMethod::Lanczos {
                None
            } else {
                Some(Factoriser::of_any(run, graph, rho)?)
            };
            // The series diverges for a positive rho that only the eigenvalues allow.
            let has_series = rho.iter().all(|rho| rho * graph.largest_row() < 1.0);
            return match exact {
                Some(exact) if is_chosen(&exact) || !has_series => exactly(exact),
                None if !has_series => Err(Error::BeyondSeries { limit: graph.largest_row().recip() }),
                _ => series::log_determinants(run, graph, rho, seed),
            };
        }
        Err(error) => return Err(error),
    };
    let find_ends = || Ok(eigen_range::by_lanczos(run, graph)?.interval());
    if matches!(method, LogDetMethod::Griffith | LogDetMethod::GriffithSone) {
        let ends = find_ends()?;
        require_valid(graph, rho, || Ok(ends))?;
        let curve = if method == LogDetMethod::Griffith { Curve::Griffith } else { Curve::GriffithSone };
        return fitted::log_determinants(run, &similar, ends, rho, curve);
    }
    let ends = require_valid(graph, rho, find_ends)?;
    if method != LogDetMethod::Lanczos {
        let factoriser = Factoriser::of_symmetric(run, &similar)?;
        if is_chosen(&factoriser) {
            return exactly(factoriser);
        }
    }
    stochastic::log_determinants(run, &similar, ends, rho, seed)
}

/// Fails unless `rho` lies within the valid interval of these weights, as far as that can be found cheaply.
pub(crate) fn require_inside(run: &Run, graph: &Graph, rho: f64) -> Result<()> {
    let find_ends = || match eigen_range::by_lanczos(run, graph) {
        Err(Error::NoSimilarMatrix { .. }) => asymmetric_ends(run, graph, &[rho], QUICK_DENSE_UNITS),
        found => Ok(found?.interval()),
    };
    require_valid(graph, &[rho], find_ends).map(drop)
}

/// Checks every `rho`, and returns bounds on the real eigenvalues. The row sums usually settle the
/// matter, and then `find_ends` is not called.
fn require_valid(
    graph: &Graph,
    rho: &[f64],
    find_ends: impl FnOnce() -> Result<Interval>,
) -> Result<Interval> {
    let outside = |ends: Interval| first_outside(rho, ends);
    let bounds = Interval::either_way(graph.largest_row());
    let ends = if outside(bounds).is_none() { bounds } else { find_ends()? };
    match outside(ends) {
        Some(rho) => {
            let Interval { lower, upper } = ends.valid_rho();
            Err(Error::RhoOutside { rho, lower, upper })
        }
        None => Ok(ends),
    }
}

fn first_outside(rho: &[f64], ends: Interval) -> Option<f64> {
    rho.iter().copied().find(|rho| ends.ends().iter().any(|end| rho * end >= 1.0 - MARGIN))
}

/// Bounds on the real eigenvalues of any weights. They lie within the spectrum of the symmetric part
/// (Bendixson 1902), and a dense decomposition is made only if that leaves some `rho` in doubt.
pub(crate) fn asymmetric_ends(run: &Run, graph: &Graph, rho: &[f64], dense_limit: usize) -> Result<Interval> {
    let size = graph.largest_row();
    let ends = eigen_range::by_lanczos(run, &graph.symmetric_part()?)?;
    let bounds = Interval {
        lower: (ends.smallest.value - ends.smallest.residual).max(-size),
        upper: (ends.largest.value + ends.largest.residual).min(size),
    };
    // Weights without a negative one have a real eigenvalue of at least their least row sum. On a tiny
    // map, the error may as well state the whole interval.
    let least_row = graph.row_sums().into_iter().fold(size, f64::min);
    let is_surely_outside = graph.len() > TINY_UNITS
        && graph.weights().all(|weight| weight >= 0.0)
        && first_outside(rho, Interval { lower: 0.0, upper: least_row }).is_some();
    if first_outside(rho, bounds).is_none() || is_surely_outside || graph.len() > dense_limit {
        return Ok(bounds);
    }
    dense::real_extremes(run, graph)
}
