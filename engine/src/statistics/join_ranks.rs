//! The other views that spdep gives of the draws of a local join count. They describe, and are not tests.

use moranspec_core::inference::Alternative::Greater;
use moranspec_core::permutation::Tally;

use crate::runtime::Stream;

/// Where an observed count ranks among the draws that tie with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TiedRank {
    /// Below them all.
    Lowest,
    /// In their middle, rounded down.
    Middle,
    /// Above them all.
    Highest,
    /// At a random place.
    Random,
}

/// The rank of the observed count among all, from the smallest.
pub fn rank(tally: &Tally, rule: TiedRank, stream: &mut Stream) -> u32 {
    let ties = tally.at_least + tally.at_most - tally.draws;
    let ties_below = match rule {
        TiedRank::Lowest => 0,
        TiedRank::Middle => ties / 2,
        TiedRank::Highest => ties,
        TiedRank::Random => stream.below([ties as usize + 1])[0] as u32,
    };
    tally.draws - tally.at_least + 1 + ties_below
}

/// PySAL's reading of a number of draws in the upper tail.
#[derive(Clone, Copy, Debug)]
pub struct FoldedTail {
    /// That number.
    pub upper: u32,
    /// That number or the rest, whichever is smaller.
    pub smaller: u32,
    /// The share of the smaller, with the observed count among them.
    pub p_value: f64,
}

impl FoldedTail {
    /// For so many `upper` draws of all.
    pub fn new(upper: u32, draws: u32) -> Self {
        let smaller = upper.min(draws - upper);
        Self { upper, smaller, p_value: Tally { draws, at_least: smaller, at_most: 0 }.p_value(Greater) }
    }
}
