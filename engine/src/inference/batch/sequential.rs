//! Permutation tests that stop once a variable is clearly not significant (Besag and Clifford 1991).

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::{Tally, Ties};

use super::Row;
use super::dense::{DenseVariable, interleave};
use crate::inference::global::{CyclicShifts, LinkList, Permutations};
use crate::inference::tally::{extreme, stopped_p_value};
use crate::runtime::{Stream, WIDE, Wide};
use crate::{Result, Run};

/// A test stops at this many replicates as extreme as the observed score, which leaves its p-value
/// with a relative error of about 14%.
const ENOUGH_EXTREME: u32 = 50;
/// Elementary steps between checks for an interrupt.
const CHECK_COST: usize = 1 << 18;

/// The state of one variable's test.
pub(super) struct Sequence {
    pub ties: Ties<f64>,
    /// What turns a sum over links into a score.
    pub scale: f64,
    /// `Greater` means the upper tail.
    pub alternative: Alternative,
    /// Supplied permutations need not be in a random order, so all must be used.
    pub can_stop: bool,
    pub tally: Tally,
}

impl Sequence {
    fn has_stopped(&self) -> bool {
        self.can_stop && extreme(&self.tally, self.alternative) >= ENOUGH_EXTREME
    }

    fn record(&mut self, link_sum: f64) {
        if !self.has_stopped() {
            self.tally.record(self.scale * link_sum, self.ties);
        }
    }

    pub fn conclude(&self, row: &mut Row) {
        row.p_value = if self.has_stopped() {
            stopped_p_value(&self.tally, self.alternative)
        } else {
            self.tally.p_value(self.alternative)
        };
        row.draws = self.tally.draws;
    }
}

/// Runs one test, whose sums over links come from `replicate`.
pub(super) fn run_sparse(
    run: &Run,
    seed: u64,
    draws: usize,
    sequence: &mut Sequence,
    mut replicate: impl FnMut(&mut Stream) -> f64,
) -> Result<()> {
    let mut stream = Stream::new(seed, 1);
    for draw in 0..draws {
        if sequence.has_stopped() {
            break;
        }
        sequence.record(replicate(&mut stream));
        if draw % 128 == 127 {
            run.check()?;
        }
    }
    Ok(())
}

/// Runs one test, whose sums over links come from cyclic `shifts`.
pub(super) fn run_shifted(run: &Run, shifts: &CyclicShifts, sequence: &mut Sequence) -> Result<()> {
    let mut positions = Vec::new();
    for shuffle in 0..shifts.shuffles {
        if sequence.has_stopped() {
            break;
        }
        shifts.link_sums(shuffle, &mut positions).into_iter().for_each(|sum| sequence.record(sum));
        run.check()?;
    }
    Ok(())
}

pub(super) struct Candidate<'a> {
    pub variable: &'a DenseVariable<'a>,
    pub sequence: Sequence,
}

/// Runs many tests on the same permutations, eight to a pass over the links.
pub(super) fn run_dense(
    run: &Run,
    links: &LinkList,
    permutations: Permutations,
    draws: usize,
    candidates: &mut [Candidate],
) -> Result<()> {
    let units = candidates.first().map_or(0, |candidate| candidate.variable.values.len());
    let mut active: Vec<&mut Candidate> = candidates.iter_mut().collect();
    let mut panels: Vec<Vec<Wide>> = Vec::new();
    let mut shuffled: Vec<u32> = (0..units as u32).collect();
    let mut stream = permutations.stream(0);
    let mut unchecked = 0;
    for draw in 0..draws {
        let needed =
            active.iter().filter(|candidate| !candidate.sequence.has_stopped()).count().div_ceil(WIDE);
        if needed == 0 {
            break;
        }
        if needed != panels.len() {
            active.retain(|candidate| !candidate.sequence.has_stopped());
            panels.resize(needed, Vec::new());
            for (members, lanes) in active.chunks(WIDE).zip(&mut panels) {
                interleave(&members.iter().map(|candidate| candidate.variable).collect::<Vec<_>>(), lanes);
            }
        }
        let order = if let Permutations::Supplied(orders) = permutations {
            &orders[draw * units..][..units]
        } else {
            stream.shuffle(&mut shuffled);
            &shuffled[..]
        };
        for (members, lanes) in active.chunks_mut(WIDE).zip(&panels) {
            let lanes = lanes.as_slice();
            let value = |unit: usize| lanes[order[unit] as usize];
            let sums = links.sum(value, value);
            members.iter_mut().zip(sums.0).for_each(|(candidate, sum)| candidate.sequence.record(sum));
        }
        unchecked += links.links().len() * needed;
        if unchecked > CHECK_COST {
            unchecked = 0;
            run.check()?;
        }
    }
    Ok(())
}
