//! The steps of an iteration on a block of vectors: a polynomial filter, and Rayleigh-Ritz.

use std::sync::{Mutex, PoisonError};

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par, Side};

use super::dense::solver_failed;
use super::subspace::remove_part;
use super::{Modes, Recurrence, Subspace, SymmetricOperator};
use crate::data::columns;
use crate::runtime::{Lanes, Stream, WIDE, Wide, memory};
use crate::{Result, Run};

/// The residual asked of each vector, as a share of the spectrum's size.
pub(super) const TOLERANCE: f64 = 5e-9;
/// The logarithm of the largest gain; beyond it, one vector would drown the others in rounding.
pub(super) const SAFE_GAIN: f64 = 20.0;
/// The copies of a block that are alive at once.
const COPIES: usize = 7;

/// Eigenvectors from one end inwards.
#[derive(Clone, Debug)]
pub struct Leading {
    /// The eigenvalues and eigenvectors.
    pub modes: Modes,
    /// The largest residual, which is 0 for the dense route.
    pub residual: f64,
    /// Whether every residual met the tolerance.
    pub converged: bool,
}

/// Spare vectors beyond the wanted ones widen the gap that the filter works with.
pub(super) fn block_width(count: usize) -> usize {
    (count + (count / 4).max(WIDE / 2)).next_multiple_of(WIDE)
}

/// Fails unless there is memory to work on a block of this `width` within `subspace`.
pub(super) fn require_memory(units: usize, width: usize, subspace: Subspace) -> Result<()> {
    let columns = COPIES * width + 4 * (units - subspace.dimension(units)) + 2 * WIDE;
    memory::require(8.0 * units as f64 * columns as f64, "So many eigenvectors")
}

/// A block to start from, which depends on no user's seed.
pub(super) fn random(units: usize, width: usize, subspace: Subspace, number: u64) -> Result<Mat<f64>> {
    require_memory(units, width, subspace)?;
    let mut stream = Stream::new(number, 2);
    Ok(Mat::from_fn(units, width, |_, _| stream.uniform() - 0.5))
}

/// Maps the columns of `block`, eight at a time.
pub(super) fn by_panel(
    run: &Run,
    block: Mat<f64>,
    cost: f64,
    map: &(dyn Fn(Vec<Wide>) -> Result<Vec<Wide>> + Sync),
) -> Result<Mat<f64>> {
    let (units, width) = block.shape();
    // Fresh memory for each step would cost more than the arithmetic, so the block is overwritten.
    let shared = Mutex::new(block);
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let map_panel = |_: &mut (), panel: usize| {
        let block = lock();
        let columns: [&[f64]; WIDE] = std::array::from_fn(|lane| block.col_as_slice(panel * WIDE + lane));
        let rows = (0..units).map(|row| Wide::from_fn(|lane| columns[lane][row])).collect();
        drop(block);
        let rows = map(rows)?;
        let mut block = lock();
        for lane in 0..WIDE {
            let column = block.col_as_slice_mut(panel * WIDE + lane);
            column.iter_mut().zip(&rows).for_each(|(entry, row)| *entry = row.0[lane]);
        }
        Ok(())
    };
    run.blocks(width / WIDE, cost, || (), map_panel)?;
    Ok(shared.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// The Chebyshev polynomial that stays small within `radius` of `centre` and grows fastest above.
pub(super) struct Filter<'a, O> {
    pub operator: &'a O,
    pub subspace: Subspace<'a>,
    pub sign: f64,
    pub centre: f64,
    pub radius: f64,
    pub degree: usize,
    /// Known eigenvectors that would grow too much, and are projected out at every step.
    pub removed: Vec<&'a [f64]>,
}

impl<O: SymmetricOperator> Filter<'_, O> {
    pub fn apply(&self, run: &Run, mut current: Vec<Wide>) -> Result<Vec<Wide>> {
        let mut previous = vec![Wide::default(); current.len()];
        for step in 0..self.degree {
            let factor = if step == 0 { 1.0 } else { 2.0 } / self.radius;
            let recurrence = Recurrence {
                product: Wide::splat(self.sign * factor),
                current: Wide::splat(-self.centre * factor),
                previous: Wide::splat(-1.0),
            };
            let sums = self.operator.update(&current, &mut previous, recurrence);
            self.subspace.project_with_total(&mut previous, sums.total);
            self.removed.iter().for_each(|vector| remove_part(&mut previous, vector));
            std::mem::swap(&mut current, &mut previous);
            run.check()?;
        }
        Ok(current)
    }
}

/// The best approximations to eigenpairs within the span of a block, by falling value.
pub(super) struct Ritz {
    pub values: Vec<f64>,
    pub residuals: Vec<f64>,
    pub vectors: Mat<f64>,
}

impl Ritz {
    pub fn of(
        run: &Run,
        operator: &impl SymmetricOperator,
        subspace: Subspace,
        sign: f64,
        block: Mat<f64>,
    ) -> Result<Self> {
        let (units, width) = block.shape();
        let cost = (units * width * width) as f64;
        // With the excluded vectors first, the basis stays in the subspace even if the block has lost rank.
        let excluded = subspace.excluded(units);
        let first = excluded.len() / units;
        let (basis, block, mut spare) = run.detached(cost, move || {
            let mut block = block;
            let mut padded = Mat::zeros(units, first + width);
            padded.get_mut(.., ..first).copy_from(columns(&excluded, units));
            padded.get_mut(.., first..).copy_from(&block);
            let basis = padded.qr().compute_thin_Q();
            block.copy_from(basis.get(.., first..));
            (basis, block, padded)
        })?;
        let images = by_panel(run, block, operator.cost() * width as f64, &|panel| {
            let mut image = operator.times(&panel);
            subspace.project(&mut image);
            Ok(image)
        })?;
        run.detached(cost, move || {
            let basis = basis.get(.., first..);
            let small = (basis.transpose() * &images * -sign)
                .self_adjoint_eigen(Side::Lower)
                .map_err(solver_failed)?;
            matmul(spare.get_mut(.., ..width), Accum::Replace, &images, small.U(), 1.0, Par::Seq);
            let mut vectors = images;
            matmul(&mut vectors, Accum::Replace, basis, small.U(), 1.0, Par::Seq);
            let values: Vec<f64> = small.S().column_vector().iter().map(|value| -value).collect();
            let residuals = (0..width)
                .map(|mode| (spare.col(mode) - vectors.col(mode) * (sign * values[mode])).norm_l2())
                .collect();
            Ok(Self { values, residuals, vectors })
        })?
    }
}
