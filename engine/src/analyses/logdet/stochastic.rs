//! Stochastic Lanczos quadrature (Ubaru, Chen and Saad 2017), one pass for all `rho`.

use super::LogDeterminants;
use crate::data::Interval;
use crate::linalg::traces::control_variates::ControlVariates;
use crate::linalg::{GaussRule, Lanczos, SparseSymmetric, Subspace, SymmetricOperator};
use crate::runtime::{Lanes, Stream, WIDE, Wide};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// The relative error falls with the root of units times probes, and this many give about 0.1%.
const UNIT_PROBES: usize = 1_600_000;

/// Gauss rules for the spectrum of a symmetric matrix, which serve any rho.
pub struct Quadrature {
    units: f64,
    rules: Vec<GaussRule>,
    controls: ControlVariates,
}

pub fn log_determinants(
    run: &Run,
    symmetric: &Graph,
    ends: Interval,
    rho: &[f64],
    seed: u64,
) -> Result<LogDeterminants> {
    // The rule's error falls as exp(-4 steps / √condition).
    let nearest = rho.iter().flat_map(|rho| ends.ends().map(|end| 1.0 - rho * end)).fold(1.0, f64::min);
    let steps = ((2.5 * (2.0 / nearest).sqrt()) as usize).clamp(16, 300);
    let quadrature = Quadrature::new(run, symmetric, Quadrature::probes_for(symmetric.len()), steps, seed)?;
    let mut result = LogDeterminants::default();
    for &rho in rho {
        run.check()?;
        let (value, error) = quadrature.at(rho);
        result.values.push(value);
        result.standard_errors.push(error);
    }
    Ok(result)
}

fn trace(rule: &GaussRule, units: f64, function: impl Fn(f64) -> f64) -> f64 {
    units * rule.iter().map(|node| node.weight * function(node.value)).sum::<f64>()
}

impl Quadrature {
    /// As many as an estimate needs to stand by itself.
    pub fn probes_for(units: usize) -> usize {
        (UNIT_PROBES / units).clamp(16, 1024)
    }

    pub fn new(run: &Run, symmetric: &Graph, probes: usize, steps: usize, seed: u64) -> Result<Self> {
        let operator = SparseSymmetric::new(symmetric, 1.0);
        let panels = probes.div_ceil(WIDE);
        let cost = operator.cost() * (panels * steps * WIDE) as f64;
        let rules_of = |(): &mut (), panel: usize| {
            let mut stream = Stream::new(seed, panel as u64);
            let probes = (0..symmetric.len()).map(|_| Wide::from_fn(|_| stream.sign())).collect();
            Lanczos::new(&operator, Subspace::All, probes).quadratures(steps, |_| run.check())
        };
        let rules = run.blocks(panels, cost, || (), rules_of)?.concat();
        // The first two traces are known, and so serve as control variates.
        let mut exact = [0.0; 2];
        operator.for_each_entry(|row, column, entry| {
            exact[0] += if row == column { entry } else { 0.0 };
            exact[1] += entry * entry;
        });
        let units = symmetric.len() as f64;
        let powers =
            |rule| vec![trace(rule, units, |value| value), trace(rule, units, |value| value * value)];
        let controls = ControlVariates::new(&rules.iter().map(powers).collect::<Vec<_>>(), exact);
        Ok(Self { units, rules, controls })
    }

    /// The log-determinant, and its standard error.
    pub fn at(&self, rho: f64) -> (f64, f64) {
        let of_rule = |rule| trace(rule, self.units, |value| (-rho * value).ln_1p());
        self.controls.mean(self.rules.iter().map(of_rule).collect())
    }
}
