//! Replicates of the weighted Moran's I.

use faer::Mat;
use moranspec_core::exchange::modal_score;
use moranspec_core::permutation::{Tally, Ties};

use super::{Decomposed, Weighted};
use crate::random::Stream;
use crate::spectral::dense::dot;
use crate::{Result, Run};

const BLOCK_DRAWS: usize = 64;
/// Blocks handed out at once, so that memory does not grow with the draws.
const ROUND_BLOCKS: usize = 4096;

/// What is resampled, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resampling {
    /// Whether the regions' values move, rather than the modes' energies.
    pub is_regional: bool,
    /// Whether they are drawn with replacement, rather than permuted.
    pub is_bootstrap: bool,
}

impl Resampling {
    /// Resamples `source` into `drawn`, again if `is_usable` rejects the result.
    fn draw(
        self,
        stream: &mut Stream,
        source: &[f64],
        drawn: &mut [f64],
        is_usable: impl Fn(&[f64]) -> bool,
    ) {
        loop {
            if self.is_bootstrap {
                drawn.fill_with(|| source[stream.below([source.len()])[0]]);
            } else {
                drawn.copy_from_slice(source);
                stream.shuffle(drawn);
            }
            if is_usable(drawn) {
                return;
            }
        }
    }
}

impl Decomposed<'_> {
    /// Tallies `draws` replicates around the observed score.
    pub fn resample(
        &self,
        run: &Run,
        variable: &Weighted,
        how: Resampling,
        seed: u64,
        draws: usize,
    ) -> Result<Tally> {
        // Eigenvalues that crowd near 0 or 1 are spread out, so that only true ties count as such.
        let (low, high) = self
            .values
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), &value| (value.min(low), value.max(high)));
        let spread: Vec<f64> = self.values.iter().map(|value| (value - low) / (high - low)).collect();
        let spaces = self.energies(variable);
        let ties =
            Ties::around(modal_score(spaces.iter().map(|&(first, _, energy)| (spread[first], energy))), 1.0);
        let cost = (draws * spread.len()) as f64 * if how.is_regional { spread.len() as f64 } else { 4.0 };
        let (blocks, mut total) = (draws.div_ceil(BLOCK_DRAWS), Tally::default());
        for first in (0..blocks).step_by(ROUND_BLOCKS) {
            let tallies = run.blocks(
                ROUND_BLOCKS.min(blocks - first),
                cost,
                || (),
                |(), block| {
                    let (mut stream, mut tally) =
                        (Stream::new(seed, (first + block) as u64), Tally::default());
                    let count = BLOCK_DRAWS.min(draws - (first + block) * BLOCK_DRAWS);
                    let record = |energies: &[f64]| {
                        tally.record(modal_score(spread.iter().copied().zip(energies.iter().copied())), ties)
                    };
                    if how.is_regional {
                        self.move_regions(&mut stream, variable, how, count, record);
                    } else {
                        self.move_modes(&mut stream, &spaces, how, count, record);
                    }
                    Ok(tally)
                },
            )?;
            total = tallies.into_iter().fold(total, Tally::merge);
        }
        Ok(total)
    }

    /// A repeated eigenvalue has no preferred basis, so each replicate splits its energy along a
    /// fresh random direction, as a uniformly random basis would.
    fn move_modes(
        &self,
        stream: &mut Stream,
        spaces: &[(usize, usize, f64)],
        how: Resampling,
        count: usize,
        mut record: impl FnMut(&[f64]),
    ) {
        let (mut energies, mut drawn) = (vec![0.0; self.values.len()], vec![0.0; self.values.len()]);
        for _ in 0..count {
            for &(first, dimension, energy) in spaces {
                let parts = &mut energies[first..first + dimension];
                parts.fill_with(|| if dimension == 1 { 1.0 } else { stream.normal().powi(2) });
                let scale = energy / parts.iter().sum::<f64>();
                parts.iter_mut().for_each(|part| *part *= scale);
            }
            how.draw(stream, &energies, &mut drawn, |drawn| drawn.iter().any(|&energy| energy > 0.0));
            record(&drawn);
        }
    }

    fn move_regions(
        &self,
        stream: &mut Stream,
        variable: &Weighted,
        how: Resampling,
        count: usize,
        mut record: impl FnMut(&[f64]),
    ) {
        let mut moved = Mat::zeros(self.sizes.len(), count);
        for column in 0..count {
            let values = moved.col_as_slice_mut(column);
            how.draw(stream, &variable.centred, values, |drawn| drawn.iter().any(|&value| value != drawn[0]));
            let mean = dot(values, self.sizes);
            values
                .iter_mut()
                .zip(self.sizes)
                .for_each(|(value, size)| *value = (*value - mean) * size.sqrt());
        }
        let mut energies = self.basis().transpose() * moved;
        for column in 0..count {
            energies.col_as_slice_mut(column).iter_mut().for_each(|coefficient| *coefficient *= *coefficient);
            record(energies.col_as_slice(column));
        }
    }
}
