//! The points at which units meet, counted for each pair.

use crate::Result;
use crate::runtime::memory;
use crate::weights::graph::{Graph, require_room};

/// Memory is checked whenever this many more contacts have been noted.
const CHECK_EVERY: usize = 1 << 24;

/// A pair of units for each point of contact, the lower first.
#[derive(Default)]
pub(super) struct Contacts {
    pub pairs: Vec<[u32; 2]>,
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
    ///
    /// Nothing is sorted. Rows that are filled by going through the other ends in order come out rising.
    pub fn linked(&self, units: usize, needed: usize) -> Result<Graph<'static>> {
        let links = self.distinct(units, needed);
        require_room(units, 2 * links.len())?;
        let mut offsets = vec![0_u32; units + 1];
        links.as_flattened().iter().for_each(|&unit| offsets[unit as usize + 1] += 1);
        (0..units).for_each(|unit| offsets[unit + 1] += offsets[unit]);
        let mut ends = offsets.clone();
        let mut columns = vec![0; 2 * links.len()];
        for &[lower, upper] in &links {
            columns[ends[upper as usize] as usize] = lower;
            ends[upper as usize] += 1;
        }
        for upper in 0..units {
            // Only higher units, which come later, add to this row.
            for link in offsets[upper]..ends[upper] {
                let lower = columns[link as usize] as usize;
                columns[ends[lower] as usize] = upper as u32;
                ends[lower] += 1;
            }
        }
        Ok(Graph::from_sorted(offsets, columns, Vec::new()))
    }

    /// The pairs that come at least `needed` times, once each, by their rising lower unit.
    fn distinct(&self, units: usize, needed: usize) -> Vec<[u32; 2]> {
        let mut ends = vec![0_usize; units + 1];
        self.pairs.iter().for_each(|pair| ends[pair[0] as usize + 1] += 1);
        (0..units).for_each(|unit| ends[unit + 1] += ends[unit]);
        let mut pairs = vec![[0; 2]; self.pairs.len()];
        for &pair in &self.pairs {
            pairs[ends[pair[0] as usize]] = pair;
            ends[pair[0] as usize] += 1;
        }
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
