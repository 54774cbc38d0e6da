//! The local G of Getis and Ord: Gi, or Gi* if the weights link units to themselves.

use moranspec_core::inference::{Alternative, Moments, Tail};
use moranspec_core::local::Neighbourhood;

use crate::data::{Labels, Variable};
use crate::inference::local::{
    self, Affine, ClusterMap, ClusterStatistic, Inference, LagShape, Likeness, LinearForm, LocalNull,
    LocalStatistic, LocalTable, MapTest, OwnLink, Term, UnitTest,
};
use crate::weights::{Graph, Islands, LinkForm, PreparedWeights, Weights};
use crate::{Result, Run};

/// The lag of the centred values. G is a rising function of it if no value is negative, and the lag
/// can be tested whatever their signs.
struct Lags<'a> {
    graph: Graph<'a>,
    raw: &'a [f64],
    variable: Variable,
    rows: Vec<Neighbourhood<f64>>,
    is_starred: bool,
    own_link: OwnLink,
}

/// The z of Gi*. Its test holds a unit's own value fixed, and so needs no links from units to themselves.
struct HotSpots<'a> {
    graph: &'a Graph<'a>,
    raw: &'a [f64],
    variable: Variable,
    deviates: Vec<f64>,
}

/// Local G at every unit.
#[derive(Clone, Debug)]
pub struct GetisTable {
    /// G and its tests. G and its moments are NaN if any value is negative.
    pub table: LocalTable,
    /// The z of each unit by its exact moments, whatever the inference.
    pub deviates: Vec<f64>,
    /// How far the exact moments can be trusted.
    pub shape: LagShape,
    /// Whether this is Gi*.
    pub is_starred: bool,
}

/// Computes and tests G. `islands` says whether their values enter its denominator.
pub fn analyse(
    weights: &PreparedWeights,
    values: &[f64],
    islands: Islands,
    own_link: OwnLink,
    inference: Inference,
) -> Result<GetisTable> {
    let lags = Lags::new(weights.matrix_for(LinkForm::Product)?, values, own_link)?;
    let mut table = local::analyse(&lags, inference)?;
    lags.turn_into_shares(&mut table, islands);
    let shape = LagShape::of(&lags.variable.values, &lags.variable.summary.spread, &lags.rows);
    Ok(GetisTable { table, deviates: lags.deviates(), shape, is_starred: lags.is_starred })
}

/// Hot and cold spots by Gi*, whose z are the map's values. `Greater` means high neighbours.
pub fn cluster_map(
    run: &Run,
    weights: &PreparedWeights,
    values: &[f64],
    null: LocalNull,
    test: MapTest,
) -> Result<ClusterMap> {
    local::cluster_map(run, &HotSpots::new(&weights.stored, values)?, null, test)
}

impl<'a> Lags<'a> {
    fn new(graph: Graph<'a>, raw: &'a [f64], own_link: OwnLink) -> Result<Self> {
        let variable = Variable::centred(raw, graph.len())?;
        let rows: Vec<_> =
            (0..graph.len()).map(|unit| Neighbourhood::of(&graph, unit, |j| variable.values[j])).collect();
        let is_starred = rows.iter().any(|row| row.own_weight != 0.0);
        Ok(Self { graph, raw, variable, rows, is_starred, own_link })
    }

    fn exact_moments(&self, unit: usize) -> Moments<f64> {
        let spread = &self.variable.summary.spread;
        if self.is_starred {
            self.rows[unit].total_lag_moments(spread)
        } else {
            self.rows[unit].lag_moments(spread)
        }
    }

    fn deviate(&self, unit: usize) -> f64 {
        self.exact_moments(unit).test(self.value(unit), Alternative::TwoSided).map_or(f64::NAN, |test| test.z)
    }

    fn deviates(&self) -> Vec<f64> {
        (0..self.rows.len()).map(|unit| self.deviate(unit)).collect()
    }

