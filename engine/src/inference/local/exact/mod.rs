//! Exact tests, for units that weigh their neighbours evenly.

mod convolution;
mod integer_coding;

use convolution::{Frequency, SumTails, cost};
use integer_coding::Rounded;

use super::Term;
use super::method::{LocalCase, LocalMethod, choose};
use super::pool::{Member, Pool};
use super::tails::Tails;
use crate::{Result, Run};

/// The most steps that exact sums may take, about a second's worth.
const BUDGET: f64 = 3e9;
/// The most chances that they may hold at once.
const MOST_CHANCES: f64 = 2e7;

/// Sums of rounded values may take this many steps for each unit, and as many on a small map as on one of
/// `LEAST_BUDGETED` units.
const BUDGET_PER_UNIT: f64 = 1e4;
const LEAST_BUDGETED: usize = 20_000;
/// The sum of fewer rounded values would have too coarse a tail.
const FEWEST_ROUNDED_NEIGHBOURS: u32 = 3;
/// A unit whose p-value rounding could move by more than this share is left to the draws.
const MOST_ROUNDING: f64 = 0.1;

/// The values of the units as whole numbers.
#[derive(Clone, Copy)]
struct Coding<'a> {
    term: Term,
    steps: &'a [u32],
    /// How they were rounded, if they were.
    rounded: Option<&'a Rounded>,
}

/// Fills in the `tails` of the linear form of each member that can be tested exactly.
pub(super) fn test(run: &Run, pool: &Pool, tails: &mut [Option<Tails>]) -> Result<()> {
    let Some((term, values)) = pool.form.terms else { return Ok(()) };
    let even = || pool.members.iter().filter(|member| member.is_even);
    let steps = integer_coding::steps(values);
    let case = LocalCase { has_integer_terms: steps.is_some(), ..LocalCase::default() };
    if let (LocalMethod::Exact, Some(steps)) = (choose(run, case), steps)
        && test_steps(
            run,
            pool,
            even().collect(),
            Coding { term, steps: &steps, rounded: None },
            BUDGET,
            tails,
        )?
    {
        run.methods.using(LocalMethod::Exact);
    }
    let is_left = |member: &&Member| {
        member.degree >= FEWEST_ROUNDED_NEIGHBOURS && tails[member.unit as usize].is_none()
    };
    let left: Vec<&Member> = even().filter(is_left).collect();
    let case = LocalCase { units: left.len(), can_be_rounded: term == Term::Value, ..LocalCase::default() };
    let budget = BUDGET.min(BUDGET_PER_UNIT * left.len().max(LEAST_BUDGETED) as f64);
    if choose(run, case) == LocalMethod::Rounded
        && let Some(rounded) = Rounded::of(values)
        && test_steps(
            run,
            pool,
            left,
            Coding { term, steps: &rounded.steps, rounded: Some(&rounded) },
            budget,
            tails,
        )?
    {
        run.methods.using(LocalMethod::Rounded);
    }
    Ok(())
}

/// Tests those of the `members` that the `budget` allows. Says whether there were any.
fn test_steps(
    run: &Run,
    pool: &Pool,
    mut members: Vec<&Member>,
    Coding { term, steps, rounded }: Coding,
    budget: f64,
    tails: &mut [Option<Tails>],
) -> Result<bool> {
    let mut counts = vec![0; steps.iter().max().map_or(0, |&most| most as usize + 1)];
    pool.units.iter().for_each(|&unit| counts[steps[unit] as usize] += 1);
    let values: Vec<Frequency> = (0..)
        .zip(counts)
        .filter(|group| group.1 > 0)
        .map(|(value, count)| Frequency { value, count })
        .collect();
    let value_of = |unit: usize| steps[unit] as usize;
    let term_of = |own: usize, other: usize| match term {
        Term::Value => other,
        Term::SquaredDifference => own.abs_diff(other).pow(2),
    };
    // Members that see the same terms share a distribution.
    let own_of = |member: &Member| if term == Term::Value { 0 } else { value_of(member.unit as usize) };
    members.sort_unstable_by_key(|member| own_of(member));
    let sharing: Vec<&[&Member]> = members.chunk_by(|a, b| own_of(a) == own_of(b)).collect();
    if (sharing.len() * values.len()) as f64 > budget / 1000.0 {
        return Ok(false);
    }
    let terms: Vec<Vec<Frequency>> =
        sharing.iter().map(|alike| regrouped(&values, |other| term_of(own_of(alike[0]), other))).collect();
    let most_degree = affordable_degree(pool, &terms, budget);
    let mut has_tested = false;
    for (members, terms) in sharing.iter().zip(&terms) {
        let seen_from = own_of(members[0]);
        let members = || members.iter().filter(|member| member.degree as usize <= most_degree);
        let Some(degree) = members().map(|member| member.degree as usize).max() else { continue };
        let largest = terms.last().map_or(0, |group| group.value);
        crate::runtime::memory::require(24.0 * (degree * degree) as f64 * largest as f64, "The exact sums")?;
        let sums = SumTails::new(run, terms, degree)?;
        for member in members() {
            let unit = member.unit as usize;
            let neighbours = || pool.links(unit).map(|(other, _)| other);
            let sum: usize = neighbours().map(|other| term_of(seen_from, value_of(other))).sum();
            let tails_at = |offset: i64| {
                sums.without(term_of(seen_from, value_of(unit)), member.degree as usize, sum as i64 + offset)
            };
            let found = match rounded {
                None => Some(tails_at(0)),
                Some(rounded) => despite_rounding(rounded, rounded.doubt(neighbours()), tails_at),
            };
            tails[unit] = found.map(|[upper, lower]| Tails { upper, lower, draws: 0 }.scaled(member.weight));
            has_tested |= found.is_some();
        }
    }
    Ok(has_tested)
}

/// The upper and the lower tail of a sum of `rounded` values, unless they are in doubt.
fn despite_rounding(
    rounded: &Rounded,
    doubt: [i64; 2],
    tails_at: impl Fn(i64) -> [f64; 2],
) -> Option<[f64; 2]> {
    let [below, above] = doubt.map(&tails_at);
    if rounded.is_fine {
        // Ties count in both tails, also those that rounding broke.
        return Some([below[0], above[1]]);
    }
    let found = tails_at(0);
    let is_near =
        |other: [f64; 2]| (0..2).all(|tail| (found[tail] / other[tail] - 1.0).abs() <= MOST_ROUNDING);
    (is_near(below) && is_near(above)).then_some(found)
}

fn regrouped(values: &[Frequency], term: impl Fn(usize) -> usize) -> Vec<Frequency> {
    let mut groups: Vec<Frequency> =
        values.iter().map(|group| Frequency { value: term(group.value), ..*group }).collect();
    groups.sort_unstable_by_key(|group| group.value);
    let merged =
        |equal: &[Frequency]| Frequency { count: equal.iter().map(|group| group.count).sum(), ..equal[0] };
    groups.chunk_by(|a, b| a.value == b.value).map(merged).collect()
}

/// The most neighbours for which the sums of all these `terms` fit the budget.
fn affordable_degree(pool: &Pool, terms: &[Vec<Frequency>], budget: f64) -> usize {
    let largest = terms.iter().filter_map(|groups| groups.last()).map(|group| group.value).max().unwrap_or(0);
    let degrees: Vec<usize> = (1..=pool.units.len().min(1 << 13) / 2).collect();
    degrees.partition_point(|&degree| {
        (degree * degree) as f64 * largest as f64 <= MOST_CHANCES
            && terms.iter().map(|groups| cost(groups, degree)).sum::<f64>() <= budget
    })
}
