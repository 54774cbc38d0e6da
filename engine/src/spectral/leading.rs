//! Many eigenvectors at one end of a spectrum, by Chebyshev-filtered subspace iteration (Zhou and
//! Saad 2007). A block method finds every copy of a repeated eigenvalue, as Lanczos does not.

use faer::{Mat, Side};
use moranspec_core::Error as CoreError;
use moranspec_core::power::End;

use super::dense::{self, Modes, solver_failed};
use super::extremes::Extremes;
use super::operator::{Recurrence, SymmetricOperator};
use super::subspace::{Subspace, remove_part};
use crate::random::Stream;
use crate::simd::{Lanes, WIDE, Wide};
use crate::vector::normalise;
use crate::{Result, Run, memory};

/// The residual asked of each vector, as a share of the spectrum's size.
const TOLERANCE: f64 = 5e-9;
/// Up to this many units, a full decomposition takes no time worth saving.
pub const TINY_UNITS: usize = 300;
const MAX_ROUNDS: usize = 200;
const MAX_DEGREE: usize = 2000;
/// The logarithm of the gain sought for the last wanted vector in one round.
const WANTED_GAIN: f64 = 8.0;
/// The logarithm of the largest gain; beyond it, one vector would drown the others in rounding.
const SAFE_GAIN: f64 = 20.0;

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
fn block_width(count: usize) -> usize {
    (count + (count / 4).max(WIDE)).next_multiple_of(WIDE)
}

/// Whether a full decomposition is the better way to `count` vectors.
pub fn is_dense(units: usize, count: usize) -> bool {
    units <= TINY_UNITS || 5 * block_width(count) > units
}

/// The `count` modes of `operator` within `subspace` that are nearest to `end`.
pub fn modes(
    run: &Run,
    operator: &impl SymmetricOperator,
    subspace: Subspace,
    count: usize,
    end: End,
) -> Result<Leading> {
    let units = operator.units();
    let dimension = subspace.dimension(units);
    if count > dimension {
        return Err(CoreError::TooFew { needed: count + units - dimension, found: units }.into());
    }
    if !is_dense(units, count) && block_width(count) < dimension {
        return iterate(run, operator, subspace, count, end);
    }
    let all = dense::modes(run, operator, subspace)?;
    let picked = (0..count).map(|rank| if end == End::Largest { all.values.len() - 1 - rank } else { rank });
    let values = picked.clone().map(|mode| all.values[mode]).collect();
    let vectors = picked.flat_map(|mode| &all.vectors[mode * units..][..units]).copied().collect();
    Ok(Leading { modes: Modes { values, vectors }, residual: 0.0, converged: true })
}

fn iterate(
    run: &Run,
    operator: &impl SymmetricOperator,
    subspace: Subspace,
    count: usize,
    end: End,
) -> Result<Leading> {
    let units = operator.units();
    let width = block_width(count);
    memory::require(6.0 * 8.0 * units as f64 * width as f64, "So many eigenvectors")?;
    // The work is done on `sign` times the operator, whose wanted end is the top.
    let sign = if end == End::Largest { 1.0 } else { -1.0 };
    let [a, b] = Extremes::find(run, operator, subspace)?.estimates().interval().ends().map(|end| sign * end);
    let size = a.abs().max(b.abs());
    let bottom = a.min(b) - 1e-6 * size;
    let top = a.max(b);
    let tolerance = TOLERANCE * size;

    let mut stream = Stream::new(0, 2);
    let mut block = Mat::from_fn(units, width, |_, _| stream.uniform() - 0.5);
    block = by_panel(run, &block, 0.0, |mut panel| {
        subspace.project(&mut panel);
        Ok(panel)
    })?;
    let mut ritz = Ritz::of(run, operator, subspace, sign, block)?;
    let mut degree_cap = 32;
    for _ in 0..MAX_ROUNDS {
        let Some(settled) = ritz.residuals[..count].iter().position(|&residual| residual > tolerance) else {
            break;
        };
        // If the whole block lies in one eigenspace, its last value is no use as a cut.
        let last_wanted = ritz.values[count - 1];
        let least_gap = (top - bottom) / (degree_cap * degree_cap) as f64;
        let cut = ritz.values[width - 1].min(last_wanted - least_gap).max(0.5 * (bottom + last_wanted));
        let centre = 0.5 * (cut + bottom);
        let radius = 0.5 * (cut - bottom);
        let rate = |value: f64| ((value - centre) / radius).max(1.0).acosh();
        let fastest = rate(if settled == 0 { top } else { ritz.values[settled] });
        let degree =
            ((WANTED_GAIN / rate(last_wanted)).min(SAFE_GAIN / fastest).ceil() as usize).clamp(1, degree_cap);
        // Settled vectors that would outgrow the rest are kept as they are, and projected out of it.
        let locked =
            (0..settled).take_while(|&mode| rate(ritz.values[mode]) * degree as f64 > SAFE_GAIN).count();
        let filter = Filter {
            operator,
            subspace,
            sign,
            centre,
            radius,
            degree,
            removed: (0..locked).map(|mode| ritz.vectors.col_as_slice(mode)).collect(),
        };
        let cost = operator.cost() * (degree * width) as f64;
        let mut block = by_panel(run, &ritz.vectors, cost, |panel| filter.apply(run, panel))?;
        block.get_mut(.., ..locked).copy_from(ritz.vectors.get(.., ..locked));
        ritz = Ritz::of(run, operator, subspace, sign, block)?;
        degree_cap = (2 * degree).clamp(degree_cap, MAX_DEGREE);
    }
    let mut vectors: Vec<f64> =
        (0..count).flat_map(|mode| ritz.vectors.col_as_slice(mode)).copied().collect();
    vectors.chunks_mut(units).for_each(normalise);
    let values = ritz.values[..count].iter().map(|value| sign * value).collect();
    let residual = ritz.residuals[..count].iter().copied().fold(0.0, f64::max);
    Ok(Leading { modes: Modes { values, vectors }, residual, converged: residual <= tolerance })
}

