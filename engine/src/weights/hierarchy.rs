//! A hierarchy of ever coarser maps, in which strongly linked groups of units are merged.
//!
//! Round 0 is the map itself, and in round t no group exceeds `1.5 × 2^t` units. All rounds together hold
//! a few times the links of the map. Which of equally strong links goes first is arbitrary. It is settled
//! by keys that come from the links around each unit and, where those look alike, from its id. So the
//! order of the units does not matter.

use crate::data::{bucketed, largest_size};
use crate::runtime::{memory, scramble};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// Weights are rounded to so many steps, so that their sums are exact in any order.
const WEIGHT_STEPS: f64 = (1 << 20) as f64;
/// A unit's key depends on the links within so many steps.
const KEY_STEPS: usize = 4;
/// What a link takes while the first round is made.
const BYTES_PER_LINK: f64 = 56.0;
const FREE: u32 = u32::MAX;

/// The map of one round.
#[derive(Clone, Debug)]
pub struct CoarseMap {
    /// The symmetric links between distinct groups. Their weights are sums of those between units, on some scale.
    pub links: Graph<'static>,
    /// The number of units in each group.
    pub sizes: Vec<f64>,
    /// For each group of the round before, the one that it went into; empty in round 0.
    pub merged_into: Vec<u32>,
    keys: Vec<u64>,
    largest_size: f64,
}

/// A link between two groups.
#[derive(Clone, Copy)]
struct Candidate {
    /// The strongest has the least.
    rank: (u64, u64),
    /// The one with the smaller key first.
    ends: [u32; 2],
}

impl CoarseMap {
    /// Round 0 of non-negative `weights`. The units are in the order of their ids when sorted by `id_ranks`.
    pub fn of_units(weights: &Graph, id_ranks: &[u32]) -> Result<Self> {
        Error::unless_length(weights.len(), id_ranks.len())?;
        memory::require(BYTES_PER_LINK * (weights.links() + weights.len()) as f64, "The coarser maps")?;
        let links = weights.between_units(Some)?.symmetric_part()?;
        let scale = WEIGHT_STEPS / largest_size(links.parts().values);
        let links = links.mapped(|_, _, weight| (weight * scale).round().max(1.0));
        let keys = unit_keys(&links, id_ranks);
        Ok(Self { sizes: vec![1.0; links.len()], links, merged_into: Vec::new(), keys, largest_size: 1.5 })
    }

    /// The number of groups, if they were of one size and a random pair of units as likely to share one.
    pub fn effective_groups(&self) -> f64 {
        self.sizes.iter().sum::<f64>().powi(2) / self.sizes.iter().map(|size| size * size).sum::<f64>()
    }

    /// Sums `values` of the groups of the round before within those of this one.
    pub fn sums(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.sizes.len()];
        self.merged_into.iter().zip(values).for_each(|(&group, value)| sums[group as usize] += value);
        sums
    }

    /// The next round, unless no links are left.
    pub fn coarser(&self, run: &Run) -> Result<Option<Self>> {
        if self.links.links() == 0 {
            return Ok(None);
        }
        let largest_size = 2.0 * self.largest_size;
        let mut merged_into = self.merge(&self.strongest_first(), largest_size);
        run.check()?;
        // Groups are numbered as they first occur, which keeps neighbours near in memory.
        let mut numbers = vec![FREE; merged_into.len()];
        let mut keys = Vec::new();
        let mut sizes = Vec::new();
        for (group, leader) in merged_into.iter_mut().enumerate() {
            let number = &mut numbers[if *leader == FREE { group } else { *leader as usize }];
            if *number == FREE {
                *number = keys.len() as u32;
                keys.push(0_u64);
                sizes.push(0.0);
            }
            *leader = *number;
            keys[*number as usize] = keys[*number as usize].wrapping_add(self.keys[group]);
            sizes[*number as usize] += self.sizes[group];
        }
        let links = self.links_between(&merged_into, sizes.len());
        Ok(Some(Self { links, sizes, merged_into, keys, largest_size }))
    }

    fn strongest_first(&self) -> Vec<Candidate> {
        let mut candidates = Vec::with_capacity(self.links.links() / 2);
        for first in 0..self.sizes.len() {
            for (second, weight) in self.links.row(first).take_while(|link| link.0 < first) {
                let strength = weight / (self.sizes[first] * self.sizes[second]);
                let rank = (!strength.to_bits(), scramble(self.keys[first].wrapping_add(self.keys[second])));
                let ends =
                    if self.keys[first] < self.keys[second] { [first, second] } else { [second, first] };
                candidates.push(Candidate { rank, ends: ends.map(|end| end as u32) });
            }
        }
        candidates.sort_unstable_by_key(|candidate| candidate.rank);
        candidates
    }

    /// For each group, one that leads those that it merges with, or `FREE` if it stays alone.
    fn merge(&self, candidates: &[Candidate], largest_size: f64) -> Vec<u32> {
        let mut leaders = vec![FREE; self.sizes.len()];
        // That of all which a leader leads.
        let mut sizes = self.sizes.clone();
        let mut join = |leaders: &mut [u32], free: usize, leader: usize| {
            let fits = sizes[leader] + sizes[free] <= largest_size;
            if fits {
                sizes[leader] += sizes[free];
                leaders[free] = leader as u32;
                leaders[leader] = leader as u32;
            }
            fits
        };
        let links = || candidates.iter().map(|candidate| candidate.ends.map(|end| end as usize));
        let both_ways = || links().flat_map(|[a, b]| [[a, b], [b, a]]);
        for [a, b] in links() {
            if leaders[a] == FREE && leaders[b] == FREE {
                join(&mut leaders, a, b);
            }
        }
        for [free, other] in both_ways() {
            if leaders[free] == FREE && leaders[other] != FREE {
                let leader = leaders[other] as usize;
                join(&mut leaders, free, leader);
            }
        }
        // The leaves of a hub have no links among them, and pair up because they lie beside the same group.
        let mut waiting = vec![FREE; self.sizes.len()];
        for [free, other] in both_ways() {
            if leaders[free] == FREE {
                let beside = if leaders[other] == FREE { other } else { leaders[other] as usize };
                let partner = waiting[beside] as usize;
                let is_there = partner != free && leaders.get(partner) == Some(&FREE);
                if !(is_there
                    && (join(&mut leaders, free, partner) || self.sizes[partner] <= self.sizes[free]))
                {
                    waiting[beside] = free as u32;
                }
            }
        }
        leaders
    }

    fn links_between(&self, merged_into: &[u32], count: usize) -> Graph<'static> {
        let (members, starts) =
            bucketed(count, || merged_into.iter().map(|&group| group as usize).zip(0_u32..));
        let mut offsets = vec![0];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        let mut totals = vec![0.0; count];
        for (group, ends) in starts.windows(2).enumerate() {
            let start = columns.len();
            for (other, weight) in
                members[ends[0]..ends[1]].iter().flat_map(|&old| self.links.row(old as usize))
            {
                let other = merged_into[other];
                if other as usize != group {
                    columns.extend((totals[other as usize] == 0.0).then_some(other));
                    totals[other as usize] += weight;
                }
            }
            columns[start..].sort_unstable();
            values.extend(columns[start..].iter().map(|&other| std::mem::take(&mut totals[other as usize])));
            offsets.push(columns.len() as u32);
        }
        Graph::from_sorted(offsets, columns, values)
    }
}

