//! The exact distribution of a sum of whole numbers drawn without replacement.

use crate::runtime::vectorised;
use crate::{Result, Run};

/// A generous bound on the relative error of a chance.
const ROUNDING: f64 = 1e-12;

/// A whole number, and how many units have it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frequency {
    pub value: usize,
    pub count: usize,
}

/// The tails of the sum of 0, 1, 2 and so on draws.
pub(super) struct SumTails {
    /// The chance of each sum or more.
    upper: Vec<Vec<f64>>,
    /// The chance of each sum or less.
    lower: Vec<Vec<f64>>,
    units: usize,
}

/// The steps that [`SumTails::new`] takes.
pub(super) fn cost(groups: &[Frequency], most_draws: usize) -> f64 {
    let draws = most_draws as f64;
    let mut steps = 0.0;
    let mut earlier = 0.0;
    for group in groups {
        let taken = (group.count as f64 + 1.0).min(draws / 3.0 + 1.0);
        steps += draws * taken * (0.5 * draws * earlier + 10.0) + draws * draws * group.value as f64;
        earlier = group.value as f64;
    }
    steps
}

impl SumTails {
    /// Takes in the `groups` one by one, by rising value. How many of the draws fall in the latest is
    /// hypergeometric. No term is ever subtracted, so the far tails keep their digits.
    pub fn new(run: &Run, groups: &[Frequency], most_draws: usize) -> Result<Self> {
        let mut chances: Vec<Vec<f64>> = vec![Vec::new(); most_draws + 1];
        chances[0].push(1.0);
        let mut units = 0;
        let mut shares = Vec::new();
        for group in groups {
            for draws in (1..=most_draws.min(units + group.count)).rev() {
                hypergeometric(&mut shares, draws, group.count, units);
                let (fewer, [own, ..]) = chances.split_at_mut(draws) else { continue };
                vectorised(
                    #[inline(always)]
                    || {
                        own.iter_mut().for_each(|chance| *chance *= shares[0]);
                        own.resize(draws * group.value + 1, 0.0);
                        for (taken, &share) in shares.iter().enumerate().skip(1) {
                            for (sum, chance) in
                                own[taken * group.value..].iter_mut().zip(&fewer[draws - taken])
                            {
                                *sum += share * chance;
                            }
                        }
                    },
                );
            }
            units += group.count;
            run.check()?;
        }
        let running = |total: &mut f64, chance: &f64| {
            *total += chance;
            Some(*total)
        };
        let lower = chances.iter().map(|chances| chances.iter().scan(0.0, running).collect()).collect();
        for chances in &mut chances {
            (1..chances.len()).rev().for_each(|sum| chances[sum - 1] += chances[sum]);
        }
        Ok(Self { upper: chances, lower, units })
    }

    /// The chances that so many `draws` give at least and at most `sum`.
    fn at(&self, draws: usize, sum: i64) -> [f64; 2] {
        match usize::try_from(sum) {
            Ok(sum) if sum < self.upper[draws].len() => [self.upper[draws][sum], self.lower[draws][sum]],
            Ok(_) => [0.0, 1.0],
            Err(_) => [1.0, 0.0],
        }
    }

    /// The same when one unit with the value `own` cannot be drawn, for at most half as many draws as
    /// there are units. The draws that hold it are taken away, and those are draws of one fewer.
    pub fn without(&self, own: usize, draws: usize, sum: i64) -> [f64; 2] {
        let mut tails = [0.0; 2];
        let mut factor = self.units as f64 / (self.units - draws) as f64;
        for taken in 0..=draws {
            let left = draws - taken;
            for (tail, chance) in tails.iter_mut().zip(self.at(left, sum - (taken * own) as i64)) {
                // Rounding must not make a p-value too small.
                *tail += (factor + ROUNDING * factor.abs()) * chance;
            }
            factor *= -(left as f64) / (self.units - left + 1) as f64;
        }
        tails.map(|tail| tail.clamp(f64::MIN_POSITIVE, 1.0))
    }
}

/// Sets `chances` to those that 0, 1, 2 and so on of some `draws` without replacement come from the
/// units `inside` a group, and the rest from those `outside`.
fn hypergeometric(chances: &mut Vec<f64>, draws: usize, inside: usize, outside: usize) {
    let fewest = draws.saturating_sub(outside);
    chances.clear();
    chances.resize(fewest, f64::NEG_INFINITY);
    // Each chance follows from the one before. Logarithms keep those of a hub in range.
    let mut logarithm = 0.0;
    for taken in fewest..=draws.min(inside) {
        chances.push(logarithm);
        let ways = (inside - taken) as f64 * (draws - taken) as f64;
        logarithm += (ways / ((taken + 1) as f64 * (outside + taken + 1 - draws) as f64)).ln();
    }
    let largest = chances.iter().copied().fold(f64::MIN, f64::max);
    chances.iter_mut().for_each(|chance| *chance = (*chance - largest).exp());
    let total: f64 = chances.iter().sum();
    chances.iter_mut().for_each(|chance| *chance /= total);
}
