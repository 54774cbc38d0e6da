//! Orders of the units that follow the links.

use moranspec_core::weights::Weights;

use super::build::Builder;
use super::rows::Graph;
use crate::Result;

/// The units of one patch.
const PATCH: usize = 128;

impl Graph<'_> {
    /// The units patch after patch, each grown breadth first from the rim of a recent one, so that
    /// neighbours are still in cache.
    pub fn compact_order(&self) -> Vec<u32> {
        let mut is_placed = vec![false; self.len()];
        let mut order: Vec<u32> = Vec::with_capacity(self.len() + 1);
        let mut seeds: Vec<u32> = (0..self.len() as u32).rev().collect();
        while let Some(seed) = seeds.pop() {
            if std::mem::replace(&mut is_placed[seed as usize], true) {
                continue;
            }
            let start = order.len();
            order.push(seed);
            let mut next = start;
            while let Some(&unit) = order.get(next) {
                let mut neighbours = self.neighbours(unit as usize).iter();
                // Each neighbour is written and then perhaps dropped, since a branch on that could not
                // be predicted.
                while order.len() - start < PATCH
                    && let Some(&neighbour) = neighbours.next()
                {
                    let was_placed = std::mem::replace(&mut is_placed[neighbour as usize], true);
                    order.push(neighbour);
                    order.truncate(order.len() - usize::from(was_placed));
                }
                for &neighbour in neighbours {
                    seeds.push(neighbour);
                    seeds.truncate(seeds.len() - usize::from(is_placed[neighbour as usize]));
                }
                next += 1;
            }
        }
        order
    }

    /// `factor` times the weights, with the units in this `order`.
    pub fn relabelled(&self, order: &[u32], factor: f64) -> Result<Graph<'static>> {
        let mut ranks = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, &unit)| ranks[unit as usize] = rank);
        Builder::from_rows(order.len(), self.links(), |rank, row| {
            row.extend(self.row(order[rank] as usize).map(|(other, weight)| (ranks[other], factor * weight)));
            Ok(())
        })
    }
}
