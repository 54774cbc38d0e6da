//! Local Moran and local Geary, with their moments and conditional permutation tests.

mod blocks;
mod conditional;
mod draws;
mod searched;
mod tabled;

use moranspec_core::centre::Spread;
use moranspec_core::inference::{Alternative, Test};
use moranspec_core::local::{self, Neighbourhood, Simulated};
use moranspec_core::weights::Weights;

pub use conditional::Plan;

use crate::global::or_untested;
use crate::graph::Graph;
use crate::variable::Variable;
use crate::{Result, Run};
use conditional::Linear;

/// A centred value this small, of a spread scaled to 1, is the mean itself up to rounding.
const AT_MEAN: f64 = 4.0 * f64::EPSILON;

/// Local Moran of one variable, in which NaN marks a missing value.
pub struct LocalMoran<'a> {
    graph: &'a Graph<'a>,
    variable: Variable,
    /// What the statistic is divided by.
    variance: f64,
    kurtosis: f64,
    /// The sums over all values that are not missing, islands included.
    spread: Spread<f64>,
    sums: Vec<Neighbourhood<f64>>,
}

impl<'a> LocalMoran<'a> {
    /// With `is_sample_variance` the divisor is n - 1. With `skips_islands` the mean and variance
    /// are those of the linked units.
    pub fn new(
        graph: &'a Graph<'a>,
        values: &[f64],
        is_sample_variance: bool,
        skips_islands: bool,
    ) -> Result<Self> {
        let is_counted = |unit: usize| !(skips_islands && graph.neighbours(unit).is_empty());
        let mut variable =
            Variable::over(values, graph.len(), |unit| is_counted(unit) && !values[unit].is_nan())?;
        variable.centred.iter_mut().filter(|value| value.abs() < AT_MEAN).for_each(|value| *value = 0.0);
        let divisor = ((0..graph.len()).filter(|&unit| is_counted(unit)).count()
            - usize::from(is_sample_variance)) as f64;
        Ok(Self {
            graph,
            variance: variable.spread.squares / divisor,
            kurtosis: variable.spread.kurtosis(divisor),
            spread: Spread::of(variable.centred.iter().copied().filter(|value| !value.is_nan())),
            sums: (0..graph.len())
                .map(|unit| Neighbourhood::of(graph, unit, |j| variable.centred[j]))
                .collect(),
            variable,
        })
    }

    /// Whether the values differ by rounding error only.
    pub fn is_rounding_error(&self) -> bool {
        self.variable.centre.is_rounding_error()
    }

    /// The statistic of `unit`.
    pub fn statistic(&self, unit: usize) -> f64 {
        self.sums[unit].moran(self.variance)
    }

    /// The test of `unit` by exact moments, with its own value held fixed or not. As in spdep,
    /// conditional moments always use the divisor n.
    pub fn test(&self, unit: usize, is_conditional: bool, alternative: Alternative) -> Test<f64> {
        let (sums, statistic) = (&self.sums[unit], self.statistic(unit));
        let moments = if is_conditional {
            sums.conditional_moments(&self.spread, self.spread.squares / self.graph.len() as f64)
        } else {
            sums.total_moments(self.spread.count as f64, self.kurtosis, self.own_term(unit))
        };
        or_untested(moments.test(statistic, alternative), statistic, moments)
    }

    /// The simulated null of each unit that has one.
    pub fn simulate(&self, run: &Run, plan: Plan) -> Result<Vec<Option<Simulated>>> {
        let features = vec![self.variable.centred.clone()];
        let mut nulls = Linear { graph: self.graph, features, coefficient: &|_, _| 1.0, is_lag: true }
            .simulate(run, plan)?;
        for (unit, null) in nulls.iter_mut().enumerate() {
            *null = null.map(|lag| lag.mapped(self.sums[unit].value / self.variance, self.own_term(unit)));
        }
        Ok(nulls)
    }

    fn own_term(&self, unit: usize) -> f64 {
        Neighbourhood { lag: 0.0, ..self.sums[unit] }.moran(self.variance)
    }
}

/// Local Geary, averaged over one or more variables.
pub struct LocalGeary<'a> {
    graph: &'a Graph<'a>,
    /// The standardised variables.
    variables: Vec<Vec<f64>>,
    /// Whether some variable differs by rounding error only.
    pub is_rounding_error: bool,
}

impl<'a> LocalGeary<'a> {
    /// `values` holds the variables end to end.
    pub fn new(graph: &'a Graph<'a>, values: &[f64]) -> Result<Self> {
        let variables: Vec<Variable> =
            values.chunks(graph.len()).map(|x| Variable::new(x, graph.len())).collect::<Result<_>>()?;
        let is_rounding_error = variables.iter().any(|variable| variable.centre.is_rounding_error());
        Ok(Self {
            graph,
            variables: variables.iter().map(Variable::standardised).collect(),
            is_rounding_error,
        })
    }

    /// The statistic of `unit`.
    pub fn statistic(&self, unit: usize) -> f64 {
        self.variables
            .iter()
            .map(|z| local::geary(self.graph, unit, |j| z[j], self.variables.len() as f64))
            .sum()
    }

    /// The simulated null of each unit that has one. The variables of a unit move together.
    pub fn simulate(&self, run: &Run, plan: Plan) -> Result<Vec<Option<Simulated>>> {
        // (a - b)² = a² - 2ab + b², so apart from a constant the statistic is linear in b and b².
        let squares: Vec<f64> = (0..self.graph.len())
            .map(|unit| self.variables.iter().map(|z| z[unit] * z[unit]).sum())
            .collect();
        let coefficient =
            |unit: usize, feature: usize| self.variables.get(feature).map_or(1.0, |z| -2.0 * z[unit]);
        let features = self.variables.iter().chain([&squares]).cloned().collect();
        let mut nulls = Linear { graph: self.graph, features, coefficient: &coefficient, is_lag: false }
            .simulate(run, plan)?;
        let share = 1.0 / self.variables.len() as f64;
        for (unit, null) in nulls.iter_mut().enumerate() {
            let weight = Neighbourhood::of(self.graph, unit, |_| 0.0).weight;
            *null = null.map(|varying| varying.mapped(share, share * weight * squares[unit]));
        }
        Ok(nulls)
    }
}
