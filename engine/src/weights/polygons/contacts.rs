//! The points at which units meet, counted for each pair.

use crate::Result;
use crate::data::bucketed;
use crate::runtime::memory;
use crate::weights::{Graph, require_room};

/// Memory is checked whenever this many more contacts have been noted.
const CHECK_EVERY: usize = 1 << 24;

/// A pair of units for each point of contact, the lower first.
#[derive(Default)]
pub(super) struct Contacts {
    pairs: Vec<[u32; 2]>,
}

impl Contacts {
    #[inline(always)]
    pub fn add(&mut self, first: u32, second: u32) -> Result<()> {
        self.pairs.push([first.min(second), first.max(second)]);
        if self.pairs.len().is_multiple_of(CHECK_EVERY) {
            memory::require(32.0 * self.pairs.len() as f64, "So many points of contact")?;
        }
        Ok(())
    }

    /// Links, both ways, the units that have at least `needed` contacts.
    pub fn linked(&self, units: usize, needed: usize) -> Result<Graph<'static>> {
        let links = self.distinct(units, needed);
        require_room(units, 2 * links.len())?;
        let both_ways = || links.iter().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]);
        let (mut columns, starts) = bucketed(units, both_ways);
        starts.windows(2).for_each(|ends| columns[ends[0]..ends[1]].sort_unstable());
        Ok(Graph::from_sorted(starts.iter().map(|&start| start as u32).collect(), columns, Vec::new()))
    }

    /// The pairs that come at least `needed` times, once each, by their rising lower unit.
    fn distinct(&self, units: usize, needed: usize) -> Vec<[u32; 2]> {
        let mut pairs = bucketed(units, || self.pairs.iter().map(|&pair| (pair[0] as usize, pair))).0;
        // For each upper unit, the lower one that it met last, and how often.
        let mut meetings = vec![(u32::MAX, 0_u32); units];
        let mut kept = 0;
        for at in 0..pairs.len() {
            let [lower, upper] = pairs[at];
            let (last, times) = &mut meetings[upper as usize];
            *times = (u32::from(*last == lower) * *times).saturating_add(1);
            *last = lower;
            pairs[kept] = [lower, upper];
            kept += usize::from(*times as usize == needed);
        }
        pairs.truncate(kept);
        pairs
    }
}
