//! The null of a panel: each place's whole series of residuals gets a random sign.
//!
//! Shuffles within each period would reject too often if errors persist in time, since a chance pattern then
//! comes back in every period. Signs leave each place its own persistence, variance and gaps.

use crate::inference::global::{LinkList, Sample, Scorer};
use crate::runtime::{Lanes, Stream, WIDE, Wide, memory};
use crate::weights::{Builder, LinkForm, Weights};
use crate::{Error, Result, Run};

/// How to draw the signs.
#[derive(Clone, Copy, Debug)]
pub struct SignFlips<'a> {
    /// The place of each unit of the stacked weights.
    pub places: &'a [u32],
    /// The seed.
    pub seed: u64,
    /// The number of replicates.
    pub draws: usize,
}

impl SignFlips<'_> {
    /// The scores of `sample` under random signs.
    pub(super) fn replicates(&self, run: &Run, scorer: &Scorer, sample: &Sample) -> Result<Vec<f64>> {
        let graph = &scorer.graph;
        Error::unless_length(graph.len(), self.places.len())?;
        memory::require(32.0 * (self.draws + graph.links()) as f64, "So many simulations")?;
        // A pair of places has one term for all periods, so a replicate costs no more than for one.
        let values = &sample.own().values;
        let from: Vec<u32> =
            (0..graph.len()).flat_map(|i| graph.neighbours(i).iter().map(move |_| self.places[i])).collect();
        let to: Vec<u32> = graph.parts().columns.iter().map(|&j| self.places[j as usize]).collect();
        let terms: Vec<f64> = graph.mapped(|i, j, weight| weight * values[i] * values[j]).weights().collect();
        let count = self.places.iter().max().map_or(0, |&last| last as usize + 1);
        let links = LinkList::new(&Builder::from_links(count, &from, &to, &terms)?.graph, LinkForm::Product);
        let scale = scorer.score(1.0, &sample.sums())?;
        let draw_block = |signs: &mut Vec<Wide>, block: usize| {
            let mut stream = Stream::new(self.seed, block as u64);
            signs.clear();
            signs.resize_with(count, || stream.signs());
            Ok((links.sum(|place| signs[place], |place| signs[place]) * Wide::splat(scale)).0)
        };
        let cost = self.draws as f64 * links.links().len() as f64;
        let mut scores = run.blocks(self.draws.div_ceil(WIDE), cost, Vec::new, draw_block)?.concat();
        scores.truncate(self.draws);
        Ok(scores)
    }
}
