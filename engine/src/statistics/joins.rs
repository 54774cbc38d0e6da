//! Join counts of a map of categories, or *colours* (Cliff and Ord 1981, Spatial Processes, ch. 1).
//!
//! A join runs both ways, so a count is half the weight of the links between its colours.

use moranspec_core::inference::{Alternative, Moments, Tail, Test};
use moranspec_core::sums::WeightSums;
use moranspec_core::{Error as CoreError, Real};

use crate::data::Origin;
use crate::inference::distributions::mantel::{self, MatrixSums};
use crate::inference::global::{DataSums, GlobalStatistic, MapSize, Scorer, excess_skew, test_or_nan};
use crate::runtime::memory;
use crate::weights::{Graph, Islands, PreparedWeights, Weights};
use crate::{Error, Result};

/// What the test of one pair of colours costs, here and in its caller.
const BYTES_PER_PAIR: f64 = 200.0;

/// The count of joins among the units whose value is 1, where the others have 0.
#[derive(Clone, Copy, Debug)]
pub struct JoinCount;

impl GlobalStatistic for JoinCount {
    fn origin(&self) -> Origin {
        Origin::Zero
    }

    fn score(&self, link_sum: f64, _size: MapSize, data: &DataSums) -> Result<f64> {
        Ok(count(link_sum / data.own.measure.scale().powi(2)))
    }
}

/// How colours come to their units under the null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// The colours that were seen are shuffled.
    Shuffled,
    /// Each unit draws its own, with the shares that were seen.
    Free,
}

/// A colour for each unit, on given weights.
pub struct ColouredMap<'a> {
    graph: Graph<'a>,
    sums: WeightSums<f64>,
    colours: &'a [u32],
    /// The units of each colour that count.
    sizes: Vec<usize>,
}

impl<'a> ColouredMap<'a> {
    /// The `colours` are numbered below `colour_count`. Islands that are left out take their colours
    /// with them, so the moments stay exact.
    pub fn new(
        weights: &'a PreparedWeights,
        colours: &'a [u32],
        colour_count: usize,
        islands: Islands,
    ) -> Result<Self> {
        let Scorer { graph, sums, .. } = Scorer::new(&JoinCount, weights, islands)?;
        Error::unless_length(graph.len(), colours.len())?;
        let mut counts: Vec<bool> = (0..graph.len()).map(|unit| islands.counts(&graph, unit)).collect();
        // A unit that only receives links still takes part in joins.
        graph.parts().columns.iter().for_each(|&unit| counts[unit as usize] = true);
        let mut sizes = vec![0; colour_count];
        for (&colour, counts) in colours.iter().zip(counts) {
            *sizes.get_mut(colour as usize).ok_or(CoreError::Parameter)? += usize::from(counts);
        }
        Ok(Self { graph, sums, colours, sizes })
    }

    fn units(&self) -> usize {
        self.sizes.iter().sum()
    }

    /// The weight of the links, added up in `count` bins by the colours at their two ends.
    fn link_weights(&self, count: usize, bin: impl Fn(usize, usize) -> Option<usize>) -> Vec<f64> {
        let mut totals = vec![0.0; count];
        for (unit, &own) in self.colours.iter().enumerate() {
            for (neighbour, weight) in self.graph.row(unit) {
                if let Some(bin) = bin(own as usize, self.colours[neighbour] as usize) {
                    totals[bin] += weight;
                }
            }
        }
        totals
    }

    /// The test of the joins within each colour.
    pub fn within(&self, sampling: Sampling, alternative: Alternative) -> Result<Vec<Test<f64>>> {
        let weights = MatrixSums::of_weights(&self.sums, self.units());
        let observed = self.link_weights(self.sizes.len(), |own, other| (own == other).then_some(own));
        let test = |(&size, observed): (&usize, f64)| {
            let moments = match sampling {
                Sampling::Shuffled => moments(&weights, Joins::Within(size))?,
                Sampling::Free => free_moments(&weights, size as f64 / self.units() as f64),
            };
            Ok(test_or_nan(moments, count(observed), Tail::Upper, alternative))
        };
        self.sizes.iter().zip(observed).map(test).collect()
    }