fn unit_keys(links: &Graph, id_ranks: &[u32]) -> Vec<u64> {
    let mut keys = vec![0_u64; links.len()];
    for _ in 0..KEY_STEPS {
        let term = |(other, weight): (usize, f64)| scramble(keys[other] ^ weight as u64);
        let next = |unit: usize| scramble(links.row(unit).map(term).fold(keys[unit], u64::wrapping_add));
        keys = (0..links.len()).map(next).collect();
    }
    let mut sorted: Vec<(u64, u32, u32)> =
        (0..keys.len()).map(|unit| (keys[unit], id_ranks[unit], unit as u32)).collect();
    sorted.sort_unstable();
    for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
        for (&(key, _, unit), place) in alike.iter().zip(0..) {
            keys[unit as usize] = scramble(key.wrapping_add(place));
        }
    }
    keys
}

#[cfg(test)]
mod tests {
    use moranspec_core::weights::Contiguity;

    use super::*;
    use crate::runtime::Stream;
    use crate::seeded::random_graph;
    use crate::weights::{Builder, Edges, PreparedWeights, Style};

    fn rounds(graph: &Graph, id_ranks: &[u32]) -> Vec<CoarseMap> {
        let first = CoarseMap::of_units(graph, id_ranks).unwrap();
        std::iter::successors(Some(first), |map| map.coarser(&Run::new(1)).unwrap()).collect()
    }

    fn maps() -> [Graph<'static>; 4] {
        let grid = |rows| Builder::grid(rows, 900 / rows, Contiguity::Rook, Edges::Open).unwrap();
        let star = Builder::from_links(900, &[0; 899], &(1..900).collect::<Vec<_>>(), &[]).unwrap().graph;
        [grid(30), grid(1), star, random_graph(1, 900, false)]
    }

    #[test]
    fn groups_keep_their_limit_and_all_rounds_are_a_few_times_the_map() {
        for graph in maps() {
            let rounds = rounds(&graph, &(0..900).collect::<Vec<_>>());
            for (map, round) in rounds.iter().zip(0..) {
                assert_eq!(map.sizes.iter().sum::<f64>(), 900.0);
                assert!(map.sizes.iter().all(|&size| size <= 1.5 * 2f64.powi(round)));
                assert!(map.links.is_symmetric());
            }
            assert!(rounds.iter().map(|map| map.sizes.len()).sum::<usize>() < 3 * 900);
        }
    }

    #[test]
    fn the_order_of_the_units_changes_no_group() {
        let mut order: Vec<u32> = (0..900).collect();
        Stream::new(1, 0).shuffle(&mut order);
        for graph in maps() {
            let usual = rounds(&graph, &(0..900).collect::<Vec<_>>());
            let shuffled =
                PreparedWeights::new(graph, Style::AsGiven).unwrap().select(&order).unwrap().stored;
            // A sum of these tells which units a group holds.
            let mut marks: Vec<f64> = (0..900).map(|unit| (scramble(unit) >> 40) as f64).collect();
            let mut moved: Vec<f64> = order.iter().map(|&unit| marks[unit as usize]).collect();
            for (usual, other) in usual.iter().zip(rounds(&shuffled, &order)).skip(1) {
                marks = usual.sums(&marks);
                moved = other.sums(&moved);
                assert!(marks.len() == moved.len() && marks.iter().all(|mark| moved.contains(mark)));
            }
        }
    }
}
