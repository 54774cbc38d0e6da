//! Gets many replicates from one shuffle, by cyclic shifts of the values.
//!
//! The values are put in a random cyclic order, and a shuffle gives each unit a position in it. In
//! the first replicate a unit takes the value at its position, in the second the next value, and so
//! on. A unit's values are then adjacent in memory, in an array no larger than the data.
//!
//! One shuffle restores the observed arrangement, at a shift chosen at random. Under the null it is as
//! uniform as the others, so the observed score has a random place in the table of shuffles and shifts,
//! and the test is exact. Two shifts differ by a random cycle through the units, which leaves their
//! scores as good as independent.

use super::compact::CompactLinks;
use crate::runtime::{ExtraWide, Lanes, Stream};

/// The fewest replicates that one shuffle gives.
pub const FEWEST_SHIFTS: usize = ExtraWide::WIDTH;
/// From this many units, the values and their positions outgrow the cache.
const UNCACHED_UNITS: usize = 1 << 16;

/// The replicates of one test, shuffle by shuffle.
pub struct CyclicShifts<'a> {
    links: &'a CompactLinks,
    seed: u64,
    /// The one or two variables in the cyclic order.
    cycles: Vec<Vec<f64>>,
    /// The position of each rank of the links in the first shuffle.
    observed_positions: Vec<u32>,
    /// The cells of the table that are no replicates: the observed one, and those left over.
    skipped: Vec<usize>,
    shifts: usize,
    /// The number of shuffles.
    pub shuffles: usize,
}

impl<'a> CyclicShifts<'a> {
    /// Lays out the `variables` for a test of so many `draws`.
    pub fn new(links: &'a CompactLinks, variables: &[&[f64]], draws: usize, seed: u64) -> Self {
        let units = variables[0].len();
        let shifts = shifts_per_shuffle(units, draws);
        let mut stream = Stream::new(seed, 0);
        let [observed_shift] = stream.below([shifts]);
        let mut observed_positions: Vec<u32> = (0..units as u32).collect();
        stream.shuffle(&mut observed_positions);
        let cycle_of = |values: &&[f64]| {
            let mut cycle = vec![0.0; units];
            for (&position, unit) in observed_positions.iter().zip(links.units()) {
                cycle[position as usize] = values[unit];
            }
            cycle.rotate_right(observed_shift);
            // The start is repeated after the end, so that no read has to wrap.
            cycle.extend_from_within(..shifts);
            cycle
        };
        let cycles = variables.iter().map(cycle_of).collect();
        let shuffles = (draws + 1).div_ceil(shifts);
        // Cells are left over at random, which keeps the observed one exchangeable with those that stay.
        let mut skipped = vec![observed_shift];
        while skipped.len() < shuffles * shifts - draws {
            let [cell] = stream.below([shuffles * shifts]);
            if !skipped.contains(&cell) {
                skipped.push(cell);
            }
        }
        Self { links, seed, cycles, observed_positions, skipped, shifts, shuffles }
    }

    /// The sums over links of the replicates of one `shuffle`. `positions` is scratch.
    pub fn link_sums(&self, shuffle: usize, positions: &mut Vec<u32>) -> Vec<f64> {
        positions.clone_from(&self.observed_positions);
        if shuffle > 0 {
            Stream::new(self.seed, shuffle as u64).shuffle(positions);
        }
        let sums = self.links.shifted_sums(
            &self.cycles[0],
            &self.cycles[self.cycles.len() - 1],
            positions,
            self.shifts,
        );
        let cells = (shuffle * self.shifts..).zip(sums);
        cells.filter(|(cell, _)| !self.skipped.contains(cell)).map(|(_, sum)| sum).collect()
    }
}

/// Once the values outgrow the cache, shuffling and fetching cost more than the sums. More shifts then
/// pay, unless most of them would be left over.
fn shifts_per_shuffle(units: usize, draws: usize) -> usize {
    FEWEST_SHIFTS
        * match (units, draws) {
            (UNCACHED_UNITS.., 900..) => 8,
            (UNCACHED_UNITS.., 400..) => 4,
            (UNCACHED_UNITS.., 128..) => 2,
            _ => 1,
        }
}
