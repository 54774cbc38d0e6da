//! The source of the permutations of a test.

use crate::runtime::Stream;
use crate::{Error, Result};

/// Where the permutations come from.
#[derive(Clone, Copy, Debug)]
pub enum Permutations<'a> {
    /// `draws` uniform permutations from the streams of `seed`.
    Seeded {
        /// The seed.
        seed: u64,
        /// The number of permutations.
        draws: usize,
    },
    /// Permutations laid end to end; entry `i` of one is the unit whose value moves to unit `i`.
    Supplied(&'a [u32]),
}

impl Permutations<'_> {
    /// The stream of `block`, which supplied permutations leave unused.
    pub(crate) fn stream(&self, block: u64) -> Stream {
        Stream::new(if let Self::Seeded { seed, .. } = *self { seed } else { 0 }, block)
    }

    /// The number of permutations of `units` units, after checking that supplied ones are such.
    pub fn draws(&self, units: usize) -> Result<usize> {
        let orders = match *self {
            Self::Seeded { draws, .. } => return Ok(draws),
            Self::Supplied(orders) => orders,
        };
        let mut last_seen = vec![usize::MAX; units];
        for (draw, order) in orders.chunks(units.max(1)).enumerate() {
            let mut is_new = |&unit: &u32| {
                last_seen.get_mut(unit as usize).is_some_and(|seen| std::mem::replace(seen, draw) != draw)
            };
            if order.len() != units || !order.iter().all(&mut is_new) {
                return Err(Error::NotPermutation { draw, units });
            }
        }
        Ok(orders.len() / units.max(1))
    }
}
