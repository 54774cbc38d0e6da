//! Tests pairs of variables that are complete on one set of units.

use faer::{Mat, MatRef};
use moranspec_core::Error as CoreError;

use super::Variables;
use super::bands::{BandSpectrum, Bands};
use super::effective_size::CorrelationTest;
use crate::data::Variable;
use crate::runtime::memory;
use crate::statistics::bivariate::Squares;
use crate::weights::{Graph, LinkForm, PreparedWeights, Weights};
use crate::{Error, Result, Run};

/// The most values in a block of variables, which is all of a sparse table that is ever dense...
const BLOCK_VALUES: usize = 1 << 22;
/// ...and the most variables, so that a product of two blocks soon ends.
const BLOCK_VARIABLES: usize = 512;
const FEWEST_UNITS: usize = 4;

/// Variables are scaled to length 1.
const UNIT_LENGTHS: Squares = Squares { x: 1.0, y: 1.0 };

/// The test of one pair.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// Pearson's correlation.
    pub correlation: f64,
    /// Lee's L.
    pub lee: f64,
    /// The test of the correlation.
    pub test: CorrelationTest,
    /// See [`CorrelationTest::skewed_p_value`].
    pub skewed_p_value: f64,
    /// Whether both variables are smoother than the bands can resolve, so that the p-value is too small.
    pub is_too_smooth: bool,
}

/// The units that some variables share, in an order that keeps neighbours in cache.
pub(super) struct PairedUnits {
    units: Vec<u32>,
    weights: Graph<'static>,
    row_squares: f64,
    bands: Bands,
}

/// Some variables of one side, with their spectra on a sample.
pub(super) struct Side<'a> {
    source: &'a Variables<'a>,
    variables: &'a [usize],
    spectra: Vec<BandSpectrum>,
}

/// Successive variables of a side, each end to end.
#[derive(Default)]
struct VariableBlock {
    values: Vec<f64>,
    lags: Vec<f64>,
    shares: Vec<f64>,
    skewness: Vec<f64>,
}

impl PairedUnits {
    /// The units that are not `is_missing`, unless too few of them are linked.
    pub fn new(run: &Run, weights: &PreparedWeights, is_missing: &[bool]) -> Result<Option<Self>> {
        let mut units = weights.stored.compact_order();
        units.retain(|&unit| !is_missing[unit as usize]);
        if units.len() < FEWEST_UNITS {
            return Ok(None);
        }
        let weights = weights.matrix_among(&units, LinkForm::Lags)?;
        weights.require_non_negative("A test of association")?;
        let Ok(row_squares) = weights.squared_row_sums() else { return Ok(None) };
        Ok(Some(Self { bands: Bands::new(run, &weights)?, units, weights, row_squares }))
    }

    /// A variable, centred and of length 1; or zeros if it is constant.
    fn vector(&self, source: &Variables, variable: usize) -> Result<Vec<f64>> {
        match Variable::centred(&source.read(variable, &self.units)?, self.units.len()) {
            Ok(variable) if !variable.summary.is_rounding_error => {
                let scale = variable.squares().sqrt().recip();
                Ok(variable.values.iter().map(|value| value * scale).collect())
            }
            Ok(_) | Err(Error::Core(CoreError::Constant)) => Ok(vec![0.0; self.units.len()]),
            Err(error) => Err(error),
        }
    }

    /// Finds the spectra of some `variables`.
    pub fn side<'a>(&self, run: &Run, source: &'a Variables, variables: &'a [usize]) -> Result<Side<'a>> {
        let spectra =
            self.bands.spectra(run, variables.len(), &|index| self.vector(source, variables[index]))?;
        Ok(Side { source, variables, spectra })
    }

    fn block(&self, side: &Side, first: usize, size: usize) -> Result<VariableBlock> {
        let mut block = VariableBlock::default();
        for (&variable, spectrum) in side.variables.iter().zip(&side.spectra).skip(first).take(size) {
            let vector = self.vector(side.source, variable)?;
            let cubes: f64 = vector.iter().map(|value| value.powi(3)).sum();
            let is_constant = vector.iter().all(|&value| value == 0.0);
            block.skewness.push(if is_constant { f64::NAN } else { cubes * (vector.len() as f64).sqrt() });
            block.lags.extend(self.weights.lag(&vector));
            block.shares.extend(&spectrum.shares);
            block.values.extend(vector);
        }
        Ok(block)
    }

    /// Gives `record` each pair that can be tested, with the numbers of its variables. Without a `right`
    /// side, the pairs are those within the `left`.
    pub fn test_pairs(
        &self,
        run: &Run,
        left: &Side,
        right: Option<&Side>,
        mut record: impl FnMut(usize, usize, Pair),
    ) -> Result<()> {
        let units = self.weights.len();
        let size = (BLOCK_VALUES / units).clamp(1, BLOCK_VARIABLES);
        let widest = size.min(left.variables.len().max(right.map_or(0, |right| right.variables.len())));
        memory::require((64 * units * widest + 32 * widest * widest) as f64, "A block of variables")?;
        let is_triangle = right.is_none();
        let right = right.unwrap_or(left);
        for left_first in (0..left.variables.len()).step_by(size) {
            let x = self.block(left, left_first, size)?;
            for right_first in (if is_triangle { left_first } else { 0 }..right.variables.len()).step_by(size)
            {
                run.report(left_first as f64 / left.variables.len() as f64)?;
                let y = self.block(right, right_first, size)?;
                let correlations = products(&x, &y, |block| &block.values);
                let lag_products = products(&x, &y, |block| &block.lags);
                let variances = products(&x, &y, |block| &block.shares);
                for (i, j) in (0..x.skewness.len()).flat_map(|i| (0..y.skewness.len()).map(move |j| (i, j))) {
                    let (own, other) = (left_first + i, right_first + j);
                    let skewness_product = x.skewness[i] * y.skewness[j];
                    if skewness_product.is_nan() || is_triangle && other <= own {
                        continue;
                    }
                    let correlation = correlations[(i, j)].clamp(-1.0, 1.0);
                    let test = CorrelationTest::new(correlation, variances[(i, j)], units);
                    let pair = Pair {
                        correlation,
                        lee: UNIT_LENGTHS.lee(lag_products[(i, j)], units as f64, self.row_squares),
                        test,
                        skewed_p_value: test.skewed_p_value(skewness_product),
                        is_too_smooth: left.spectra[own].is_too_smooth && right.spectra[other].is_too_smooth,
                    };
                    record(left.variables[own], right.variables[other], pair);
                }
            }
        }
        Ok(())
    }
}

/// The inner product of one `field` of each variable of `x` with that of each of `y`.
fn products(x: &VariableBlock, y: &VariableBlock, field: fn(&VariableBlock) -> &[f64]) -> Mat<f64> {
    let [x, y] = [x, y].map(|block| {
        let variables = block.skewness.len();
        MatRef::from_column_major_slice(field(block), field(block).len() / variables, variables)
    });
    x.transpose() * y
}
