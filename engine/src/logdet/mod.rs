//! `log det(I - rho W)` for many `rho`.

mod exact;
mod fitted;
mod stochastic;

use moranspec_core::spectrum::rho_interval;
use moranspec_core::weights::Weights;

use crate::graph::Graph;
use crate::spectral::{dense, eigen_range};
use crate::{Error, Result, Run};
use exact::Factoriser;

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

/// Log-determinants, one for each `rho`.
#[derive(Clone, Debug, Default)]
pub struct LogDeterminants {
    /// The values.
    pub values: Vec<f64>,
    /// Their standard errors, if they are stochastic.
    pub standard_errors: Vec<f64>,
    /// For a fitted curve, its residual over its total sum of squares.
    pub misfit: Option<f64>,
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
        Err(error) if error.kind != "asymmetric" => return Err(error),
        Err(_) if matches!(method, Method::Auto | Method::Exact) => {
            let has_eigenvalues = graph.len() <= dense_limit;
            let bound = graph.largest_row();
            require_valid(graph, rho, || {
                if has_eigenvalues { dense::real_extremes(run, graph) } else { Ok([-bound, bound]) }
            })?;
            return exactly(Factoriser::lu(run, graph)?);
        }
        Err(error) => return Err(Error { message: error.message + " Use method \"exact\".", ..error }),
    };
    let find_ends = || Ok(eigen_range::lanczos(run, graph)?.map(|end| end.value));
    if matches!(method, Method::Griffith | Method::GriffithSone) {
        let ends = find_ends()?;
        require_valid(graph, rho, || Ok(ends))?;
        return fitted::log_determinants(run, &similar, ends, rho, method == Method::Griffith);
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
    find_ends: impl FnOnce() -> Result<[f64; 2]>,
) -> Result<[f64; 2]> {
    let outside = |ends: [f64; 2]| rho.iter().find(|&&rho| ends.iter().any(|end| rho * end >= 1.0 - MARGIN));
    let bound = graph.largest_row();
    let ends = if outside([-bound, bound]).is_none() { [-bound, bound] } else { find_ends()? };
    let Some(rho) = outside(ends) else {
        return Ok(ends);
    };
    let [low, high] =
        rho_interval(ends[0], ends[1]).map(|end| (end as f32).to_string().replace("inf", "Inf"));
    Err(Error::new(
        "rho",
        format!(
            "`rho` = {rho} is outside ({low}, {high}), the interval known to be valid for these weights."
        ),
    ))
}
