//! Units in groups, such as years or slides.

use super::{bucketed, exact_mean};
use crate::runtime::Stream;
use crate::{Error, Result};

/// A partition of some units.
#[derive(Clone, Debug)]
pub struct Groups {
    /// The units, group after group.
    members: Vec<u32>,
    starts: Vec<usize>,
}

impl Groups {
    /// From a code for each unit, which is at most their number.
    pub fn new(codes: &[u32]) -> Result<Self> {
        if codes.iter().any(|&code| code as usize > codes.len()) {
            return Err(Error::UnknownSelection);
        }
        let count = codes.iter().max().map_or(0, |&most| most as usize + 1);
        let (members, mut starts) = bucketed(count, || codes.iter().map(|&code| code as usize).zip(0_u32..));
        starts.dedup();
        Ok(Self { members, starts })
    }

    /// So many `units` in one group.
    pub fn single(units: usize) -> Self {
        Self { members: (0..units as u32).collect(), starts: vec![0, units] }
    }

    /// The units of each group, which rise.
    pub fn each(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.members[ends[0]..ends[1]])
    }

    /// Subtracts from each of the `values` the mean of its group.
    pub fn centre(&self, values: &mut [f64]) {
        for members in self.each() {
            let mean = exact_mean(members.iter().map(|&unit| values[unit as usize]));
            members.iter().for_each(|&unit| values[unit as usize] -= mean);
        }
    }

    /// Puts the `values` of each group in a uniformly random order.
    pub fn shuffle(&self, stream: &mut Stream, values: &mut [f64]) {
        for members in self.each() {
            for last in 1..members.len() {
                values.swap(members[last] as usize, members[stream.below([last + 1])[0]] as usize);
            }
        }
    }
}
