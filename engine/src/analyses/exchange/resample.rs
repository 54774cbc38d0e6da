//! Replicates of the weighted Moran's I.

use std::collections::BTreeMap;

use faer::Mat;
use moranspec_core::inference::{Alternative, Moments, Tail, Test};
use moranspec_core::permutation::{Tally, Ties};

use super::Decomposed;
use super::formulas::modal_score;
use super::modes::Eigenspace;
use super::weighted::Weighted;
use crate::data::dot;
use crate::inference::global::test_or_nan;
use crate::inference::local::Affine;
use crate::runtime::{Lanes, Stream, WIDE, Wide, memory};
use crate::weights::Graph;
use crate::{Result, Run};

const BLOCK_DRAWS: usize = 64;
/// Beyond this skewness, the lower tail of signs is too small.
const MOST_SKEWNESS: f64 = 1.0;
/// If more than this share of the values equal the least, or the greatest, so is their upper tail.
const MOST_AT_ONE_END: f64 = 0.8;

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
    /// Without replacement, and only among regions of like size, whose values are about equally noisy.
    PermutationBySize,
    /// With replacement.
    Bootstrap,
    /// Each stays in its place, and gets a random sign. That leaves each region its own variance, so it
    /// holds whatever those are.
    Signs,
}

impl Scheme {
    /// Resamples `source` into `drawn`, again if `is_usable` rejects the result. The `classes` are those of
    /// [`size_classes`].
    fn draw(
        self,
        stream: &mut Stream,
        source: &[f64],
        classes: &[Vec<usize>],
        drawn: &mut [f64],
        is_usable: impl Fn(&[f64]) -> bool,
    ) {
        loop {
            match self {
                Self::Bootstrap => drawn.fill_with(|| source[stream.below([source.len()])[0]]),
                Self::Signs => {
                    drawn.iter_mut().zip(source).for_each(|(drawn, value)| *drawn = stream.sign() * value)
                }
                Self::Permutation => {
                    drawn.copy_from_slice(source);
                    stream.shuffle(drawn);
                }
                Self::PermutationBySize => {
                    for class in classes {
                        let mut donors = class.clone();
                        stream.shuffle(&mut donors);
                        class.iter().zip(donors).for_each(|(&region, donor)| drawn[region] = source[donor]);
                    }
                }
            }
            if is_usable(drawn) {
                return;
            }
        }
    }
}

/// The regions, in classes within which their `sizes` differ by less than a factor of √2.
fn size_classes(sizes: &[f64]) -> Vec<Vec<usize>> {
    let least = sizes.iter().copied().fold(f64::MAX, f64::min);
    let mut classes = BTreeMap::<u32, Vec<usize>>::new();
    for (region, size) in sizes.iter().enumerate() {
        // Rounding puts the borders at irrational ratios, so that no round size lies on one.
        classes.entry((2.0 * (size / least).log2()).round() as u32).or_default().push(region);
    }
    classes.into_values().collect()
}

/// What the replicates say of the null.
pub(super) struct Resampled {
    pub tally: Tally,
    pub moments: Moments<f64>,
    pub replicates: Vec<f64>,
}

/// Tallies the replicates around the observed score of a `variable` with these `spaces`.
pub(super) fn resample(
    run: &Run,
    modes: &Decomposed,
    variable: &Weighted,
    spaces: &[Eigenspace],
    how: Resampling,
) -> Result<Resampled> {
    // Eigenvalues close to 0 or 1 are spread apart, so that only true ties count as such.
    let low = modes.values.iter().copied().fold(f64::MAX, f64::min);
    let high = modes.values.iter().copied().fold(f64::MIN, f64::max);
    let rescaled: Vec<f64> = modes.values.iter().map(|value| (value - low) / (high - low)).collect();
    let observed = modal_score(spaces.iter().map(|space| (rescaled[space.modes.start], space.energy)));
    let ties = Ties::around(observed, 1.0);
    let draw_block = |block: usize| {
        let mut stream = Stream::new(how.seed, block as u64);
        let count = BLOCK_DRAWS.min(how.draws - block * BLOCK_DRAWS);
        let mut replicates = Vec::with_capacity(count);
        let record = |energies: &[f64]| {
            replicates.push(modal_score(rescaled.iter().copied().zip(energies.iter().copied())))
        };
        match how.moved {
            Moved::Modes => move_modes(&mut stream, rescaled.len(), spaces, how.scheme, count, record),
            Moved::Regions => move_regions(&mut stream, modes, variable, how.scheme, count, record),
        }
        Ok(replicates)
    };
    let steps_per_mode = if how.moved == Moved::Regions { rescaled.len() as f64 } else { 4.0 };
    let cost = (how.draws * rescaled.len()) as f64 * steps_per_mode;
    memory::require(32.0 * how.draws as f64 + 1600.0 * rescaled.len() as f64, "So many simulations")?;
    let replicates =
        run.blocks(how.draws.div_ceil(BLOCK_DRAWS), cost, || (), |(), block| draw_block(block))?.concat();
    Ok(Resampled::of(replicates, ties, Affine { factor: high - low, offset: low }))
}