/// Maps the columns of `block`, eight at a time.
fn by_panel(
    run: &Run,
    block: &Mat<f64>,
    cost: f64,
    map: impl Fn(Vec<Wide>) -> Result<Vec<Wide>> + Sync,
) -> Result<Mat<f64>> {
    let panels = run.blocks(
        block.ncols() / WIDE,
        cost,
        || (),
        |(), panel| {
            let columns: [&[f64]; WIDE] = std::array::from_fn(|lane| block.col_as_slice(panel * WIDE + lane));
            map((0..block.nrows()).map(|row| Wide::from_fn(|lane| columns[lane][row])).collect())
        },
    )?;
    Ok(Mat::from_fn(block.nrows(), block.ncols(), |row, column| panels[column / WIDE][row].0[column % WIDE]))
}

/// The Chebyshev polynomial that stays small within `radius` of `centre` and grows fastest above.
struct Filter<'a, O> {
    operator: &'a O,
    subspace: Subspace<'a>,
    sign: f64,
    centre: f64,
    radius: f64,
    degree: usize,
    /// Known eigenvectors that would grow too much, and are projected out at every step.
    removed: Vec<&'a [f64]>,
}

impl<O: SymmetricOperator> Filter<'_, O> {
    fn apply(&self, run: &Run, mut current: Vec<Wide>) -> Result<Vec<Wide>> {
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
struct Ritz {
    values: Vec<f64>,
    residuals: Vec<f64>,
    vectors: Mat<f64>,
}

impl Ritz {
    fn of(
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
        let basis = run.detached(cost, move || {
            let first = excluded.len() / units;
            let entry = |row: usize, column: usize| {
                if column < first { excluded[column * units + row] } else { block[(row, column - first)] }
            };
            let padded = Mat::from_fn(units, first + width, entry);
            drop(block);
            padded.qr().compute_thin_Q().get(.., first..).to_owned()
        })?;
        let images = by_panel(run, &basis, operator.cost() * width as f64, |panel| {
            let mut image = operator.times(&panel);
            subspace.project(&mut image);
            Ok(image)
        })?;
        run.detached(cost, move || {
            let small = (basis.transpose() * &images * -sign)
                .self_adjoint_eigen(Side::Lower)
                .map_err(solver_failed)?;
            let vectors = &basis * small.U();
            let images = &images * small.U();
            let values: Vec<f64> = small.S().column_vector().iter().map(|value| -value).collect();
            let residuals = (0..width)
                .map(|mode| (images.col(mode) - vectors.col(mode) * (sign * values[mode])).norm_l2())
                .collect();
            Ok(Self { values, residuals, vectors })
        })?
    }
}
