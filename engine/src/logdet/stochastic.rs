//! Stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), one pass for all `rho`.

use moranspec_core::weights::Weights;

use super::LogDeterminants;
use crate::graph::Graph;
use crate::random::Stream;
use crate::simd::{Lanes, WIDE, Wide};
use crate::spectral::lanczos::Lanczos;
use crate::spectral::operator::Symmetric;
use crate::{Result, Run};

/// The relative error falls with the root of units times probes, and this many give about 0.1%.
const UNIT_PROBES: usize = 1_600_000;

pub fn log_determinants(
    run: &Run,
    symmetric: &Graph,
    ends: [f64; 2],
    rho: &[f64],
    seed: u64,
) -> Result<LogDeterminants> {
    let (operator, units) = (Symmetric::new(symmetric, 1.0, false), symmetric.len());
    let panels = (UNIT_PROBES / units).clamp(16, 1024).div_ceil(WIDE);
    // The rule's error falls as exp(-4 steps / √condition).
    let nearest = rho.iter().flat_map(|rho| ends.map(|end| 1.0 - rho * end)).fold(1.0, f64::min);
    let steps = ((2.5 * (2.0 / nearest).sqrt()) as usize).clamp(16, 300);
    let cost = operator.cost() * (panels * steps * WIDE) as f64;
    let rules = run.blocks(
        panels,
        cost,
        || (),
        |(), panel| {
            let mut stream = Stream::new(seed, panel as u64);
            let probes = (0..units).map(|_| Wide::from_fn(|_| stream.sign())).collect();
            Lanczos::new(&operator, probes).quadratures(steps, |_| run.check())
        },
    )?;
    let (rules, mut result) = (rules.concat(), LogDeterminants::default());
    let controls = Controls::new(&operator, &rules);
    for &rho in rho {
        run.check()?;
        let [mean, error] = controls.mean(&rules, |node| (-rho * node).ln_1p());
        result.values.push(units as f64 * mean);
        result.standard_errors.push(units as f64 * error);
    }
    Ok(result)
}

/// Control variates: the first two powers of W, whose traces are known. They are held as
/// polynomials that are orthogonal over the pooled probes.
struct Controls {
    centre: f64,
    variance: f64,
    lean: f64,
    /// The true mean of each polynomial over the spectrum.
    exact: [f64; 2],
}

type Rules = [Vec<(f64, f64)>];

fn pooled(rules: &Rules, function: impl Fn(f64) -> f64) -> f64 {
    rules.iter().flatten().map(|&(node, weight)| weight * function(node)).sum::<f64>() / rules.len() as f64
}

/// A regression coefficient, or 0 where the regressor does not vary.
fn slope(covariance: f64, variance: f64, size: f64) -> f64 {
    if variance > 1e-20 * size { covariance / variance } else { 0.0 }
}

impl Controls {
    fn new(operator: &Symmetric, rules: &Rules) -> Self {
        let (mut first, mut second, share) = (0.0, 0.0, 1.0 / operator.units() as f64);
        operator.for_each_entry(|row, column, entry| {
            first += if row == column { share * entry } else { 0.0 };
            second += share * entry * entry;
        });
        let centre = pooled(rules, |node| node);
        let variance = pooled(rules, |node| (node - centre).powi(2));
        let lean = slope(pooled(rules, |node| (node - centre).powi(3)), variance, second);
        let linear = first - centre;
        Self {
            centre,
            variance,
            lean,
            exact: [linear, second - centre * (2.0 * first - centre) - lean * linear - variance],
        }
    }

    fn at(&self, node: f64) -> [f64; 2] {
        let linear = node - self.centre;
        [linear, linear * (linear - self.lean) - self.variance]
    }

    /// The mean of `function` over the spectrum, and its standard error.
    fn mean(&self, rules: &Rules, function: impl Fn(f64) -> f64) -> [f64; 2] {
        let size = self.variance + self.centre * self.centre;
        let slopes = [0, 1].map(|k| {
            let covariance = pooled(rules, |node| self.at(node)[k] * function(node));
            slope(covariance, pooled(rules, |node| self.at(node)[k].powi(2)), size.powi(k as i32 + 1))
        });
        let explained = |at: [f64; 2]| slopes[0] * at[0] + slopes[1] * at[1];
        let rests: Vec<f64> = rules
            .chunks(1)
            .map(|rule| pooled(rule, |node| function(node) - explained(self.at(node))))
            .collect();
        let count = rests.len() as f64;
        let mean = rests.iter().sum::<f64>() / count;
        let variance = rests.iter().map(|rest| (rest - mean).powi(2)).sum::<f64>() / (count - 1.0);
        [mean + explained(self.exact), (variance / count).sqrt()]
    }
}
