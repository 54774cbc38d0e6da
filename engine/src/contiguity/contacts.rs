//! The points at which units meet, counted for each pair.

use crate::graph::{Builder, Graph};
use crate::{Result, memory};

/// Memory is checked whenever this many more contacts have been noted.
const CHECK_EVERY: usize = 1 << 24;

/// A pair of units for each point of contact.
#[derive(Default)]
pub(super) struct Contacts {
    pub pairs: Vec<[u32; 2]>,
}

impl Contacts {
    #[inline(always)]
    pub fn add(&mut self, first: u32, second: u32) -> Result<()> {
        self.pairs.push([first, second]);
        if self.pairs.len().is_multiple_of(CHECK_EVERY) {
            memory::require(32.0 * self.pairs.len() as f64, "So many points of contact")?;
        }
        Ok(())
    }

    /// Links, both ways, the units that have at least `needed` contacts.
    pub fn linked(&self, units: usize, needed: usize) -> Result<Graph<'static>> {
        let mut ends = vec![0_usize; units + 1];
        self.pairs.as_flattened().iter().for_each(|&unit| ends[unit as usize + 1] += 1);
        (0..units).for_each(|unit| ends[unit + 1] += ends[unit]);
        let mut met = vec![0; 2 * self.pairs.len()];
        for &[first, second] in &self.pairs {
            for (unit, other) in [(first, second), (second, first)] {
                met[ends[unit as usize]] = other;
                ends[unit as usize] += 1;
            }
        }
        let mut builder = Builder::new(units, self.pairs.len().min(8 * units))?;
        let mut start = 0;
        for &end in &ends[..units] {
            let others = &mut met[start..end];
            others.sort_unstable();
            let often_enough = others.chunk_by(u32::eq).filter(|meetings| meetings.len() >= needed);
            builder.push(often_enough.map(|meetings| meetings[0]), &[])?;
            start = end;
        }
        Ok(builder.finish().graph)
    }
}
