//! Rounds in which each unit draws its value from a distribution of its own.
//!
//! A test holds its own unit fixed, so one simulated map serves every unit that is tested on it.

use moranspec_core::permutation::{Tally, Ties};

use super::rounds::{Round, Sampler};
use super::tally::tally;
use crate::inference::local::{LinearForm, Term};
use crate::runtime::{Stream, vectorised};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// The units that are tested on the same simulated maps.
const GROUP_UNITS: usize = 4096;
/// The maps that one block of work simulates.
const BLOCK_DRAWS: usize = 2048;
/// The values that are simulated at a time, so that they stay in cache.
const CELLS: usize = 1 << 18;
const NANOSECONDS_PER_VALUE: f64 = 3.0;
const NANOSECONDS_PER_LINK: f64 = 0.3;

/// A distribution for the value of each unit.
pub trait UnitDistributions: Sync {
    /// Fills `values` with independent draws for `unit`.
    fn draw(&self, unit: usize, stream: &mut Stream, values: &mut [f64]);
}

/// Some tested units, and their neighbours.
struct Group {
    units: Vec<usize>,
    /// Rising.
    neighbours: Vec<usize>,
    /// The links of the units, one after another: a place among the `neighbours`, and a weight.
    links: Vec<(usize, f64)>,
    ends: Vec<usize>,
}

/// Simulates a sum over each unit's neighbours of a `term` of their `values`.
pub(crate) struct Independent<'a> {
    graph: &'a Graph<'a>,
    form: &'a LinearForm<'a>,
    term: Term,
    values: &'a [f64],
    distributions: &'a dyn UnitDistributions,
    groups: Vec<Group>,
}

impl<'a> Independent<'a> {
    /// Unless the `form` is no sum of terms.
    pub fn new(
        graph: &'a Graph,
        form: &'a LinearForm,
        distributions: &'a dyn UnitDistributions,
    ) -> Option<Self> {
        let (term, values) = form.terms?;
        Some(Self { graph, form, term, values, distributions, groups: Vec::new() })
    }

    fn group(&self, units: &[usize]) -> Group {
        let mut links = Vec::new();
        let mut ends = vec![0];
        for &unit in units {
            links.extend(self.form.links(self.graph, unit));
            ends.push(links.len());
        }
        let mut neighbours: Vec<usize> = links.iter().map(|link| link.0).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        links.iter_mut().for_each(|link| link.0 = neighbours.partition_point(|&other| other < link.0));
        Group { units: units.to_vec(), neighbours, links, ends }
    }

    fn observed(&self, unit: usize) -> Ties<f64> {
        let terms = || {
            let links = self.form.links(self.graph, unit);
            links.map(|(other, weight)| weight * self.term.of(self.values[unit], self.values[other]))
        };
        Ties::around(terms().sum(), terms().map(f64::abs).sum())
    }

    fn simulate(&self, run: &Run, group: &Group, draws: usize, stream: &mut Stream) -> Result<Vec<Tally>> {
        let observed: Vec<Ties<f64>> = group.units.iter().map(|&unit| self.observed(unit)).collect();
        let mut tallies = vec![Tally::default(); group.units.len()];
        let most_width = (CELLS / group.neighbours.len()).clamp(32, 256) / 32 * 32;
        let mut maps = vec![0.0; most_width * group.neighbours.len()];
        let mut scores = vec![0.0; most_width];
        for width in (0..draws).step_by(most_width).map(|done| most_width.min(draws - done)) {
            for (&neighbour, row) in group.neighbours.iter().zip(maps.chunks_mut(width)) {
                self.distributions.draw(neighbour, stream, row);
            }
            for (member, &unit) in group.units.iter().enumerate() {
                let scores = &mut scores[..width];
                let links = &group.links[group.ends[member]..group.ends[member + 1]];
                add_terms(scores, self.term, self.values[unit], links, &maps);
                tallies[member] = tallies[member].merge(tally(scores, observed[member]));
            }
            run.check()?;
        }
        Ok(tallies)
    }
}

/// Sets `scores` to the weighted sums of the terms of the rows of `maps` that the `links` lead to.
fn add_terms(scores: &mut [f64], term: Term, own: f64, links: &[(usize, f64)], maps: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            scores.fill(0.0);
            for &(place, weight) in links {
                let row = &maps[place * scores.len()..];
                scores.iter_mut().zip(row).for_each(|(score, &value)| *score += weight * term.of(own, value));
            }
        },
    );
}

impl Sampler for Independent<'_> {
    fn tested(&self) -> Vec<usize> {
        (0..self.graph.len()).filter(|&unit| self.form.links(self.graph, unit).next().is_some()).collect()
    }

    fn prepare(&mut self, _run: &Run, open: &[usize], round: Round) -> f64 {
        self.groups = open.chunks(GROUP_UNITS).map(|units| self.group(units)).collect();
        let of_map = |group: &Group| {
            NANOSECONDS_PER_VALUE * group.neighbours.len() as f64
                + NANOSECONDS_PER_LINK * group.links.len() as f64
        };
        (round.target - round.done) as f64 * self.groups.iter().map(of_map).sum::<f64>()
    }

    fn draw(&self, run: &Run, round: Round) -> Result<Vec<(usize, Tally)>> {
        let draws = round.target - round.done;
        // With many groups, each is a block of work by itself.
        let block_draws = BLOCK_DRAWS.max(draws.div_ceil(256).saturating_mul(self.groups.len()));
        let parts = draws.div_ceil(block_draws);
        let cost = draws as f64 * self.groups.iter().map(|group| group.links.len() as f64).sum::<f64>();
        let simulate = |_: &mut (), block: usize| {
            let count = block_draws.min(draws - block % parts * block_draws);
            self.simulate(run, &self.groups[block / parts], count, &mut Stream::new(round.seed, block as u64))
        };
        let blocks = run.blocks(self.groups.len() * parts, cost, || (), simulate)?;
        let mut drawn = Vec::new();
        for (group, parts) in self.groups.iter().zip(blocks.chunks(parts)) {
            let total =
                |member: usize| parts.iter().map(|part| part[member]).fold(Tally::default(), Tally::merge);
            drawn.extend(group.units.iter().enumerate().map(|(member, &unit)| (unit, total(member))));
        }
        Ok(drawn)
    }
}
