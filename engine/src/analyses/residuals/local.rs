//! The exact distribution of each unit's I of residuals (Tiefelsdorf 2002).

use moranspec_core::inference::Alternative;
use moranspec_core::{Error as CoreError, Real};

use super::RatioTest;
use super::fit::scaled;
use super::ratio_test::CorrelatedErrors;
use crate::data::{Labels, Variable, dot};
use crate::inference::distributions::ratio::{RankTwo, RatioShape, saddlepoint};
use crate::statistics::quadrants::Scatter;
use crate::weights::{Builder, Graph, Islands, PreparedWeights, Style, Weights};
use crate::{Error, Result, Run};

const BLOCK_UNITS: usize = 1024;

/// The residuals of a fit, and the weights by which a unit's I is `e_i (We)_i / e'e`.
pub struct LocalFit<'a> {
    /// Those weights.
    pub graph: Graph<'static>,
    /// The symmetric links before they got their style.
    links: Graph<'static>,
    residuals: Vec<f64>,
    basis: &'a [f64],
}

/// The tests of some units.
#[derive(Clone, Debug)]
pub struct LocalTests {
    /// One for each of them.
    pub tests: Vec<RatioTest>,
    /// Under correlated errors, the eigenvalues of each, laid end to end.
    pub eigenvalues: Vec<f64>,
}

impl<'a> LocalFit<'a> {
    /// As in spdep, the `links` are made symmetric before they get their `style`. A style that depends
    /// on the row or on n is then multiplied by n, and any other gives way to twice the links.
    pub fn new(links: &Graph, style: Style, residuals: &[f64], basis: &'a [f64]) -> Result<Self> {
        let units = links.len();
        Error::unless_length(units, residuals.len())?;
        let needed = basis.len() / units + 3;
        if units < needed {
            return Err(CoreError::TooFew { needed, found: units }.into());
        }
        let symmetric = links.symmetric_part()?;
        let graph = if matches!(style, Style::AsGiven | Style::UnitSum | Style::MinMax) {
            symmetric.mapped(|_, _, weight| 2.0 * weight)
        } else {
            PreparedWeights::new(symmetric.view(), style)?
                .matrix()?
                .mapped(|_, _, weight| units as f64 * weight)
        };
        Ok(Self { graph, links: symmetric, residuals: scaled(residuals), basis })
    }

    /// Tests the `chosen` units. The errors are independent, unless the columns of a `root` L give them
    /// the covariance `LL'`, which takes a dense decomposition for each unit.
    pub fn test(
        &self,
        run: &Run,
        chosen: &[u32],
        root: &[f64],
        alternative: Alternative,
    ) -> Result<LocalTests> {
        let units = self.graph.len();
        if chosen.iter().any(|&unit| unit as usize >= units) {
            return Err(Error::UnknownSelection);
        }
        let lags = self.graph.lag(&self.residuals);
        let squares = dot(&self.residuals, &self.residuals);
        let test_unit = |&unit: &u32| {
            let unit = unit as usize;
            let statistic = self.residuals[unit] * lags[unit] / squares;
            let Some(matrix) = self.matrix(unit) else { return RatioTest::untested(statistic) };
            let spectrum = matrix.spectrum();
            let (tail, approximation) = (matrix.exact_tail(statistic), saddlepoint(&spectrum, statistic));
            RatioTest::new(statistic, RatioShape::of(&spectrum), tail, approximation, alternative)
        };
        let blocks: Vec<&[u32]> = chosen.chunks(BLOCK_UNITS).collect();
        let test_block =
            |_: &mut (), block: usize| Ok(blocks[block].iter().map(test_unit).collect::<Vec<_>>());
        let mut tests = run.blocks(blocks.len(), 2000.0 * chosen.len() as f64, || (), test_block)?.concat();
        let mut eigenvalues = Vec::new();
        if !root.is_empty() {
            let errors = CorrelatedErrors::new(root, self.basis, units)?;
            for (done, (test, &unit)) in tests.iter_mut().zip(chosen).enumerate() {
                run.report(done as f64 / chosen.len() as f64)?;
                let statistic = test.normal.statistic;
                let values = errors.eigenvalues(run, &self.row_alone(unit as usize)?, statistic)?;
                if !test.p_exact.is_nan() {
                    *test = RatioTest::correlated(statistic, &values, alternative);
                }
                eigenvalues.extend(values);
            }
        }
        Ok(LocalTests { tests, eigenvalues })
    }

    /// The quadrant of every unit that has neighbours. As in spdep, it does not depend on the style.
    pub fn quadrants(&self) -> Vec<(&'static str, Labels)> {
        let scatter = Scatter { graph: &self.links, values: &self.residuals, lagged: &self.residuals };
        scatter.quadrants(Islands::Counted, &|unit| !self.graph.neighbours(unit).is_empty())
    }

    /// The skewness and the excess kurtosis of the residuals, which the tests take to be normal.
    pub fn departure(&self) -> Result<[f64; 2]> {
        let units = self.residuals.len();
        let Variable { values, summary } = Variable::centred(&self.residuals, units)?;
        let cubes = values.iter().map(|value| value.powi(3)).sum();
        Ok([summary.spread.skewness(cubes), summary.spread.kurtosis(units as f64) - 3.0])
    }

    /// The matrix of `unit`, made of what M leaves of its own axis and of its row. There is none for an
    /// island, or where the model fits either exactly.
    fn matrix(&self, unit: usize) -> Option<RankTwo> {
        let units = self.graph.len();
        let row = || self.graph.row(unit);
        let whole_row: f64 = row().map(|(_, weight)| weight * weight).sum();
        let mut own_squares = 1.0;
        let mut row_squares = whole_row;
        let mut product = row().find(|&(other, _)| other == unit).map_or(0.0, |(_, weight)| weight);
        for vector in self.basis.chunks_exact(units) {
            let lag: f64 = row().map(|(other, weight)| weight * vector[other]).sum();
            own_squares -= vector[unit].squared();
            row_squares -= lag.squared();
            product -= vector[unit] * lag;
        }
        (own_squares > f64::NOISE && row_squares > f64::NOISE * whole_row).then(|| {
            RankTwo::new(product, (own_squares * row_squares).sqrt(), units - self.basis.len() / units)
        })
    }

    fn row_alone(&self, unit: usize) -> Result<Graph<'static>> {
        Builder::from_rows(self.graph.len(), 0, |from, row| {
            row.extend(self.graph.row(from).filter(|_| from == unit));
            Ok(())
        })
    }
}
