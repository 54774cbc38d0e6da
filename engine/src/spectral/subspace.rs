//! Many eigenvectors at one end of a spectrum, by Chebyshev-filtered subspace iteration (Zhou and
//! Saad 2007). A block method finds every copy of a repeated eigenvalue, as Lanczos does not.

use faer::{Mat, Side};
use moranspec_core::power::End;

use super::dense::{Modes, centred_modes, solver_failed};
use super::operator::Symmetric;
use super::range::{extremes, normalise};
use crate::random::Stream;
use crate::simd::{Lanes, WIDE, Wide};
use crate::{Result, Run, memory};

/// The residual asked of each vector, as a share of the spectrum's size.
const TOLERANCE: f64 = 5e-9;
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

fn block_width(count: usize) -> usize {
    (count + (count / 4).max(WIDE)).next_multiple_of(WIDE)
}

/// Whether a full decomposition is the better way to `count` vectors.
pub fn is_dense(units: usize, count: usize) -> bool {
    units <= 300 || 5 * block_width(count) > units
}

/// The `count` modes of a centred operator that are nearest to `end`.
pub fn leading(run: &Run, operator: &Symmetric, count: usize, end: End) -> Result<Leading> {
    let units = operator.units();
    if !is_dense(units, count) {
        return iterate(run, operator, count, end);
    }
    let all = centred_modes(run, operator)?;
    let picked = (0..count).map(|rank| if end == End::Largest { all.values.len() - 1 - rank } else { rank });
    let values = picked.clone().map(|mode| all.values[mode]).collect();
    let vectors = picked.flat_map(|mode| &all.vectors[mode * units..][..units]).copied().collect();
    Ok(Leading { modes: Modes { values, vectors }, residual: 0.0, converged: true })
}

fn iterate(run: &Run, operator: &Symmetric, count: usize, end: End) -> Result<Leading> {
    let (units, width) = (operator.units(), block_width(count));
    memory::require(6.0 * 8.0 * units as f64 * width as f64, "So many eigenvectors")?;
    // The work is done on `sign` times the operator, whose wanted end is the top.
    let sign = if end == End::Largest { 1.0 } else { -1.0 };
    let [a, b] = extremes(run, operator)?.map(|end| sign * end.estimate.value);
    let size = a.abs().max(b.abs());
    let (bottom, top, tolerance) = (a.min(b) - 1e-6 * size, a.max(b), TOLERANCE * size);

    let mut stream = Stream::new(0, 2);
    let mut block = Mat::from_fn(units, width, |_, _| stream.uniform() - 0.5);
    block = by_panel(run, &block, 0.0, |mut panel| {
        operator.project(&mut panel);
        Ok(panel)
    })?;
    let (mut ritz, mut degree_cap) = (Ritz::of(run, operator, sign, block)?, 32);
    for _ in 0..MAX_ROUNDS {
        let Some(settled) = ritz.residuals[..count].iter().position(|&residual| residual > tolerance) else {
            break;
        };
        // If the whole block lies in one eigenspace, its last value is no use as a cut.
        let (last_wanted, least_gap) =
            (ritz.values[count - 1], (top - bottom) / (degree_cap * degree_cap) as f64);
        let cut = ritz.values[width - 1].min(last_wanted - least_gap).max(0.5 * (bottom + last_wanted));
        let (centre, radius) = (0.5 * (cut + bottom), 0.5 * (cut - bottom));
        let rate = |value: f64| ((value - centre) / radius).max(1.0).acosh();
        let fastest = rate(if settled == 0 { top } else { ritz.values[settled] });
        let degree =
            ((WANTED_GAIN / rate(last_wanted)).min(SAFE_GAIN / fastest).ceil() as usize).clamp(1, degree_cap);
        let towering =
            (0..settled).take_while(|&mode| rate(ritz.values[mode]) * degree as f64 > SAFE_GAIN).count();
        let filter = Filter {
            operator,
            sign,
            centre,
            radius,
            degree,
            removed: (0..towering).map(|mode| ritz.vectors.col_as_slice(mode)).collect(),
        };
        let cost = operator.cost() * (degree * width) as f64;
        let mut block = by_panel(run, &ritz.vectors, cost, |panel| filter.apply(run, panel))?;
        block.get_mut(.., ..towering).copy_from(ritz.vectors.get(.., ..towering));
        ritz = Ritz::of(run, operator, sign, block)?;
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
struct Filter<'a> {
    operator: &'a Symmetric,
    sign: f64,
    centre: f64,
    radius: f64,
    degree: usize,
    /// Known eigenvectors that would grow too much, and are projected out at every step.
    removed: Vec<&'a [f64]>,
}

impl Filter<'_> {
    fn apply(&self, run: &Run, mut current: Vec<Wide>) -> Result<Vec<Wide>> {
        let mut previous = vec![Wide::default(); current.len()];
        for step in 0..self.degree {
            let factor = if step == 0 { 1.0 } else { 2.0 } / self.radius;
            let factors = [self.sign * factor, -self.centre * factor, -1.0].map(Wide::splat);
            let [_, total] = self.operator.update(&current, &mut previous, factors);
            self.operator.project_with_total(&mut previous, total);
            for vector in &self.removed {
                let along = previous
                    .iter()
                    .zip(*vector)
                    .fold(Wide::default(), |sum, (&x, &v)| sum + x * Wide::splat(v));
                previous.iter_mut().zip(*vector).for_each(|(x, &v)| *x = *x - along * Wide::splat(v));
            }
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
    fn of(run: &Run, operator: &Symmetric, sign: f64, block: Mat<f64>) -> Result<Self> {
        let (units, width) = block.shape();
        let cost = (units * width * width) as f64;
        // A constant first column keeps the basis centred even if the block has lost rank.
        let basis = run.detached(cost, move || {
            let padded =
                Mat::from_fn(
                    units,
                    width + 1,
                    |row, column| if column == 0 { 1.0 } else { block[(row, column - 1)] },
                );
            drop(block);
            padded.qr().compute_thin_Q().get(.., 1..).to_owned()
        })?;
        let images =
            by_panel(run, &basis, operator.cost() * width as f64, |panel| Ok(operator.times(&panel)))?;
        run.detached(cost, move || {
            let small = (basis.transpose() * &images * -sign)
                .self_adjoint_eigen(Side::Lower)
                .map_err(solver_failed)?;
            let (vectors, images) = (&basis * small.U(), &images * small.U());
            let values: Vec<f64> = small.S().column_vector().iter().map(|value| -value).collect();
            let residuals = (0..width)
                .map(|mode| (images.col(mode) - vectors.col(mode) * (sign * values[mode])).norm_l2())
                .collect();
            Ok(Self { values, residuals, vectors })
        })?
    }
}
