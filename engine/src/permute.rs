//! Permutation replicates of the global statistics, many at a time.

use moranspec_core::permutation::{Tally, Ties};
use moranspec_core::sums::Pairing;

use crate::global::Statistic;
use crate::graph::Graph;
use crate::random::Stream;
use crate::simd::{Lanes, LongRing, Ring, WIDE, Wide, vectorised};
use crate::variable::Variable;
use crate::{Error, Result, Run, memory};

/// From this many units, replicates share shuffles; see [`rotated`].
const ROTATED_UNITS: usize = 2048;
/// From this many units, the ring of values outgrows the cache, and longer turns pay.
const UNCACHED_UNITS: usize = 200_000;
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

    /// The sum over links for an arrangement in each lane, given the centred values at each unit.
    #[inline(always)]
    pub fn sum<V: Lanes>(&self, at: impl Fn(usize) -> V) -> V {
        vectorised(
            #[inline(always)]
            || match self.pairing {
                Pairing::Product => self.sum_of(Pairing::Product, &at),
                Pairing::SquaredDifference => self.sum_of(Pairing::SquaredDifference, &at),
            },
        )
    }

    #[inline(always)]
    fn sum_of<V: Lanes>(&self, pairing: Pairing, at: &impl Fn(usize) -> V) -> V {
        let mut sum = V::splat(0.0);
        for &([i, j], weight) in &self.links {
            sum = sum + at(i as usize).zip(at(j as usize), |own, other| weight * pairing.term(own, other));
        }
        sum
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
    /// The stream of `block`, which supplied permutations leave unused.
    pub(crate) fn stream(&self, block: u64) -> Stream {
        Stream::new(if let Self::Seeded { seed, .. } = *self { seed } else { 0 }, block)
    }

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
        Source::Seeded { seed, .. } if values.len() >= UNCACHED_UNITS => {
            rotated::<LongRing>(run, &pairs, values, seed, draws)?
        }
        Source::Seeded { seed, .. } if values.len() >= ROTATED_UNITS => {
            rotated::<Ring>(run, &pairs, values, seed, draws)?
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
            let mut stream = source.stream(block as u64);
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

/// Gets a replicate in each lane from one shuffle. The values lie on a ring in a random order, a shuffle
/// seats the units around it, and each lane turns the ring one place further. A unit's values
/// are then adjacent in memory, in an array no larger than the data.
///
/// One seating restores the observed arrangement, in a lane chosen at random. Under the null it
/// is as uniform as the others, so the observed score has a random place in the table of seatings
/// and lanes, and the test is exact. Two lanes differ by a random cycle through the units, which
/// leaves their scores as good as independent.
fn rotated<V: Lanes>(run: &Run, pairs: &Pairs, values: &[f64], seed: u64, draws: usize) -> Result<Vec<f64>> {
    let (units, seatings) = (values.len(), (draws + 1).div_ceil(V::WIDTH));
    let mut stream = Stream::new(seed, 0);
    let [observed_lane] = stream.below([V::WIDTH]);
    let mut observed_seats: Vec<u32> = (0..units as u32).collect();
    stream.shuffle(&mut observed_seats);
    let mut ring = vec![0.0; units + V::WIDTH];
    for (&seat, &value) in observed_seats.iter().zip(values) {
        ring[(seat as usize + observed_lane) % units] = value;
    }
    ring.copy_within(..V::WIDTH, units);
    let cost = draws as f64 * (units + pairs.links.len()) as f64 / 4.0;
    let table = run.blocks(seatings, cost, Vec::new, |seats: &mut Vec<u32>, seating| {
        seats.clone_from(&observed_seats);
        if seating > 0 {
            Stream::new(seed, seating as u64).shuffle(seats);
        }
        let (seats, ring) = (seats.as_slice(), ring.as_slice());
        let at = |unit: usize| {
            let window = &ring[seats[unit] as usize..][..V::WIDTH];
            V::from_fn(|lane| window[lane])
        };
        Ok(pairs.sum(at))
    })?;
    let mut sums =
        table.iter().flat_map(|lanes| (0..V::WIDTH).map(|lane| lanes.lane(lane))).collect::<Vec<_>>();
    sums.remove(observed_lane);
    // Spare cells go at random, which keeps the observed one exchangeable with those that stay.
    while sums.len() > draws {
        sums.swap_remove(stream.below([sums.len()])[0]);
    }
    Ok(sums)
}
