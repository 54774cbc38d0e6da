//! Griffith's curves, whose four constants must be fitted to each matrix.

use super::exact::Factoriser;
use super::{FittedCurve, LogDeterminants};
use crate::analyses::papers::griffith::jacobian_term;
use crate::analyses::papers::line_search::line_search;
use crate::data::{Interval, dot};
use crate::linalg::Ends;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// The curve is fitted at the interior points of this many equal parts of the valid interval.
const PARTS: usize = 20;

/// The form of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    /// With a linear part.
    Griffith,
    /// Without.
    GriffithSone,
}

/// The best weights of the two ends' terms, for given divisors.
struct CurveFit {
    weights: Ends<f64>,
    squared_error: f64,
}

impl CurveFit {
    /// Least squares with the terms `a` of the smallest eigenvalue and `b` of the largest.
    fn new(a: &[f64], b: &[f64], exact: &[f64]) -> Self {
        let determinant = dot(a, a) * dot(b, b) - dot(a, b) * dot(a, b);
        let smallest = (dot(a, exact) * dot(b, b) - dot(b, exact) * dot(a, b)) / determinant;
        let largest = (dot(b, exact) * dot(a, a) - dot(a, exact) * dot(a, b)) / determinant;
        let error: f64 =
            (0..exact.len()).map(|k| (exact[k] - smallest * a[k] - largest * b[k]).powi(2)).sum();
        Self {
            weights: Ends { smallest, largest },
            squared_error: if error.is_nan() { f64::INFINITY } else { error },
        }
    }
}

pub fn log_determinants(
    run: &Run,
    symmetric: &Graph,
    ends: Interval,
    rho: &[f64],
    curve: Curve,
) -> Result<LogDeterminants> {
    if ends.lower > -1e-6 * ends.upper || ends.upper <= 0.0 {
        return Err(Error::OneSignedSpectrum);
    }
    let Interval { lower, upper } = ends.valid_rho();
    let knots: Vec<f64> =
        (1..PARTS).map(|part| lower + (upper - lower) * part as f64 / PARTS as f64).collect();
    let exact = Factoriser::of_symmetric(run, symmetric)?.log_determinants(run, &knots)?;

    // A divisor is 1 + exp(parameter), which keeps it above 1.
    let divisor = |parameter: f64| 1.0 + parameter.exp();
    let term = |rho: f64, end: f64, parameter: f64| {
        jacobian_term(rho, end, divisor(parameter), curve == Curve::Griffith)
    };
    let fit = |parameters: Ends<f64>| {
        let terms = |end, parameter| knots.iter().map(|&rho| term(rho, end, parameter)).collect::<Vec<_>>();
        CurveFit::new(&terms(ends.lower, parameters.smallest), &terms(ends.upper, parameters.largest), &exact)
    };
    let parameters = minimise(|parameters| fit(parameters).squared_error);
    let CurveFit { weights, squared_error } = fit(parameters);
    let value = |&rho: &f64| {
        weights.smallest * term(rho, ends.lower, parameters.smallest)
            + weights.largest * term(rho, ends.upper, parameters.largest)
    };
    let mean = exact.iter().sum::<f64>() / exact.len() as f64;
    let total_squares: f64 = exact.iter().map(|value| (value - mean).powi(2)).sum();
    let units = symmetric.len() as f64;
    Ok(LogDeterminants {
        values: rho.iter().map(value).collect(),
        standard_errors: Vec::new(),
        curve: Some(FittedCurve {
            weights: Ends { smallest: -weights.smallest / units, largest: -weights.largest / units },
            divisors: Ends { smallest: divisor(parameters.smallest), largest: divisor(parameters.largest) },
            misfit: squared_error / total_squares,
        }),
    })
}

/// Minimises by nested line searches. The surface has narrow valleys and several minima.
fn minimise(error: impl Fn(Ends<f64>) -> f64) -> Ends<f64> {
    let best_for = |smallest| line_search(&|largest| error(Ends { smallest, largest }));
    let smallest = line_search(&|smallest| best_for(smallest).error).point;
    Ends { smallest, largest: best_for(smallest).point }
}
