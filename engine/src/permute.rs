//! Permutation replicates of the global statistics, eight at a time.

use moranspec_core::permutation::{Tally, Ties};
use moranspec_core::sums::Pairing;

use crate::global::Statistic;
use crate::graph::Graph;
use crate::random::Stream;
use crate::simd::{Lanes, WIDE, Wide, vectorised};
use crate::variable::Variable;
use crate::{Error, Result, Run, memory};

/// From this many units, replicates come from the crossed design.
const CROSSED_UNITS: usize = 2048;
/// Elementary steps in one block of replicates.
const BLOCK_COST: usize = 1 << 18;

/// Each linked pair once, with the sum of its two weights: all that a global score needs.
#[derive(Clone, Debug)]
pub struct Pairs {
    links: Vec<([u32; 2], f64)>,
    pairing: Pairing,
}

impl Pairs {
    /// Folds the weights.
    pub fn new(graph: &Graph, pairing: Pairing) -> Self {
        let mut links = Vec::with_capacity(graph.links());
        graph.for_each_pair(|i, j, forward, back| links.push(([i as u32, j as u32], forward + back)));
        Self { links, pairing }
    }

    /// The `([i, j], weight)` of each pair, by rising `i`.
    pub fn links(&self) -> &[([u32; 2], f64)] {
        &self.links
    }

    /// The sum over links for eight arrangements, given the centred values at each unit.
    #[inline(always)]
    pub fn sum(&self, at: impl Fn(usize) -> Wide) -> Wide {
        vectorised(
            #[inline(always)]
            || match self.pairing {
                Pairing::Product => self.sum_of(Pairing::Product, &at),
                Pairing::SquaredDifference => self.sum_of(Pairing::SquaredDifference, &at),
            },
        )
    }

    #[inline(always)]
    fn sum_of(&self, pairing: Pairing, at: &impl Fn(usize) -> Wide) -> Wide {
        // Two running sums, so that an addition need not wait for the one before.
        let (mut even, mut odd) = (Wide::splat(0.0), Wide::splat(0.0));
        for &([i, j], weight) in &self.links {
            let term = at(i as usize).zip(at(j as usize), |own, other| weight * pairing.term(own, other));
            (even, odd) = (odd, even + term);
        }
        even + odd
    }
}

/// Where the permutations come from.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// `draws` uniform permutations from the streams of `seed`.
    Seeded {
        /// The seed.
        seed: u64,
        /// The number of permutations.
        draws: usize,
    },
    /// Permutations laid end to end; entry `i` of one is the unit whose value moves to unit `i`.
    Supplied(&'a [u32]),
}

impl Source<'_> {
    /// The number of permutations of `units` units, after checking that supplied ones are such.
    pub fn draws(&self, units: usize) -> Result<usize> {
        let orders = match *self {
            Self::Seeded { draws, .. } => return Ok(draws),
            Self::Supplied(orders) => orders,
        };
        let mut last_seen = vec![usize::MAX; units];
        for (draw, order) in orders.chunks(units.max(1)).enumerate() {
            let mut is_new = |&unit: &u32| {
                last_seen.get_mut(unit as usize).is_some_and(|seen| std::mem::replace(seen, draw) != draw)
            };
            if order.len() != units || !order.iter().all(&mut is_new) {
                let message =
                    format!("Column {} of `permutations` does not hold each of 1 to {units} once.", draw + 1);
                return Err(Error::new("argument", message));
            }
        }
        Ok(orders.len() / units.max(1))
    }
}

/// The scores of `variable` under each permutation of `source`.
pub fn replicates(
    run: &Run,
    graph: &Graph,
    statistic: &Statistic,
    variable: &Variable,
    source: Source,
) -> Result<Vec<f64>> {
    let (values, pairs) = (&variable.centred, Pairs::new(graph, statistic.pairing));
    let draws = source.draws(values.len())?;
    memory::require(32.0 * draws as f64, "So many simulations")?;
    let mut sums = match source {
        Source::Seeded { seed, .. } if values.len() >= CROSSED_UNITS => {
            crossed(run, &pairs, values, seed, draws)?
        }
        _ => separate(run, &pairs, values, source, draws)?,
    };
    let scale = statistic.score(1.0, variable.spread.squares)?;
    sums.iter_mut().for_each(|sum| *sum *= scale);
    Ok(sums)
}