    /// The test of the joins between each colour and each earlier one, and last of all those together.
    pub fn between(&self, alternative: Alternative) -> Result<Vec<Test<f64>>> {
        let pairs_below = |colour: usize| colour * colour.saturating_sub(1) / 2;
        let pair_count = pairs_below(self.sizes.len());
        memory::require(BYTES_PER_PAIR * pair_count as f64, "So many pairs of levels")?;
        let mut observed = self.link_weights(pair_count, |own, other| {
            (own != other).then(|| pairs_below(own.max(other)) + own.min(other))
        });
        observed.push(observed.iter().sum());
        let sizes = self.sizes.as_slice();
        let pairs = sizes.iter().enumerate().flat_map(|(colour, &size)| {
            sizes[..colour].iter().map(move |&earlier| Joins::Between(size, earlier))
        });
        let weights = MatrixSums::of_weights(&self.sums, self.units());
        let test = |(joins, observed): (Joins, f64)| {
            let moments = moments(&weights, joins)?;
            Ok(test_or_nan(moments, count(observed), Tail::Upper, alternative))
        };
        pairs.chain([Joins::Unlike(sizes)]).zip(observed).map(test).collect()
    }

    /// For each colour, the [`excess_skew`] of its joins: large if it is so rare that few are expected.
    pub fn excess_skews(&self) -> Vec<f64> {
        let of_size = |&size: &usize| {
            let share = size as f64 / self.units() as f64;
            excess_skew(&self.sums, 1.0 / (share * (1.0 - share)) - 3.0)
        };
        self.sizes.iter().map(of_size).collect()
    }
}

/// The joins that are counted, by the number of units of each colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joins<'a> {
    /// Those within one colour. They include links to oneself.
    Within(usize),
    /// Those between two colours.
    Between(usize, usize),
    /// Those between any two of all the colours.
    Unlike(&'a [usize]),
}

/// The count, from the weight of its links in both directions.
pub fn count(link_weight: f64) -> f64 {
    0.5 * link_weight
}

/// The exact moments of a count when the colours are shuffled.
pub fn moments(weights: &MatrixSums, joins: Joins) -> Result<Moments<f64>> {
    // The matrix that has a 1 for each pair of units whose join would count.
    let mut pairs = MatrixSums { units: weights.units, ..MatrixSums::default() };
    let mut add_rows = |rows: usize, partners: usize| {
        let entries = rows as f64 * partners as f64;
        pairs.total += entries;
        pairs.squares += entries;
        pairs.row_squares += entries * partners as f64;
    };
    match joins {
        Joins::Within(size) => {
            add_rows(size, size.saturating_sub(1));
            pairs.trace = size as f64;
            pairs.diagonal_squares = size as f64;
            pairs.diagonal_rows = pairs.total;
        }
        Joins::Between(first, second) => {
            add_rows(first, second);
            add_rows(second, first);
        }
        Joins::Unlike(sizes) => {
            sizes.iter().for_each(|&size| add_rows(size, weights.units.saturating_sub(size)));
        }
    }
    Ok(of_count(mantel::moments(weights, &pairs)?))
}

/// The moments of the count within a colour that each unit has independently, with this `chance`.
pub fn free_moments(weights: &MatrixSums, chance: f64) -> Moments<f64> {
    let spread = chance * (1.0 - chance);
    let linear =
        4.0 * chance * (chance * weights.row_squares + weights.diagonal_rows) + weights.diagonal_squares;
    of_count(Moments {
        expectation: chance * (chance * weights.total + weights.trace),
        variance: 2.0 * weights.squares * spread.squared() + linear * spread,
    })
}

fn of_count(of_links: Moments<f64>) -> Moments<f64> {
    Moments { expectation: count(of_links.expectation), variance: count(count(of_links.variance)) }
}
