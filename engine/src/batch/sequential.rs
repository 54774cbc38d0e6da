//! Permutation tests that stop once a variable is clearly not significant (Besag and Clifford 1991).

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::{Tally, Ties};

use super::{Row, Summarised, interleave};
use crate::permute::{Pairs, Source};
use crate::random::Stream;
use crate::simd::{WIDE, Wide};
use crate::{Result, Run};

/// A test stops at this many replicates as extreme as the observed score, which leaves its p-value
/// with a relative error of about 14%.
const ENOUGH_EXTREME: u32 = 50;
/// Elementary steps between checks for an interrupt.
const CHECK_COST: usize = 1 << 18;

/// The state of one variable's test.
pub(super) struct Sequence {
    ties: Ties<f64>,
    /// What turns a sum over links into a score.
    scale: f64,
    tail: Alternative,
    can_stop: bool,
    tally: Tally,
}

impl Sequence {
    pub fn new(observed: f64, scale: f64, tail: Alternative, can_stop: bool) -> Self {
        Self { ties: Ties::around(observed, 1.0), scale, tail, can_stop, tally: Tally::default() }
    }

    fn has_stopped(&self) -> bool {
        self.can_stop && self.tally.extreme(self.tail) >= ENOUGH_EXTREME
    }

    fn record(&mut self, pairs: f64) {
        if !self.has_stopped() {
            self.tally.record(self.scale * pairs, self.ties);
        }
    }

    pub fn conclude(&self, row: &mut Row) {
        row.p_value = if self.has_stopped() {
            self.tally.stopped_p_value(self.tail)
        } else {
            self.tally.p_value(self.tail)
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

pub(super) struct Candidate<'a> {
    pub variable: &'a Summarised<'a>,
    pub sequence: Sequence,
}

/// Runs many tests on the same permutations, eight to a pass over the links.
pub(super) fn run_dense(
    run: &Run,
    pairs: &Pairs,
    source: Source,
    draws: usize,
    candidates: &mut [Candidate],
) -> Result<()> {
    let units = candidates.first().map_or(0, |candidate| candidate.variable.values.len());
    let (mut active, mut panels): (Vec<&mut Candidate>, Vec<Vec<Wide>>) =
        (candidates.iter_mut().collect(), Vec::new());
    let (mut shuffled, mut stream): (Vec<u32>, _) = ((0..units as u32).collect(), source.stream(0));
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
        let order = if let Source::Supplied(orders) = source {
            &orders[draw * units..][..units]
        } else {
            stream.shuffle(&mut shuffled);
            &shuffled[..]
        };
        for (members, lanes) in active.chunks_mut(WIDE).zip(&panels) {
            let lanes = lanes.as_slice();
            let sums = pairs.sum(|unit| lanes[order[unit] as usize]);
            members.iter_mut().zip(sums.0).for_each(|(candidate, sum)| candidate.sequence.record(sum));
        }
        unchecked += pairs.links().len() * needed;
        if unchecked > CHECK_COST {
            unchecked = 0;
            run.check()?;
        }
    }
    Ok(())
}
