//! An order of the units in which neighbours come close together, so that they are still in cache.

use moranspec_core::weights::Weights;

use super::rows::Graph;

/// The units of one patch.
const PATCH: usize = 128;

impl Graph<'_> {
    /// The units patch after patch, each grown breadth first from the rim of a recent one.
    pub fn compact_order(&self) -> Vec<u32> {
        let mut is_placed = vec![false; self.len()];
        let mut order: Vec<u32> = Vec::with_capacity(self.len());
        let mut seeds: Vec<u32> = (0..self.len() as u32).rev().collect();
        while let Some(seed) = seeds.pop() {
            if std::mem::replace(&mut is_placed[seed as usize], true) {
                continue;
            }
            let start = order.len();
            order.push(seed);
            let mut next = start;
            while let Some(&unit) = order.get(next) {
                for &neighbour in self.neighbours(unit as usize) {
                    if is_placed[neighbour as usize] {
                        continue;
                    }
                    if order.len() - start < PATCH {
                        is_placed[neighbour as usize] = true;
                        order.push(neighbour);
                    } else {
                        seeds.push(neighbour);
                    }
                }
                next += 1;
            }
        }
        order
    }
}