/// Counts the `replicates` on each side of an `observed` global score.
pub fn tally(observed: f64, replicates: &[f64]) -> Tally {
    let (mut tally, ties) = (Tally::default(), Ties::around(observed, 1.0));
    replicates.iter().for_each(|&replicate| tally.record(replicate, ties));
    tally
}

/// Gives each replicate a permutation of its own.
fn separate(run: &Run, pairs: &Pairs, values: &[f64], source: Source, draws: usize) -> Result<Vec<f64>> {
    let (units, cost) = (values.len(), values.len() + pairs.links.len());
    let per_block = (BLOCK_COST / cost).max(1).next_multiple_of(WIDE);
    let scratch = || (vec![Wide::default(); units], vec![0.0; units]);
    let blocks = run.blocks(
        draws.div_ceil(per_block),
        draws as f64 * cost as f64,
        scratch,
        |(lanes, moved), block| {
            let (start, end) = (block * per_block, draws.min((block + 1) * per_block));
            let mut stream =
                Stream::new(if let Source::Seeded { seed, .. } = source { seed } else { 0 }, block as u64);
            moved.copy_from_slice(values);
            let mut sums = Vec::with_capacity(end - start);
            for first in (start..end).step_by(WIDE) {
                let width = WIDE.min(end - first);
                for lane in 0..width {
                    if let Source::Supplied(orders) = source {
                        let order = &orders[(first + lane) * units..];
                        moved.iter_mut().zip(order).for_each(|(value, &unit)| *value = values[unit as usize]);
                    } else {
                        stream.shuffle(moved);
                    }
                    lanes.iter_mut().zip(&*moved).for_each(|(lanes, &value)| lanes.0[lane] = value);
                }
                let lanes = lanes.as_slice();
                sums.extend(&pairs.sum(|unit| lanes[unit]).0[..width]);
            }
            Ok(sums)
        },
    )?;
    Ok(blocks.concat())
}

/// Crosses eight arrangements of the values with many relabellings of the map, so that one
/// shuffle yields eight replicates.
///
/// The first arrangement and the first relabelling change nothing, which makes the observed score
/// one cell of a table whose rows and columns are exchangeable under the null. Its rank is
/// therefore uniform and the test exact. Any three cells are independent, so the p-value is as
/// precise as with separate shuffles.
fn crossed(run: &Run, pairs: &Pairs, values: &[f64], seed: u64, draws: usize) -> Result<Vec<f64>> {
    let (units, relabellings) = (values.len(), (draws + 1).div_ceil(WIDE));
    let mut stream = Stream::new(seed, 0);
    let arrangements = run.blocks(
        WIDE,
        (8 * WIDE * units) as f64,
        || (),
        |(), lane| {
            let mut moved = values.to_vec();
            if lane > 0 {
                Stream::new(seed, u64::MAX - lane as u64).shuffle(&mut moved);
            }
            Ok(moved)
        },
    )?;
    let lanes: Vec<Wide> = (0..units).map(|unit| Wide::from_fn(|lane| arrangements[lane][unit])).collect();
    drop(arrangements);
    let cost = relabellings as f64 * (units + pairs.links.len()) as f64 * 2.0;
    let table = run.blocks(relabellings, cost, Vec::new, |labels: &mut Vec<u32>, relabelling| {
        labels.clear();
        labels.extend(0..units as u32);
        if relabelling > 0 {
            Stream::new(seed, relabelling as u64).shuffle(labels);
        }
        let (labels, lanes) = (labels.as_slice(), lanes.as_slice());
        Ok(pairs.sum(|unit| lanes[labels[unit] as usize]).0)
    })?;
    let mut sums = table.as_flattened()[1..].to_vec();
    // Spare cells go at random, which keeps the observed one exchangeable with those that stay.
    while sums.len() > draws {
        sums.swap_remove(stream.below([sums.len()])[0]);
    }
    Ok(sums)
}
