//! The units whose values are drawn, and the blocks of them that share a table of draws.

use std::ops::{Range, RangeInclusive};

use moranspec_core::permutation::Ties;

use super::LinearForm;
use crate::data::largest_size;
use crate::weights::{Graph, Weights};

/// spdep's default number of draws, at which the size of a block is set.
const USUAL_DRAWS: f64 = 499.0;
/// The members of a block at that many draws. The number of significant units then varies no more
/// between seeds than with spdep, which shares nothing; `bench/local.R` measures both.
const MEMBERS_AT_USUAL_DRAWS: f64 = 24.0;
/// From about 10,000 draws, blocks grow by this many members for each usual number of draws. The
/// tables then hold as many draws in all, however many each unit is given.
const MEMBERS_PER_USUAL_DRAWS: f64 = 5.4;
/// The tables hold at least this many draws in all. Fewer would save no time worth having.
const FEWEST_DRAWS_IN_ALL: f64 = 2e5;

/// A unit that can be tested. Its linear form is `weight` times what the kernels simulate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub unit: u32,
    pub degree: u32,
    /// Whether all its weights equal `weight`, which is otherwise 1.
    pub is_even: bool,
    pub weight: f64,
    pub observed: Ties<f64>,
}

/// The units of a map, arranged for drawing.
pub(super) struct Pool<'a> {
    pub graph: &'a Graph<'a>,
    pub form: &'a LinearForm<'a>,
    /// The units that can be tested, block after block.
    pub members: Vec<Member>,
    /// The members of each block.
    blocks: Vec<Range<usize>>,
    /// The unit at each place: the members, and then the other units that have values.
    pub units: Vec<usize>,
    /// Each feature by place.
    pub features: Vec<Vec<f64>>,
    /// The mean of each feature.
    pub means: Vec<f64>,
}

/// Members that share their draws. One with fewer neighbours than the others takes the first of each draw.
pub(super) struct Block<'a> {
    pub pool: &'a Pool<'a>,
    pub members: &'a [Member],
    /// Their places in the pool.
    pub places: Range<usize>,
    /// The fewest and the most neighbours that one has.
    pub degrees: RangeInclusive<usize>,
}

impl<'a> Pool<'a> {
    /// Every unit that has values, with those that can be tested as members, and no blocks yet.
    pub fn new(graph: &'a Graph, form: &'a LinearForm) -> Self {
        let largest: Vec<f64> = form.features.iter().map(|feature| largest_size(feature)).collect();
        let mut members = Vec::with_capacity(graph.len());
        let mut untestable = Vec::new();
        for unit in (0..graph.len()).filter(|&unit| !form.features[0][unit].is_nan()) {
            match member(graph, form, unit, &largest) {
                Some(member) => members.push(member),
                None => untestable.push(unit),
            }
        }
        let units: Vec<usize> = members.iter().map(|member| member.unit as usize).chain(untestable).collect();
        let by_place = |feature: &Vec<f64>| units.iter().map(|&unit| feature[unit]).collect();
        let features: Vec<Vec<f64>> = form.features.iter().map(by_place).collect();
        let means = features.iter().map(|feature| feature.iter().sum::<f64>() / units.len() as f64).collect();
        Self { graph, form, members, blocks: Vec::new(), units, features, means }
    }

    /// A pool in blocks for a fixed number of `draws`.
    pub fn for_draws(graph: &'a Graph, form: &'a LinearForm, draws: usize) -> Self {
        let mut pool = Self::new(graph, form);
        let size = block_size(pool.members.len(), draws);
        pool.deal(|_| true, |degree| degree, |alike| alike.len().div_ceil(size));
        pool
    }

