//! Orders of the units that follow the links.

use crate::Result;
use crate::weights::{Builder, Graph, Weights};

/// The units of one tile, for work that reads a number or two for each unit.
const TILE: usize = 128;

/// Another numbering of the units. The default leaves each unit its own number.
#[derive(Clone, Debug, Default)]
pub struct Ranking {
    units: Vec<u32>,
    ranks: Vec<u32>,
}

impl Ranking {
    /// Numbers all the `units` in this order.
    pub fn new(units: &[u32]) -> Self {
        let mut ranks = vec![0; units.len()];
        units.iter().zip(0..).for_each(|(&unit, rank)| ranks[unit as usize] = rank);
        Self { units: units.to_vec(), ranks }
    }

    /// The unit that has this `rank`.
    #[inline(always)]
    pub fn unit(&self, rank: usize) -> usize {
        self.units.get(rank).map_or(rank, |&unit| unit as usize)
    }

    /// The rank of this `unit`.
    #[inline(always)]
    pub fn rank(&self, unit: usize) -> usize {
        self.ranks.get(unit).map_or(unit, |&rank| rank as usize)
    }
}

impl Graph<'_> {
    /// The units tile after tile, each grown breadth first from the rim of a recent one, so that
    /// neighbours are still in cache.
    pub fn compact_order(&self) -> Vec<u32> {
        self.order_in_tiles(TILE)
    }

    /// The same, with so many units in a `tile`.
    pub fn order_in_tiles(&self, tile: usize) -> Vec<u32> {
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
                while order.len() - start < tile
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
        let ranking = Ranking::new(order);
        Builder::from_rows(order.len(), self.links(), |rank, row| {
            row.extend(
                self.row(ranking.unit(rank)).map(|(other, weight)| (ranking.rank(other), factor * weight)),
            );
            Ok(())
        })
    }
}
