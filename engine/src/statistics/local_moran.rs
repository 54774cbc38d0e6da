//! Local Moran.

use moranspec_core::inference::{Moments, Tail};
use moranspec_core::local::{Neighbourhood, Quadrant};
use moranspec_core::sums::Spread;

use super::quadrants::Scatter;
use crate::Result;
use crate::data::{Labels, Origin, Variable};
use crate::inference::local::{
    Affine, ClusterStatistic, LagShape, Likeness, LinearForm, LocalStatistic, Term, UnitTest,
};
use crate::weights::{Graph, Islands, LinkForm, PreparedWeights, Weights};

/// A centred value this small, of a spread scaled to 1, is the mean itself up to rounding.
const AT_MEAN: f64 = 4.0 * f64::EPSILON;

/// The variants of the statistic that spdep offers.
#[derive(Clone, Copy, Debug)]
pub struct MoranOptions {
    /// What the sum of squares is divided by.
    pub divisor: Divisor,
    /// Whether islands go into the mean and the variance.
    pub islands: Islands,
    /// What the exact moments shuffle.
    pub shuffled: Shuffled,
    /// What parts high values from low ones. The exact moments are those about the mean.
    pub origin: Origin,
}

impl MoranOptions {
    /// spdep's defaults.
    pub const USUAL: Self = Self {
        divisor: Divisor::Units,
        islands: Islands::Counted,
        shuffled: Shuffled::Others,
        origin: Origin::Mean,
    };
}

/// The divisor of a variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Divisor {
    /// n.
    Units,
    /// n - 1.
    UnitsLessOne,
}

/// The values that move under the null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shuffled {
    /// All but the unit's own.
    Others,
    /// All.
    All,
}

/// Local Moran of one variable, in which NaN marks a missing value.
pub struct LocalMoran<'a> {
    graph: Graph<'a>,
    clustered_tail: Tail,
    options: MoranOptions,
    raw: &'a [f64],
    variable: Variable,
    /// What the statistic is divided by.
    variance: f64,
    kurtosis: f64,
    /// The sums over all values that are not missing, islands included.
    spread: Spread<f64>,
    rows: Vec<Neighbourhood<f64>>,
}

impl<'a> LocalMoran<'a> {
    /// Centres `values` and sums each unit's row.
    pub fn new(weights: &'a PreparedWeights, values: &'a [f64], options: MoranOptions) -> Result<Self> {
        let graph = weights.matrix_for(LinkForm::Product)?;
        let units = graph.len();
        let is_counted = |unit: usize| options.islands.counts(&graph, unit);
        let mut variable =
            Variable::over(values, units, options.origin, |unit| is_counted(unit) && !values[unit].is_nan())?;
        variable.values.iter_mut().filter(|value| value.abs() < AT_MEAN).for_each(|value| *value = 0.0);
        let counted = (0..units).filter(|&unit| is_counted(unit)).count();
        let divisor = if options.divisor == Divisor::Units { counted } else { counted - 1 } as f64;
        Ok(Self {
            clustered_tail: weights.style.clustered_tail(LinkForm::Product, Tail::Upper),
            options,
            raw: values,
            variance: variable.squares() / divisor,
            kurtosis: variable.summary.spread.kurtosis(divisor),
            spread: Spread::of(variable.values.iter().copied().filter(|value| !value.is_nan())),
            rows: (0..units).map(|unit| Neighbourhood::of(&graph, unit, |j| variable.values[j])).collect(),
            variable,
            graph,
        })
    }

    /// What decides how far the null of a lag is from normal.
    pub fn shape(&self) -> LagShape {
        LagShape::of(&self.variable.values, &self.spread, &self.rows)
    }

    /// The term of the link from `unit` to itself.
    fn own_term(&self, unit: usize) -> f64 {
        Neighbourhood { lag: 0.0, ..self.rows[unit] }.moran(self.variance)
    }
}

impl LocalStatistic for LocalMoran<'_> {
    fn graph(&self) -> &Graph<'_> {
        &self.graph
    }

    fn is_rounding_error(&self) -> bool {
        self.variable.summary.is_rounding_error
    }

    fn value(&self, unit: usize) -> f64 {
        self.rows[unit].moran(self.variance)
    }

    fn moments(&self, unit: usize) -> Option<Moments<f64>> {
        let row = &self.rows[unit];
        Some(match self.options.shuffled {
            // As in spdep, these always use the divisor n.
            Shuffled::Others => {
                row.conditional_moments(&self.spread, self.spread.squares / self.graph.len() as f64)
            }
            Shuffled::All => row.total_moments(self.spread.count as f64, self.kurtosis, self.own_term(unit)),
        })
    }

    fn linear_form(&self) -> LinearForm<'_> {
        LinearForm::lag(self.variable.values.clone()).of_terms(Term::Value, self.raw)
    }

    fn rest(&self, unit: usize) -> Affine {
        Affine { factor: self.rows[unit].value / self.variance, offset: self.own_term(unit) }
    }

    fn spdep_labels(&self, tests: &[UnitTest]) -> Vec<(&'static str, Labels)> {
        Scatter { graph: &self.graph, values: self.raw, lagged: self.raw }
            .quadrants(self.options.islands, &|unit| tests[unit].is_tested())
    }
}

impl ClusterStatistic for LocalMoran<'_> {
    fn clustered_tail(&self) -> Tail {
        self.clustered_tail
    }

    fn clusters(&self, likeness: &[Likeness]) -> Labels {
        use Quadrant::{HighHigh, HighLow, LowHigh, LowLow};
        let quadrant = |(&value, likeness): (&f64, &Likeness)| match likeness {
            Likeness::Alike => Some(Quadrant::alike(value)),
            Likeness::Unlike => Some(Quadrant::unlike(value)),
        };
        let quadrants = self.variable.values.iter().zip(likeness).map(quadrant);
        Labels::new(
            &["High-High", "Low-Low", "High-Low", "Low-High"],
            [HighHigh, LowLow, HighLow, LowHigh],
            quadrants,
        )
    }
}