    /// Keeps the members that `stay`, and deals those whose degrees are of one `class` into so many
    /// `blocks`. Within a block, they rise by their observed value.
    pub fn deal(
        &mut self,
        stays: impl Fn(&Member) -> bool,
        class: impl Fn(u32) -> u32,
        blocks: impl Fn(&[Member]) -> usize,
    ) {
        // Most members of a large map leave at the first deal, and give their memory back.
        let mut staying = std::mem::take(&mut self.members);
        let leaving: Vec<u32> =
            staying.extract_if(.., |member| !stays(member)).map(|member| member.unit).collect();
        staying.shrink_to_fit();
        self.members.reserve_exact(staying.len());
        let kind = |member: &Member| (class(member.degree), member.is_even);
        staying
            .sort_unstable_by(|a, b| kind(a).cmp(&kind(b)).then(a.observed.low.total_cmp(&b.observed.low)));
        self.blocks.clear();
        for same_kind in staying.chunk_by(|a, b| kind(a) == kind(b)) {
            let blocks = blocks(same_kind);
            for block in 0..blocks {
                // Each block takes values from the whole range, so few of them lie near any one cut-off.
                let start = self.members.len();
                self.members.extend(same_kind[block..].iter().step_by(blocks));
                self.blocks.push(start..self.members.len());
            }
        }
        for (place, unit) in self.members.iter().map(|member| member.unit).chain(leaving).enumerate() {
            self.units[place] = unit as usize;
            for (by_place, by_unit) in self.features.iter_mut().zip(&self.form.features) {
                by_place[place] = by_unit[unit as usize];
            }
        }
    }

    /// See [`LinearForm::links`].
    pub fn links(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        self.form.links(self.graph, unit)
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn block(&self, index: usize) -> Block<'_> {
        let places = self.blocks[index].clone();
        let members = &self.members[places.clone()];
        let degrees = || members.iter().map(|member| member.degree as usize);
        Block {
            pool: self,
            members,
            places,
            degrees: degrees().min().unwrap_or(0)..=degrees().max().unwrap_or(0),
        }
    }
}

impl Block<'_> {
    /// The most neighbours of a member.
    pub fn degree(&self) -> usize {
        *self.degrees.end()
    }

    /// The number of degrees from the least to the greatest.
    pub fn degree_count(&self) -> usize {
        self.degrees.clone().count()
    }

    /// Whether each member gives all its neighbours the same weight.
    pub fn is_even(&self) -> bool {
        self.members[0].is_even
    }
}

/// The most members of a block.
///
/// Members share their simulation error, which widens the spread between seeds in the number of
/// significant units. That error shrinks with the root of the draws, so blocks may grow with it.
fn block_size(units: usize, draws: usize) -> usize {
    let growth = draws as f64 / USUAL_DRAWS;
    let allowed = (MEMBERS_AT_USUAL_DRAWS * growth.sqrt()).max(MEMBERS_PER_USUAL_DRAWS * growth);
    let worthwhile = units as f64 * draws as f64 / FEWEST_DRAWS_IN_ALL;
    allowed.min(worthwhile).max(1.0) as usize
}

/// `unit` as a member, unless it has no neighbours or one of them is missing. `largest` holds the
/// size of each feature, which sets the tolerance for ties.
fn member(graph: &Graph, form: &LinearForm, unit: usize, largest: &[f64]) -> Option<Member> {
    let (_, first_weight) = form.links(graph, unit).next().filter(|_| form.is_wanted(unit))?;
    let is_even =
        graph.parts().values.is_empty() || form.links(graph, unit).all(|(_, weight)| weight == first_weight);
    let degree = form.links(graph, unit).count();
    let mut observed = 0.0;
    let mut magnitude = 0.0;
    for (feature, (values, largest)) in form.features.iter().zip(largest).enumerate() {
        let [mut lag, mut size] = [0.0; 2];
        for (neighbour, weight) in form.links(graph, unit) {
            let weight = if is_even { 1.0 } else { weight };
            lag += weight * values[neighbour];
            size += weight.abs();
        }
        let coefficient = form.coefficient(unit, feature);
        observed += coefficient * lag;
        magnitude += coefficient.abs() * size * largest;
    }
    // A unit that draws for its own link too may have more links than there are other units.
    (degree < graph.len() && !observed.is_nan()).then(|| Member {
        unit: unit as u32,
        degree: degree as u32,
        is_even,
        weight: if is_even { first_weight } else { 1.0 },
        observed: Ties::around(observed, magnitude),
    })
}
