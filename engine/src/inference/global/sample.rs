//! The data of a global statistic, and the plain kernel that sums them over links.

use moranspec_core::sums::{Pairing, ScoreSums};

use super::{DataSums, GlobalStatistic};
use crate::data::{Variable, dot};
use crate::weights::{Graph, Islands, LinkForm, Weights};
use crate::{Error, Result};

/// The units whose values go into the mean and the other sums of the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    /// All, so that a missing value is an error.
    All,
    /// Those with a value. Rows that meet a missing one are left out of the sum over links.
    Present,
    /// Those with neighbours.
    Linked,
}

/// The one or two variables of a statistic, measured as it requires.
#[derive(Clone, Debug)]
pub struct Sample {
    form: LinkForm,
    counted: Counted,
    variables: Vec<Variable>,
}

impl Sample {
    /// Reads `values`, which hold the variables end to end.
    pub fn new(
        statistic: &dyn GlobalStatistic,
        graph: &Graph,
        values: &[f64],
        counted: Counted,
    ) -> Result<Self> {
        let form = statistic.form();
        let origin = statistic.origin();
        let units = graph.len();
        Error::unless_length(form.variables() * units, values.len())?;
        let read = |index: usize| {
            let values = &values[index * units..][..units];
            match counted {
                Counted::All => Variable::new(values, units, origin),
                Counted::Present => Variable::over(values, units, origin, |unit| !values[unit].is_nan()),
                Counted::Linked => {
                    Variable::over(values, units, origin, |unit| Islands::LeftOut.counts(graph, unit))
                }
            }
        };
        Ok(Self { form, counted, variables: (0..form.variables()).map(read).collect::<Result<_>>()? })
    }

    /// The variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variable of the unit that gives a link its weight.
    pub fn own(&self) -> &Variable {
        &self.variables[0]
    }

    /// The variable of its neighbour.
    pub fn other(&self) -> &Variable {
        &self.variables[self.variables.len() - 1]
    }

    /// Their sums.
    pub fn sums(&self) -> DataSums {
        DataSums { own: self.own().summary, other: self.other().summary }
    }

    /// The weighted sum of the links' terms.
    pub fn link_sum(&self, graph: &Graph) -> f64 {
        let own = self.own().values.as_slice();
        let value = |unit: usize| own[unit];
        let lags = |values: &[f64], rows: std::ops::Range<usize>| -> Vec<f64> {
            rows.map(|unit| graph.row(unit).map(|(neighbour, weight)| weight * values[neighbour]).sum())
                .collect()
        };
        let other = self.other().values.as_slice();
        let over = |rows: std::ops::Range<usize>| match self.form {
            // Naming each pairing lets the compiler keep the choice out of the loop.
            LinkForm::Product => ScoreSums::over_rows(graph, rows, Pairing::Product, value).pairs,
            LinkForm::SquaredDifference => {
                ScoreSums::over_rows(graph, rows, Pairing::SquaredDifference, value).pairs
            }
            LinkForm::Cross => dot(&own[rows.clone()], &lags(other, rows)),
            LinkForm::Lags => dot(&lags(own, rows.clone()), &lags(other, rows)),
        };
        let has_missing = |variable: &Variable| variable.summary.spread.count < graph.len();
        if self.counted == Counted::Present && self.variables.iter().any(has_missing) {
            return (0..graph.len()).map(|unit| over(unit..unit + 1)).filter(|row| !row.is_nan()).sum();
        }
        over(0..graph.len())
    }
}
