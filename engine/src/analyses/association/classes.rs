//! How smooth a variable is: its covariance in classes of pairs of units.
//!
//! If two centred variables of length 1 are unrelated, their correlation has the variance `Σ F_c G_c / N_c`
//! over classes of `N_c` ordered pairs with a common covariance, where `F_c` and `G_c` are the sums of the
//! variables' products over those pairs (Clifford, Richardson and Hémon 1989, Biometrics 45, 123-134).
//!
//! Two units are near in a round of the hierarchy if their groups are the same or linked. Pairs are classed
//! by the round in which they first are, and by the region in which the first unit lies. Classes that span
//! the whole map reject up to 29% of true nulls, since a smooth field is rougher in some parts than others.

use crate::weights::{CoarseMap, Graph, Weights};
use crate::{Result, Run};

/// The last round has at least so many groups.
const FEWEST_GROUPS: f64 = 7.0;
/// The regions are the groups of the first round that has no more than so many...
const MOST_REGIONS: f64 = 128.0;
/// ...and has so many units in each.
const FEWEST_REGION_UNITS: f64 = 4.0;
/// A class that is much finer than its region mixes unequal covariances, and understates the variance.
/// It counts this much more for each round by which it is finer, up to a limit. Both were fitted by
/// simulation: without them, smooth fields on 80,000 units are rejected 9 to 14% of the time.
const EXTRA_PER_ROUND: f64 = 0.1;
const MOST_EXTRA: f64 = 0.7;

pub(super) struct Classes {
    rounds: Vec<CoarseMap>,
    /// The class of each group of each round.
    of_groups: Vec<Vec<u32>>,
    /// How much each class counts. Those of a unit with itself come first, numbered as those of round 0
    /// less `own_count`, and that of the pairs which are never near comes last.
    emphasis: Vec<f64>,
    own_count: usize,
    /// The classes that have any pairs, with their number.
    used: Vec<(usize, f64)>,
}

impl Classes {
    pub fn new(run: &Run, weights: &Graph, id_ranks: &[u32]) -> Result<Self> {
        let mut rounds = vec![CoarseMap::of_units(weights, id_ranks)?];
        while let Some(next) = rounds[rounds.len() - 1].coarser(run)?
            && next.effective_groups() >= FEWEST_GROUPS
        {
            rounds.push(next);
        }
        let most_regions = MOST_REGIONS.min(weights.len() as f64 / FEWEST_REGION_UNITS);
        let regional =
            rounds.iter().position(|map| map.effective_groups() <= most_regions).unwrap_or(rounds.len() - 1);
        let mut of_groups: Vec<Vec<u32>> =
            rounds.iter().map(|map| (0..map.sizes.len() as u32).collect()).collect();
        for round in (0..regional).rev() {
            let regions =
                rounds[round + 1].merged_into.iter().map(|&group| of_groups[round + 1][group as usize]);
            of_groups[round] = regions.collect();
        }
        let own_count = rounds[regional].sizes.len();
        let mut emphasis = vec![1.0; own_count];
        for (round, classes) in of_groups.iter_mut().enumerate() {
            classes.iter_mut().for_each(|class| *class += emphasis.len() as u32);
            let extra = MOST_EXTRA.min(EXTRA_PER_ROUND * regional.saturating_sub(round) as f64);
            emphasis.resize(emphasis.len() + rounds[round.max(regional)].sizes.len(), 1.0 + extra);
        }
        emphasis.push(1.0);
        let mut classes = Self { rounds, of_groups, emphasis, own_count, used: Vec::new() };
        let pairs = classes.products(&vec![1.0; weights.len()]);
        classes.used = pairs.into_iter().enumerate().filter(|class| class.1 > 0.0).collect();
        Ok(classes)
    }

    /// The length of a [`profile`](Self::profile).
    pub fn count(&self) -> usize {
        self.used.len()
    }

    /// The sum of `values[i] × values[j]` over the pairs of each class.
    fn products(&self, values: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; self.emphasis.len()];
        let mut sums = values.to_vec();
        // For each group, the sum over the pairs that start in it and are near already.
        let mut near: Vec<f64> = values.iter().map(|value| value * value).collect();
        for (&class, square) in self.of_groups[0].iter().zip(&near) {
            products[class as usize - self.own_count] += square;
        }
        for (round, (map, classes)) in self.rounds.iter().zip(&self.of_groups).enumerate() {
            if round > 0 {
                sums = map.sums(&sums);
                near = map.sums(&near);
            }
            for (group, (near, &class)) in near.iter_mut().zip(classes).enumerate() {
                let around: f64 = map.links.neighbours(group).iter().map(|&other| sums[other as usize]).sum();
                let now = sums[group] * (sums[group] + around);
                products[class as usize] += now - std::mem::replace(near, now);
            }
        }
        products[self.emphasis.len() - 1] = sums.iter().sum::<f64>().powi(2) - near.iter().sum::<f64>();
        products
    }

    /// A vector whose inner product with another variable's is the variance of their correlation. The
    /// `values` are centred and of length 1. If they have gaps, which hold 0, `presence` is 0 there and 1 elsewhere.
    pub fn profile(&self, values: &[f64], presence: Option<&[f64]>) -> Vec<f64> {
        let products = self.products(values);
        let own_pairs = presence.map(|presence| self.products(presence));
        let entry = |&(class, all_pairs): &(usize, f64)| {
            let pairs = own_pairs.as_ref().map_or(all_pairs, |pairs| pairs[class]);
            if pairs > 0.0 { products[class] * (self.emphasis[class] / pairs).sqrt() } else { 0.0 }
        };
        self.used.iter().map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seeded::{assert_close, random_graph, skewed};

    #[test]
    fn the_products_are_those_of_all_pairs_classed_one_by_one() {
        let units = 200;
        let graph = random_graph(3, units, false);
        let classes = Classes::new(&Run::new(1), &graph, &(0..200).collect::<Vec<_>>()).unwrap();
        let values = skewed(4, units);
        let class_of = |mut i: usize, mut j: usize| {
            if i == j {
                return classes.of_groups[0][i] as usize - classes.own_count;
            }
            for (round, map) in classes.rounds.iter().enumerate() {
                if round > 0 {
                    [i, j] = [i, j].map(|group| map.merged_into[group] as usize);
                }
                if i == j || map.links.link(i, j).is_some() {
                    return classes.of_groups[round][i] as usize;
                }
            }
            classes.emphasis.len() - 1
        };
        let mut expected = vec![0.0; classes.emphasis.len()];
        for (i, j) in (0..units * units).map(|pair| (pair / units, pair % units)) {
            expected[class_of(i, j)] += values[i] * values[j];
        }
        assert!(classes.rounds.len() > 3);
        for (found, expected) in classes.products(&values).into_iter().zip(expected) {
            assert_close(1.0 + found, 1.0 + expected);
        }
    }
}
