//! Griffith's curves, whose four constants must be fitted to each matrix.

use moranspec_core::griffith::jacobian_term;

use super::LogDeterminants;
use super::exact::Factoriser;
use crate::graph::Graph;
use crate::spectral::dense::dot;
use crate::{Error, Result, Run};

/// The curve is fitted at the interior points of this many equal parts of the valid interval.
const PARTS: usize = 20;

pub fn log_determinants(
    run: &Run,
    symmetric: &Graph,
    ends: [f64; 2],
    rho: &[f64],
    has_linear_part: bool,
) -> Result<LogDeterminants> {
    if ends[0] > -1e-6 * ends[1] || ends[1] <= 0.0 {
        return Err(Error::new(
            "weights",
            "The fitted curves need eigenvalues of both signs. Use method \"exact\".",
        ));
    }
    let [low, high] = ends.map(f64::recip);
    let knots: Vec<f64> = (1..PARTS).map(|part| low + (high - low) * part as f64 / PARTS as f64).collect();
    let exact = Factoriser::cholesky(run, symmetric)?.log_determinants(run, &knots)?;

    // A stretch is 1 + exp(parameter), and for given stretches the weights are linear least squares.
    let term = |rho: f64, end: usize, parameters: [f64; 2]| {
        jacobian_term(rho, ends[end], 1.0 + parameters[end].exp(), has_linear_part)
    };
    let fit = |parameters: [f64; 2]| {
        let [a, b] =
            [0, 1].map(|end| knots.iter().map(|&rho| term(rho, end, parameters)).collect::<Vec<_>>());
        let (aa, ab, bb, ay, by) = (dot(&a, &a), dot(&a, &b), dot(&b, &b), dot(&a, &exact), dot(&b, &exact));
        let weights = [ay * bb - by * ab, by * aa - ay * ab].map(|numerator| numerator / (aa * bb - ab * ab));
        let error: f64 =
            (0..knots.len()).map(|k| (exact[k] - weights[0] * a[k] - weights[1] * b[k]).powi(2)).sum();
        (if error.is_nan() { f64::INFINITY } else { error }, weights)
    };
    let parameters = minimise(|parameters| fit(parameters).0);
    let (error, weights) = fit(parameters);
    let mean = exact.iter().sum::<f64>() / exact.len() as f64;
    Ok(LogDeterminants {
        values: rho
            .iter()
            .map(|&rho| weights[0] * term(rho, 0, parameters) + weights[1] * term(rho, 1, parameters))
            .collect(),
        standard_errors: Vec::new(),
        misfit: Some(error / exact.iter().map(|value| (value - mean).powi(2)).sum::<f64>()),
    })
}

/// Minimises over a square by nested line searches, each a scan and then a shrinking step. The
/// surface has narrow valleys and several minima.
fn minimise(error: impl Fn([f64; 2]) -> f64) -> [f64; 2] {
    let along = |error: &dyn Fn(f64) -> f64| {
        let best_of = |points: &mut dyn Iterator<Item = f64>| {
            points.map(|point| (error(point), point)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
        };
        let mut best = best_of(&mut (-48..=16).map(|quarter| f64::from(quarter) / 4.0));
        for halving in 3..20 {
            let step = 0.5f64.powi(halving);
            best = best_of(&mut [best.1 - step, best.1, best.1 + step].into_iter());
        }
        best
    };
    let first = along(&|first| along(&|second| error([first, second])).0).1;
    [first, along(&|second| error([first, second])).1]
}
