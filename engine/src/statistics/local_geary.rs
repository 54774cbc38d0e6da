//! Local Geary, averaged over one or more variables.

use std::cmp::Ordering;

use moranspec_core::inference::{Moments, Tail};
use moranspec_core::local::{self, Neighbourhood, Quadrant};

use crate::Result;
use crate::data::{Labels, Origin, Variable, exact_mean};
use crate::inference::local::{
    Affine, ClusterStatistic, Likeness, LinearForm, LocalStatistic, Term, UnitTest,
};
use crate::weights::{Graph, LinkForm, PreparedWeights, Weights};

/// Local Geary of complete variables. Under permutation, those of a unit move together.
pub struct LocalGeary<'a> {
    graph: Graph<'a>,
    clustered_tail: Tail,
    raw: &'a [f64],
    standardised: Vec<Vec<f64>>,
    /// What the sum over the variables is divided by.
    divisor: f64,
    is_rounding_error: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    HighHigh,
    LowLow,
    OtherPositive,
    Negative,
}

const CLASSES: [Class; 4] = [Class::HighHigh, Class::LowLow, Class::OtherPositive, Class::Negative];

impl<'a> LocalGeary<'a> {
    /// `values` holds the variables end to end.
    pub fn new(weights: &'a PreparedWeights, values: &'a [f64]) -> Result<Self> {
        Self::about(weights, values, Origin::Mean)
    }

    /// As [`new`](Self::new), where the `origin` parts high values from low ones.
    pub fn about(weights: &'a PreparedWeights, values: &'a [f64], origin: Origin) -> Result<Self> {
        let form = LinkForm::SquaredDifference;
        let units = weights.units();
        let variables: Vec<Variable> =
            values.chunks(units).map(|x| Variable::new(x, units, origin)).collect::<Result<_>>()?;
        Ok(Self {
            graph: weights.matrix_for(form)?,
            clustered_tail: weights.style.clustered_tail(form, Tail::Lower),
            raw: values,
            divisor: variables.len() as f64,
            standardised: variables.iter().map(Variable::standardised).collect(),
            is_rounding_error: variables.iter().any(|variable| variable.summary.is_rounding_error),
        })
    }

    /// Averages over so many `terms` of a formula instead, each of which may have several columns.
    pub fn over_terms(self, terms: usize) -> Self {
        Self { divisor: terms as f64, ..self }
    }

    fn squares(&self, unit: usize) -> f64 {
        self.standardised.iter().map(|z| z[unit] * z[unit]).sum()
    }

    /// spdep goes by the quadrant alone, and calls a unit on an axis negative.
    fn spdep_classes(&self, tests: &[UnitTest]) -> Labels {
        let mean = exact_mean(self.raw.iter().copied());
        let centred: Vec<f64> = self.raw.iter().map(|value| value - mean).collect();
        let lags = self.graph.lag(&centred);
        let class = |unit: usize| match Quadrant::of(centred[unit], lags[unit]) {
            _ if centred[unit] == 0.0 || lags[unit] == 0.0 => Class::Negative,
            Quadrant::HighHigh => Class::HighHigh,
            Quadrant::LowLow => Class::LowLow,
            Quadrant::LowHigh => Class::OtherPositive,
            Quadrant::HighLow => Class::Negative,
        };
        let classes = tests.iter().enumerate().map(|(unit, test)| test.is_tested().then(|| class(unit)));
        Labels::new(&["High-High", "Low-Low", "Other Positive", "Negative"], CLASSES, classes)
    }
}

impl LocalStatistic for LocalGeary<'_> {
    fn graph(&self) -> &Graph<'_> {
        &self.graph
    }

    fn is_rounding_error(&self) -> bool {
        self.is_rounding_error
    }

    fn value(&self, unit: usize) -> f64 {
        self.standardised.iter().map(|z| local::geary(&self.graph, unit, |j| z[j], self.divisor)).sum()
    }

    fn moments(&self, _unit: usize) -> Option<Moments<f64>> {
        None
    }

    /// `(a - b)² = a² - 2ab + b²`, so apart from a constant the statistic is linear in b and b².
    fn linear_form(&self) -> LinearForm<'_> {
        let mut features = self.standardised.clone();
        features.push((0..self.graph.len()).map(|unit| self.squares(unit)).collect());
        let form = LinearForm::mixed(features, |unit, feature| {
            self.standardised.get(feature).map_or(1.0, |z| -2.0 * z[unit])
        });
        if self.standardised.len() == 1 { form.of_terms(Term::SquaredDifference, self.raw) } else { form }
    }

    fn rest(&self, unit: usize) -> Affine {
        let share = 1.0 / self.divisor;
        let weight = Neighbourhood::of(&self.graph, unit, |_| 0.0).weight;
        Affine { factor: share, offset: share * weight * self.squares(unit) }
    }

    fn spdep_labels(&self, tests: &[UnitTest]) -> Vec<(&'static str, Labels)> {
        if self.standardised.len() == 1 {
            return vec![("cluster", self.spdep_classes(tests))];
        }
        let side = |test: &UnitTest| test.normal.z.partial_cmp(&0.0);
        let sides = [Ordering::Less, Ordering::Greater, Ordering::Equal];
        vec![("cluster", Labels::new(&["Positive", "Negative", "Undefined"], sides, tests.iter().map(side)))]
    }
}

impl ClusterStatistic for LocalGeary<'_> {
    fn clustered_tail(&self) -> Tail {
        self.clustered_tail
    }

    /// High and low are those of the first variable.
    fn clusters(&self, likeness: &[Likeness]) -> Labels {
        let values = &self.standardised[0];
        let lags = self.graph.lag(values);
        let class = |unit: usize| match Quadrant::of(values[unit], lags[unit]) {
            _ if likeness[unit] == Likeness::Unlike => Class::Negative,
            Quadrant::HighHigh => Class::HighHigh,
            Quadrant::LowLow => Class::LowLow,
            Quadrant::HighLow | Quadrant::LowHigh => Class::OtherPositive,
        };
        let classes = (0..values.len()).map(|unit| Some(class(unit)));
        Labels::new(&["High-High", "Low-Low", "Other positive", "Negative"], CLASSES, classes)
    }
}
