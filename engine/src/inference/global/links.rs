//! The kernel that sums over links for many arrangements at once.

use moranspec_core::sums::Pairing;

use crate::data::bucketed;
use crate::runtime::{Lanes, vectorised};
use crate::weights::{Graph, LinkForm, Ranking, Weights};

/// One term of a sum over links.
#[derive(Clone, Copy, Debug, Default)]
pub struct ListedLink {
    /// The unit that gives the weight.
    pub from: u32,
    /// Its neighbour.
    pub to: u32,
    /// The weight, and that of the way back if the two are folded into one.
    pub weight: f64,
}

/// The links of a graph, by rising `from`. A link and its way back are folded into one wherever
/// their terms are equal, which halves the work.
#[derive(Clone, Debug)]
pub struct LinkList {
    links: Vec<ListedLink>,
    form: LinkForm,
}

#[inline(always)]
fn row(graph: &Graph, ranking: &Ranking, unit: usize) -> impl Iterator<Item = ListedLink> {
    let from = ranking.rank(unit) as u32;
    graph.row(unit).map(move |(to, weight)| ListedLink { from, to: ranking.rank(to) as u32, weight })
}

/// Each linked pair once, under its lower rank.
///
/// Looking up each way back would wait for memory at every link of an unordered map. So all links are
/// first dealt out to their lower ranks, and equal pairs are then merged there.
fn folded(graph: &Graph, ranking: &Ranking) -> Vec<ListedLink> {
    let by_lower = |ListedLink { from, to, weight }| {
        (from.min(to) as usize, ListedLink { from: from.min(to), to: from.max(to), weight })
    };
    let all = || (0..graph.len()).flat_map(|unit| row(graph, ranking, unit)).map(by_lower);
    let mut links = bucketed(graph.len(), all).0;
    // Where the latest link to each unit was kept.
    let mut places = vec![u32::MAX; graph.len()];
    let mut kept = 0;
    let mut first = 0;
    let mut lower = u32::MAX;
    for at in 0..links.len() {
        let link = links[at];
        first = if link.from == lower { first } else { kept };
        lower = link.from;
        let earlier = places[link.to as usize];
        let is_new = !(first..kept).contains(&earlier);
        let place = if is_new { kept } else { earlier };
        links[kept as usize] = ListedLink { weight: 0.0, ..link };
        links[place as usize].weight += link.weight;
        places[link.to as usize] = place;
        kept += u32::from(is_new);
    }
    links.truncate(kept as usize);
    links
}

impl LinkList {
    /// Lists the links for terms of this `form`.
    pub fn new(graph: &Graph, form: LinkForm) -> Self {
        Self::ranked(graph, &Ranking::default(), form)
    }

    /// The same, with each unit under its number in a `ranking`.
    pub(super) fn ranked(graph: &Graph, ranking: &Ranking, form: LinkForm) -> Self {
        let rows = || (0..graph.len()).flat_map(|rank| row(graph, ranking, ranking.unit(rank)));
        Self { links: if form.variables() == 2 { rows().collect() } else { folded(graph, ranking) }, form }
    }

    /// The links.
    pub fn links(&self) -> &[ListedLink] {
        &self.links
    }

    /// The term of each link.
    pub fn form(&self) -> LinkForm {
        self.form
    }

    /// How the values at the two ends of a link are combined.
    pub fn pairing(&self) -> Pairing {
        self.form.pairing()
    }

    /// The sum over links for the arrangement in each lane, given the value at the start of a link (`own`)
    /// and at its end (`other`).
    #[inline(always)]
    pub fn sum<V: Lanes>(&self, own: impl Fn(usize) -> V + Copy, other: impl Fn(usize) -> V + Copy) -> V {
        vectorised(
            #[inline(always)]
            || match self.form {
                LinkForm::Lags => self.lag_products(own, other),
                LinkForm::SquaredDifference => self.sum_of(Pairing::SquaredDifference, own, other),
                LinkForm::Product | LinkForm::Cross => self.sum_of(Pairing::Product, own, other),
            },
        )
    }

    #[inline(always)]
    fn lag_products<V: Lanes>(&self, own: impl Fn(usize) -> V, other: impl Fn(usize) -> V) -> V {
        let mut sum = V::splat(0.0);
        for row in self.links.chunk_by(|a, b| a.from == b.from) {
            let mut own_lag = V::splat(0.0);
            let mut other_lag = V::splat(0.0);
            for &ListedLink { to, weight, .. } in row {
                own_lag += own(to as usize) * V::splat(weight);
                other_lag += other(to as usize) * V::splat(weight);
            }
            sum += own_lag * other_lag;
        }
        sum
    }

    /// Its own copies of the closures keep what they captured in registers.
    #[inline(always)]
    fn sum_of<V: Lanes>(
        &self,
        pairing: Pairing,
        own: impl Fn(usize) -> V + Copy,
        other: impl Fn(usize) -> V + Copy,
    ) -> V {
        let mut sum = V::splat(0.0);
        for &ListedLink { from, to, weight } in &self.links {
            sum += own(from as usize).zip(other(to as usize), |own, other| weight * pairing.term(own, other));
        }
        sum
    }
}
