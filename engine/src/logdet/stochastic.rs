//! Stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), one pass for all `rho`.

use moranspec_core::spectrum::Interval;
use moranspec_core::weights::Weights;

use super::result::LogDeterminants;
use crate::graph::Graph;
use crate::random::Stream;
use crate::simd::{Lanes, WIDE, Wide};
use crate::spectral::lanczos::Lanczos;
use crate::spectral::{GaussRule, SparseSymmetric, Subspace, SymmetricOperator};
use crate::{Result, Run};

/// The relative error falls with the root of units times probes, and this many give about 0.1%.
const UNIT_PROBES: usize = 1_600_000;

pub fn log_determinants(
    run: &Run,
    symmetric: &Graph,
    ends: Interval,
    rho: &[f64],
    seed: u64,
) -> Result<LogDeterminants> {
    let operator = SparseSymmetric::new(symmetric, 1.0);
    let units = symmetric.len();
    let panels = (UNIT_PROBES / units).clamp(16, 1024).div_ceil(WIDE);
    // The rule's error falls as exp(-4 steps / √condition).
    let nearest = rho.iter().flat_map(|rho| ends.ends().map(|end| 1.0 - rho * end)).fold(1.0, f64::min);
    let steps = ((2.5 * (2.0 / nearest).sqrt()) as usize).clamp(16, 300);
    let cost = operator.cost() * (panels * steps * WIDE) as f64;
    let rules = run.blocks(
        panels,
        cost,
        || (),
        |(), panel| {
            let mut stream = Stream::new(seed, panel as u64);
            let probes = (0..units).map(|_| Wide::from_fn(|_| stream.sign())).collect();
            Lanczos::new(&operator, Subspace::All, probes).quadratures(steps, |_| run.check())
        },
    )?;
    let rules = rules.concat();
    let mut result = LogDeterminants::default();
    let controls = Controls::new(&operator, &rules);
    for &rho in rho {
        run.check()?;
        let estimate = controls.mean(&rules, |node| (-rho * node).ln_1p());
        result.values.push(units as f64 * estimate.mean);
        result.standard_errors.push(units as f64 * estimate.standard_error);
    }
    Ok(result)
}

/// Control variates: the first two powers of W, whose traces are known. They are held as
/// polynomials that are orthogonal over the pooled probes.
struct Controls {
    centre: f64,
    variance: f64,
    /// The slope of the square on the linear polynomial.
    square_slope: f64,
    /// The true mean of each polynomial over the spectrum.
    exact: Polynomials,
}

/// A number for each of the two polynomials.
#[derive(Clone, Copy)]
struct Polynomials {
    linear: f64,
    quadratic: f64,
}

struct MeanEstimate {
    mean: f64,
    standard_error: f64,
}

/// The mean of `function` over the spectrum, as all the `rules` together see it.
fn pooled(rules: &[GaussRule], function: impl Fn(f64) -> f64) -> f64 {
    rules.iter().flatten().map(|node| node.weight * function(node.value)).sum::<f64>() / rules.len() as f64
}

/// A regression coefficient, or 0 where the regressor does not vary.
fn slope(covariance: f64, variance: f64, size: f64) -> f64 {
    if variance > 1e-20 * size { covariance / variance } else { 0.0 }
}

impl Controls {
    fn new(operator: &SparseSymmetric, rules: &[GaussRule]) -> Self {
        // The mean eigenvalue and the mean of its square.
        let mut first = 0.0;
        let mut second = 0.0;
        let share = 1.0 / operator.units() as f64;
        operator.for_each_entry(|row, column, entry| {
            first += if row == column { share * entry } else { 0.0 };
            second += share * entry * entry;
        });
        let centre = pooled(rules, |node| node);
        let variance = pooled(rules, |node| (node - centre).powi(2));
        let square_slope = slope(pooled(rules, |node| (node - centre).powi(3)), variance, second);
        let linear = first - centre;
        let quadratic = second - centre * (2.0 * first - centre) - square_slope * linear - variance;
        Self { centre, variance, square_slope, exact: Polynomials { linear, quadratic } }
    }

    fn at(&self, node: f64) -> Polynomials {
        let linear = node - self.centre;
        Polynomials { linear, quadratic: linear * (linear - self.square_slope) - self.variance }
    }

    /// The mean of `function` over the spectrum.
    fn mean(&self, rules: &[GaussRule], function: impl Fn(f64) -> f64) -> MeanEstimate {
        let size = self.variance + self.centre * self.centre;
        let slope_on = |polynomial: fn(Polynomials) -> f64, size: f64| {
            let covariance = pooled(rules, |node| polynomial(self.at(node)) * function(node));
            slope(covariance, pooled(rules, |node| polynomial(self.at(node)).powi(2)), size)
        };
        let slopes = Polynomials {
            linear: slope_on(|at| at.linear, size),
            quadratic: slope_on(|at| at.quadratic, size * size),
        };
        let explained = |at: Polynomials| slopes.linear * at.linear + slopes.quadratic * at.quadratic;
        let rests: Vec<f64> = rules
            .chunks(1)
            .map(|rule| pooled(rule, |node| function(node) - explained(self.at(node))))
            .collect();
        let count = rests.len() as f64;
        let mean = rests.iter().sum::<f64>() / count;
        let variance = rests.iter().map(|rest| (rest - mean).powi(2)).sum::<f64>() / (count - 1.0);
        MeanEstimate { mean: mean + explained(self.exact), standard_error: (variance / count).sqrt() }
    }
}
