//! A unit's own value times the lag of another variable: the local bivariate Moran, and for 0/1
//! values the local join counts of Anselin and Li (2019, Journal of Geographical Systems 21, 189-210).

use moranspec_core::inference::Moments;
use moranspec_core::local::Neighbourhood;

use super::bivariate::Scaling;
use super::quadrants::Scatter;
use crate::data::{Labels, Variable};
use crate::inference::local::{Affine, LinearForm, LocalStatistic, UnitTest};
use crate::weights::{Graph, Islands, LinkForm, PreparedWeights};
use crate::{Error, Result};

/// `own_i Σ w_ij other_j`. Under permutation only the other variable moves.
pub struct LocalProduct<'a> {
    graph: Graph<'a>,
    own: Vec<f64>,
    other: Vec<f64>,
    /// The product of the two units of measurement, which keeps large ones out of the kernels.
    scale: f64,
    /// The two variables as they were given, unless they are marks, which have no quadrants.
    raw: Option<[&'a [f64]; 2]>,
    is_rounding_error: bool,
}

impl<'a> LocalProduct<'a> {
    /// The local bivariate Moran of `x` against the lag of `y`.
    pub fn moran(weights: &'a PreparedWeights, x: &'a [f64], y: &'a [f64], scaling: Scaling) -> Result<Self> {
        let raw = Some([x, y]);
        let x = Variable::centred(x, weights.units())?;
        let y = Variable::centred(y, weights.units())?;
        Ok(Self {
            graph: weights.matrix_for(LinkForm::Cross)?,
            own: x.standardised(),
            other: y.standardised(),
            scale: match scaling {
                Scaling::Standardised => 1.0,
                Scaling::Centred => x.summary.standard_deviation() * y.summary.standard_deviation(),
            },
            raw,
            is_rounding_error: x.summary.is_rounding_error || y.summary.is_rounding_error,
        })
    }

    /// For each unit that has a 1 in `own`, the number of its neighbours that have a 1 in `other`.
    pub fn joins(weights: &'a PreparedWeights, own: &[f64], other: &[f64]) -> Result<Self> {
        Error::unless_length(weights.units(), own.len())?;
        Error::unless_length(weights.units(), other.len())?;
        let graph = weights.matrix_for(LinkForm::Cross)?;
        graph.require_binary("A local join count")?;
        let (own, other) = (own.to_vec(), other.to_vec());
        Ok(Self { graph, own, other, scale: 1.0, raw: None, is_rounding_error: false })
    }

    fn row(&self, unit: usize) -> Neighbourhood<f64> {
        Neighbourhood::of(&self.graph, unit, |j| self.other[j])
    }
}

impl LocalStatistic for LocalProduct<'_> {
    fn graph(&self) -> &Graph<'_> {
        &self.graph
    }

    fn is_rounding_error(&self) -> bool {
        self.is_rounding_error
    }

    fn value(&self, unit: usize) -> f64 {
        let is_unmarked = self.raw.is_none() && self.own[unit] == 0.0;
        if is_unmarked { 0.0 } else { self.scale * self.own[unit] * self.row(unit).whole_lag() }
    }

    fn moments(&self, _unit: usize) -> Option<Moments<f64>> {
        None
    }

    fn linear_form(&self) -> LinearForm<'_> {
        let form = LinearForm::lag(self.other.clone());
        if self.raw.is_some() { form } else { form.only_at(&self.own) }
    }

    fn rest(&self, unit: usize) -> Affine {
        let factor = self.scale * self.own[unit];
        Affine { factor, offset: factor * Neighbourhood { lag: 0.0, ..self.row(unit) }.whole_lag() }
    }

    fn spdep_labels(&self, tests: &[UnitTest]) -> Vec<(&'static str, Labels)> {
        let Some([values, lagged]) = self.raw else { return Vec::new() };
        Scatter { graph: &self.graph, values, lagged }
            .quadrants(Islands::Counted, &|unit| tests[unit].is_tested())
    }
}