    /// Restates the lags and their moments as G: the raw lag's share of the total of the values.
    fn turn_into_shares(&self, table: &mut LocalTable, islands: Islands) {
        let counted = |unit: usize| {
            let is_counted = islands == Islands::Counted || self.rows[unit].weight_squares > 0.0;
            if is_counted { self.raw[unit] } else { 0.0 }
        };
        let has_negatives = self.raw.iter().any(|&value| value < 0.0);
        let total = if has_negatives { f64::NAN } else { (0..self.raw.len()).map(counted).sum() };
        let measure = self.variable.summary.measure;
        let mean = -measure.apply(0.0);
        for (unit, raw_lag) in self.graph.lag(self.raw).into_iter().enumerate() {
            let total = if self.is_starred { total } else { total - counted(unit) };
            let factor = 1.0 / (measure.scale() * total);
            let normal = &mut table.tests[unit].normal;
            normal.statistic = raw_lag / total;
            normal.expectation = factor * (normal.expectation + mean * self.graph.row_sum(unit));
            normal.variance *= factor * factor;
            table.values[unit] = normal.statistic;
        }
    }
}

impl LocalStatistic for Lags<'_> {
    fn graph(&self) -> &Graph<'_> {
        &self.graph
    }

    fn is_rounding_error(&self) -> bool {
        self.variable.summary.is_rounding_error
    }

    fn value(&self, unit: usize) -> f64 {
        self.rows[unit].whole_lag()
    }

    fn moments(&self, unit: usize) -> Option<Moments<f64>> {
        Some(self.exact_moments(unit))
    }

    fn linear_form(&self) -> LinearForm<'_> {
        let form = LinearForm::lag(self.variable.values.clone());
        match self.own_link {
            OwnLink::Fixed => form.of_terms(Term::Value, self.raw),
            OwnLink::Drawn => form.drawing_own_links(),
        }
    }

    fn rest(&self, unit: usize) -> Affine {
        let own_term = Neighbourhood { lag: 0.0, ..self.rows[unit] }.whole_lag();
        Affine { factor: 1.0, offset: if self.own_link == OwnLink::Fixed { own_term } else { 0.0 } }
    }

    fn spdep_labels(&self, tests: &[UnitTest]) -> Vec<(&'static str, Labels)> {
        let is_high = |(unit, test): (usize, &UnitTest)| test.is_tested().then(|| self.deviate(unit) > 0.0);
        vec![("cluster", Labels::new(&["Low", "High"], [false, true], tests.iter().enumerate().map(is_high)))]
    }
}

impl<'a> HotSpots<'a> {
    fn new(graph: &'a Graph<'a>, raw: &'a [f64]) -> Result<Self> {
        let lags = Lags::new(graph.with_own_links()?, raw, OwnLink::Fixed)?;
        Ok(Self { graph, raw, deviates: lags.deviates(), variable: lags.variable })
    }
}

impl LocalStatistic for HotSpots<'_> {
    fn graph(&self) -> &Graph<'_> {
        self.graph
    }

    fn is_rounding_error(&self) -> bool {
        self.variable.summary.is_rounding_error
    }

    fn value(&self, unit: usize) -> f64 {
        self.deviates[unit]
    }

    fn moments(&self, _: usize) -> Option<Moments<f64>> {
        None
    }

    fn linear_form(&self) -> LinearForm<'_> {
        LinearForm::lag(self.variable.values.clone()).of_terms(Term::Value, self.raw)
    }

    /// A map asks only whether the statistic rises with the form.
    fn rest(&self, _: usize) -> Affine {
        Affine { factor: 1.0, offset: 0.0 }
    }

    fn spdep_labels(&self, _: &[UnitTest]) -> Vec<(&'static str, Labels)> {
        Vec::new()
    }
}

impl ClusterStatistic for HotSpots<'_> {
    fn clustered_tail(&self) -> Tail {
        Tail::Upper
    }

    /// The test holds a unit's own value fixed, so its z, which does not, may have the other sign.
    fn clusters(&self, likeness: &[Likeness]) -> Labels {
        Labels::new(&["Hot", "Cold"], [Likeness::Alike, Likeness::Unlike], likeness.iter().copied().map(Some))
    }
}