/// Tallies replicates that move the regions, from the entries of an exchange matrix.
pub(super) fn resample_sparse(
    run: &Run,
    links: &Graph,
    sizes: &[f64],
    variable: &Weighted,
    how: Resampling,
) -> Result<Resampled> {
    // The replicates are of -c, which keeps its digits where I is near 1.
    let observed = -variable.local_covariance(variable, links) / variable.variance;
    let classes = size_classes(sizes);
    let draw_block = |moved: &mut Vec<Wide>, block: usize| {
        let mut stream = Stream::new(how.seed, block as u64);
        moved.clear();
        moved.extend(variable.centred.iter().map(|&value| stream.signs() * Wide::splat(value)));
        if how.scheme != Scheme::Signs {
            let mut drawn = vec![0.0; sizes.len()];
            for lane in 0..WIDE {
                how.scheme.draw(&mut stream, &variable.centred, &classes, &mut drawn, |_| true);
                moved.iter_mut().zip(&drawn).for_each(|(lanes, &value)| lanes.0[lane] = value);
            }
        }
        let scores = Weighted::geary_in_lanes(moved, sizes, links).0;
        // Signs can make equal values of those that differ in sign alone. Such a draw counts as a tie.
        Ok(scores.map(|geary| if geary.is_finite() { -geary } else { observed }))
    };
    memory::require(
        32.0 * how.draws as f64 + ((size_of::<Wide>() + 32) * sizes.len()) as f64,
        "So many simulations",
    )?;
    let cost = how.draws as f64 * links.links() as f64 / 4.0;
    let mut replicates = run.blocks(how.draws.div_ceil(WIDE), cost, Vec::new, draw_block)?.concat();
    replicates.truncate(how.draws);
    Ok(Resampled::of(replicates, Ties::around(observed, 0.0), Affine { factor: 1.0, offset: 1.0 }))
}

/// Resamples by `draw`. Signs assume symmetry, and see two false patterns in data such as the rates of rare
/// cases. Each spike lies among values below the mean, which looks like unlike neighbours. And where nearly all
/// values are zero, those look like one large cluster. Such a finding must also hold among shuffles.
pub(super) fn guarded(
    variable: &Weighted,
    how: Resampling,
    draw: impl Fn(Resampling) -> Result<Resampled>,
) -> Result<Resampled> {
    let mut null = draw(how)?;
    let is_doubtful = if null.tally.at_most < null.tally.at_least {
        variable.skewness.abs() > MOST_SKEWNESS
    } else {
        variable.share_at_one_end() > MOST_AT_ONE_END
    };
    if how.scheme == Scheme::Signs && is_doubtful {
        let shuffled = draw(Resampling { scheme: Scheme::PermutationBySize, ..how })?.tally;
        null.tally.at_most = null.tally.at_most.max(shuffled.at_most);
        null.tally.at_least = null.tally.at_least.max(shuffled.at_least);
    }
    Ok(null)
}

impl Resampled {
    /// From `replicates` that tie with the observed score within `ties`, and the map from them `to_moran`.
    fn of(mut replicates: Vec<f64>, ties: Ties<f64>, to_moran: Affine) -> Self {
        let mut tally = Tally::default();
        replicates.iter().for_each(|&score| tally.record(score, ties));
        let draws = replicates.len() as f64;
        let mean = replicates.iter().sum::<f64>() / draws;
        let variance = replicates.iter().map(|score| (score - mean).powi(2)).sum::<f64>() / draws;
        let restored = |score: f64| to_moran.offset + to_moran.factor * score;
        replicates.iter_mut().for_each(|score| *score = restored(*score));
        let moments = Moments { expectation: restored(mean), variance: to_moran.factor.powi(2) * variance };
        Self { tally, moments, replicates }
    }

    /// The test of the `observed` I by the moments of the draws, with their p-value.
    pub fn test(&self, observed: f64, alternative: Alternative) -> Test<f64> {
        let test = test_or_nan(self.moments, observed, Tail::Upper, alternative);
        Test { p_value: self.tally.p_value(alternative), ..test }
    }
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
        scheme.draw(stream, &energies, &[], &mut drawn, |drawn| drawn.iter().any(|&energy| energy > 0.0));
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
    let classes = size_classes(modes.sizes);
    let mut moved = Mat::zeros(modes.sizes.len(), count);
    for column in 0..count {
        let values = moved.col_as_slice_mut(column);
        scheme.draw(stream, &variable.centred, &classes, values, |drawn| {
            drawn.iter().any(|&value| value != drawn[0])
        });
        let mean = dot(values, modes.sizes);
        values.iter_mut().zip(modes.sizes).for_each(|(value, size)| *value = (*value - mean) * size.sqrt());
    }
    let mut energies = modes.basis().transpose() * moved;
    for column in 0..count {
        energies.col_as_slice_mut(column).iter_mut().for_each(|coefficient| *coefficient *= *coefficient);
        record(energies.col_as_slice(column));
    }
}
