//! Goes through a table, and combines the levels of each variable.

use moranspec_core::inference::Alternative;

use super::design::{Design, Exposure};
use super::panel::{Plan, Tester};
use super::passes::Scratch;
use crate::data::{Column, LEFT_OUT, Table};
use crate::inference::batch::{self, Job, Row, Status, lacking_alike};
use crate::runtime::WIDE;
use crate::statistics::moran::MORAN;
use crate::weights::PreparedWeights;
use crate::{Error, Result, Run};

/// The given weights count as so many levels. A coarser level shares its patterns with the levels on both
/// sides of it, but the finest patterns show on these alone.
const OWN_SHARES: f64 = 2.0;

/// What to allow for, and where to look.
#[derive(Clone, Copy)]
pub struct GeneJob<'a> {
    /// `Greater` means clustering.
    pub alternative: Alternative,
    /// If it is empty, the null is that the values are in a random order.
    pub exposure: Exposure<'a>,
    /// To test on many scales, numbers that put the units in the order of their ids.
    pub id_ranks: Option<&'a [u32]>,
}

/// Tests every variable of `table` by Moran's I.
pub fn test(run: &Run, weights: &PreparedWeights, table: &Table, job: GeneJob) -> Result<Vec<Row>> {
    let units = weights.units();
    job.exposure.check(units)?;
    Error::unless_length(units, job.id_ranks.map_or(units, <[u32]>::len))?;
    // Without an exposure, the given weights get just the test that they get alone.
    let alone = Job { statistic: &MORAN, alternative: job.alternative, permutations: None };
    let alone = job.exposure.is_empty().then(|| batch::test(run, weights, table, alone)).transpose()?;
    let covered: Vec<u32> = weights
        .stored
        .compact_order()
        .into_iter()
        .filter(|&unit| job.exposure.covers(unit as usize, units))
        .collect();
    let whole = Subset::new(run, weights, &job, &covered)?;
    let mut levels: Vec<Vec<Row>> = Vec::new();
    table.for_each_part(units, |part| {
        let first = levels.len();
        let share = |variables: usize| variables as f64 / table.variables as f64;
        run.enter_stage(share(first), share(first + part.variables));
        levels.extend(whole.test(run, part, &(0..part.variables).collect::<Vec<_>>())?);
        let is_incomplete = |&variable: &usize| {
            levels[first + variable][0].status == Status::Incomplete && part.column(variable).has_missing()
        };
        for alike in lacking_alike(run, part, (0..part.variables).filter(is_incomplete))? {
            let mut is_present = vec![true; units];
            part.column(alike[0]).missing_units().iter().for_each(|&unit| is_present[unit as usize] = false);
            let kept: Vec<u32> = covered.iter().copied().filter(|&unit| is_present[unit as usize]).collect();
            let tested = Subset::new(run, weights, &job, &kept)?.test(run, part, &alike)?;
            alike.iter().zip(tested).for_each(|(&variable, rows)| levels[first + variable] = rows);
        }
        Ok(())
    })?;
    for (rows, alone) in levels.iter_mut().zip(alone.into_iter().flatten()) {
        rows[0] = Row { scale: rows[0].scale, ..alone };
    }
    Ok(levels.iter().map(|rows| combined(rows)).collect())
}

/// The test among some of the units, or the row that says why there is none.
struct Subset {
    tester: std::result::Result<Tester, Row>,
    units: usize,
    missing: u32,
}

impl Subset {
    fn new(run: &Run, weights: &PreparedWeights, job: &GeneJob, kept: &[u32]) -> Result<Self> {
        let units = weights.units();
        let tester = || {
            let design = Design::new(run, &job.exposure, units, kept)?;
            let mut places = vec![LEFT_OUT; units];
            kept.iter().zip(0..).for_each(|(&unit, place)| places[unit as usize] = place);
            let plan = Plan {
                alternative: job.alternative,
                is_independent: !job.exposure.is_empty(),
                has_sizes: !job.exposure.sizes.is_empty(),
            };
            let ranks = job.id_ranks.map(|ranks| ranks_among(ranks, kept));
            Tester::new(run, plan, &weights.select(kept)?.matrix()?, design, places, ranks.as_deref())
        };
        let tester = match tester() {
            Ok(tester) => Ok(tester),
            Err(error) => Err(Row::after(error)?),
        };
        Ok(Self { tester, units: kept.len(), missing: (units - kept.len()) as u32 })
    }

    /// For each of the `variables`, its row on each level.
    fn test(&self, run: &Run, table: &Table, variables: &[usize]) -> Result<Vec<Vec<Row>>> {
        let panels: Vec<&[usize]> = variables.chunks(WIDE).collect();
        let cost = 10.0 * (variables.len() * self.units) as f64;
        let tested = run.blocks(panels.len(), cost, Scratch::default, |scratch, panel| {
            let columns: Vec<Column> = panels[panel].iter().map(|&variable| table.column(variable)).collect();
            match &self.tester {
                Ok(tester) => tester.test(&columns, scratch),
                Err(row) => Ok(vec![vec![*row]; columns.len()]),
            }
        })?;
        let mut tested: Vec<Vec<Row>> = tested.into_iter().flatten().collect();
        tested.iter_mut().for_each(|rows| rows[0].missing = self.missing);
        Ok(tested)
    }
}

/// The `ranks` of the `kept` units among themselves, so that a subset is tested as it would be alone.
fn ranks_among(ranks: &[u32], kept: &[u32]) -> Vec<u32> {
    let mut places: Vec<usize> = (0..kept.len()).collect();
    places.sort_unstable_by_key(|&place| ranks[kept[place] as usize]);
    let mut own = vec![0; kept.len()];
    places.into_iter().zip(0..).for_each(|(place, rank)| own[place] = rank);
    own
}

/// The row of the given weights, with the weighted p-value of Simes over all `levels` and the scale of the best.
fn combined(levels: &[Row]) -> Row {
    let shares = std::iter::once(OWN_SHARES).chain(std::iter::repeat(1.0));
    let mut tested: Vec<(&Row, f64)> =
        levels.iter().zip(shares).filter(|(row, _)| row.status == Status::Tested).collect();
    // A p-value can be too small for a double, and then the deviates decide.
    tested.sort_by(|(a, _), (b, _)| a.p_value.total_cmp(&b.p_value).then(b.z.abs().total_cmp(&a.z.abs())));
    let (Status::Tested, Some((best, _))) = (levels[0].status, tested.first()) else { return levels[0] };
    let all: f64 = tested.iter().map(|(_, shares)| shares).sum();
    let bounds = tested.iter().scan(0.0, |so_far, (row, shares)| {
        *so_far += shares;
        Some(row.p_value * all / *so_far)
    });
    Row { p_value: bounds.fold(1.0, f64::min), scale: best.scale, ..levels[0] }
}
