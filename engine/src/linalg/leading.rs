//! Many eigenvectors at one end of a spectrum, by Chebyshev-filtered subspace iteration (Zhou, Saad,
//! Tiago and Chelikowsky 2006). A block method finds every copy of a repeated eigenvalue, as Lanczos does not.
//!
//! Where a sparse factor is cheap, or the iteration is slow, `shift_invert` takes over.

use moranspec_core::Error as CoreError;
use moranspec_core::power::End;

use super::block::{self, Filter, Ritz, SAFE_GAIN, TOLERANCE, block_width, by_panel};
use super::method::{EigenCase, EigenMethod, choose};
use super::shift_invert::ShiftInvert;
use super::{Extremes, Leading, Modes, Subspace, SymmetricOperator, dense};
use crate::data::normalise;
use crate::{Result, Run};

const MAX_ROUNDS: usize = 200;
const MAX_DEGREE: usize = 2000;
/// The logarithm of the gain sought for the last wanted vector in one round.
const WANTED_GAIN: f64 = 8.0;
/// On an ordinary map, the degrees of all rounds add up to about this many roots of the units.
const USUAL_DEGREE: f64 = 3.0;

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
    let case = EigenCase { units, dimension, modes: Some(count), is_factor_cheaper: false };
    if choose(run, case) != EigenMethod::Dense {
        block::require_memory(units, block_width(count), subspace)?;
        let solver = ShiftInvert::new(run, operator.entries()?)?;
        // Eight lanes cost as much as two.
        let affordable_degree = solver.cost(count) / (operator.cost() * block_width(count) as f64 / 4.0);
        let usual_degree = USUAL_DEGREE * (units as f64).sqrt();
        let is_factor_cheaper = affordable_degree <= usual_degree;
        if run.methods.using(choose(run, EigenCase { is_factor_cheaper, ..case }))
            == EigenMethod::BlockIteration
        {
            let found = iterate(run, operator, subspace, count, end, affordable_degree.max(usual_degree))?;
            if found.converged {
                return Ok(found);
            }
        }
        return solver.modes(run, subspace, count, end);
    }
    run.methods.using(EigenMethod::Dense);
    let all = dense::modes(run, operator, subspace)?;
    let picked = (0..count).map(|rank| if end == End::Largest { all.values.len() - 1 - rank } else { rank });
    let values = picked.clone().map(|mode| all.values[mode]).collect();
    let vectors = picked.flat_map(|mode| &all.vectors[mode * units..][..units]).copied().collect();
    Ok(Leading { modes: Modes { values, vectors }, residual: 0.0, converged: true })
}

/// Gives up once the degrees of its filters add up to `degrees_left`.
fn iterate(
    run: &Run,
    operator: &impl SymmetricOperator,
    subspace: Subspace,
    count: usize,
    end: End,
    mut degrees_left: f64,
) -> Result<Leading> {
    let units = operator.units();
    let width = block_width(count);
    let mut block = block::random(units, width, subspace, 0)?;
    // The work is done on `sign` times the operator, whose wanted end is the top.
    let sign = if end == End::Largest { 1.0 } else { -1.0 };
    let [a, b] = Extremes::find(run, operator, subspace)?.estimates().interval().ends().map(|end| sign * end);
    let size = a.abs().max(b.abs());
    let bottom = a.min(b) - 1e-6 * size;
    let top = a.max(b);
    let tolerance = TOLERANCE * size;

    block = by_panel(run, block, 0.0, &|mut panel| {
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
        // Each vector that is projected out costs about a third of a product.
        degrees_left -= degree as f64 * (1.0 + locked as f64 / 3.0);
        if degrees_left < 0.0 {
            break;
        }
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
        let mut block = by_panel(run, ritz.vectors.clone(), cost, &|panel| filter.apply(run, panel))?;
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
