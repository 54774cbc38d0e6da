//! Replicates of the weighted Moran's I.

use faer::Mat;
use moranspec_core::exchange::modal_score;
use moranspec_core::inference::Moments;
use moranspec_core::permutation::{Tally, Ties};

use super::modes::{Decomposed, Eigenspace};
use super::weighted::Weighted;
use crate::random::Stream;
use crate::vector::dot;
use crate::{Result, Run};

const BLOCK_DRAWS: usize = 64;
/// Blocks handed out at once, so that memory does not grow with the draws.
const ROUND_BLOCKS: usize = 4096;

/// What is resampled, and how.
#[derive(Clone, Copy, Debug)]
pub struct Resampling {
    /// What moves.
    pub moved: Moved,
    /// How it is drawn.
    pub scheme: Scheme,
    /// The seed.
    pub seed: u64,
    /// The number of replicates.
    pub draws: usize,
}

/// What a replicate rearranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moved {
    /// The energies of the modes.
    Modes,
    /// The values of the regions.
    Regions,
}

/// How a replicate is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Without replacement.
    Permutation,
    /// With replacement.
    Bootstrap,
}

impl Scheme {
    /// Resamples `source` into `drawn`, again if `is_usable` rejects the result.
    fn draw(
        self,
        stream: &mut Stream,
        source: &[f64],
        drawn: &mut [f64],
        is_usable: impl Fn(&[f64]) -> bool,
    ) {
        loop {
            match self {
                Self::Bootstrap => drawn.fill_with(|| source[stream.below([source.len()])[0]]),
                Self::Permutation => {
                    drawn.copy_from_slice(source);
                    stream.shuffle(drawn);
                }
            }
            if is_usable(drawn) {
                return;
            }
        }
    }
}

/// What the replicates say of the null.
pub(super) struct Resampled {
    pub tally: Tally,
    pub moments: Moments<f64>,
}

/// Replicates, with the power sums of their distances from the observed score.
#[derive(Clone, Copy, Default)]
struct Replicates {
    tally: Tally,
    sum: f64,
    squares: f64,
}

impl Replicates {
    fn merge(self, other: Self) -> Self {
        Self {
            tally: self.tally.merge(other.tally),
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
        }
    }
}

/// Tallies the replicates around the observed score of a `variable` with these `spaces`.
pub(super) fn resample(
    run: &Run,
    modes: &Decomposed,
    variable: &Weighted,
    spaces: &[Eigenspace],
    how: Resampling,
) -> Result<Resampled> {
    // Eigenvalues that crowd near 0 or 1 are stretched apart, so that only true ties count as such.
    let low = modes.values.iter().copied().fold(f64::MAX, f64::min);
    let high = modes.values.iter().copied().fold(f64::MIN, f64::max);
    let stretched: Vec<f64> = modes.values.iter().map(|value| (value - low) / (high - low)).collect();
    let observed = modal_score(spaces.iter().map(|space| (stretched[space.modes.start], space.energy)));
    let ties = Ties::around(observed, 1.0);
    let tally_block = |block: usize| {
        let mut stream = Stream::new(how.seed, block as u64);
        let mut replicates = Replicates::default();
        let count = BLOCK_DRAWS.min(how.draws - block * BLOCK_DRAWS);
        let record = |energies: &[f64]| {
            let score = modal_score(stretched.iter().copied().zip(energies.iter().copied()));
            replicates.tally.record(score, ties);
            replicates.sum += score - observed;
            replicates.squares += (score - observed).powi(2);
        };
        match how.moved {
            Moved::Modes => move_modes(&mut stream, stretched.len(), spaces, how.scheme, count, record),
            Moved::Regions => move_regions(&mut stream, modes, variable, how.scheme, count, record),
        }
        Ok(replicates)
    };
    let steps_per_mode = if how.moved == Moved::Regions { stretched.len() as f64 } else { 4.0 };
    let cost = (how.draws * stretched.len()) as f64 * steps_per_mode;
    let blocks = how.draws.div_ceil(BLOCK_DRAWS);
    let mut total = Replicates::default();
    for first in (0..blocks).step_by(ROUND_BLOCKS) {
        let tallies = run.blocks(
            ROUND_BLOCKS.min(blocks - first),
            cost,
            || (),
            |(), block| tally_block(first + block),
        )?;
        total = tallies.into_iter().fold(total, Replicates::merge);
    }
    let distance = total.sum / how.draws as f64;
    let moments = Moments {
        expectation: low + (high - low) * (observed + distance),
        variance: (high - low).powi(2) * (total.squares / how.draws as f64 - distance.powi(2)).max(0.0),
    };
    Ok(Resampled { tally: total.tally, moments })
}

/// A repeated eigenvalue has no preferred basis, so each replicate splits its energy along a
/// fresh random direction, as a uniformly random basis would.
fn move_modes(
    stream: &mut Stream,
    modes: usize,
    spaces: &[Eigenspace],
    scheme: Scheme,
    count: usize,
    mut record: impl FnMut(&[f64]),
) {
    let mut energies = vec![0.0; modes];
    let mut drawn = vec![0.0; modes];
    for _ in 0..count {
        for space in spaces {
            let parts = &mut energies[space.modes.clone()];
            parts.fill_with(|| if space.modes.len() == 1 { 1.0 } else { stream.normal().powi(2) });
            let scale = space.energy / parts.iter().sum::<f64>();
            parts.iter_mut().for_each(|part| *part *= scale);
        }
        scheme.draw(stream, &energies, &mut drawn, |drawn| drawn.iter().any(|&energy| energy > 0.0));
        record(&drawn);
    }
}

fn move_regions(
    stream: &mut Stream,
    modes: &Decomposed,
    variable: &Weighted,
    scheme: Scheme,
    count: usize,
    mut record: impl FnMut(&[f64]),
) {
    let mut moved = Mat::zeros(modes.sizes.len(), count);
    for column in 0..count {
        let values = moved.col_as_slice_mut(column);
        scheme.draw(stream, &variable.centred, values, |drawn| drawn.iter().any(|&value| value != drawn[0]));
        let mean = dot(values, modes.sizes);
        values.iter_mut().zip(modes.sizes).for_each(|(value, size)| *value = (*value - mean) * size.sqrt());
    }
    let mut energies = modes.basis().transpose() * moved;
    for column in 0..count {
        energies.col_as_slice_mut(column).iter_mut().for_each(|coefficient| *coefficient *= *coefficient);
        record(energies.col_as_slice(column));
    }
}
