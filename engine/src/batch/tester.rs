//! Sends each variable of a table to the kernel that suits it.

use std::sync::OnceLock;

use moranspec_core::inference::Alternative;
use moranspec_core::quadratic::FormSums;

use super::approximation::{Approximation, HigherPowers, allow_for_skewness, by_two_moments};
use super::column::{Column, Order};
use super::dense::{DenseVariable, higher_powers, interleave};
use super::row::{Row, Status};
use super::sequential::{self, Candidate, Sequence};
use super::sparse::{LinksByUnit, SparseVariable};
use super::table::Table;
use crate::global::{
    CompactLinks, DataSums, GlobalStatistic, Permutations, ROTATED_UNITS, Scorer, form_sums,
};
use crate::graph::Islands;
use crate::simd::{WIDE, Wide};
use crate::variable::Summary;
use crate::weights::PreparedWeights;
use crate::{Error, Result, Run};

/// The most values that a block of permuted variables holds side by side.
const PERMUTED_VALUES: usize = 1 << 21;
/// The most variables in such a block, which leaves blocks enough for several threads.
const PERMUTED_VARIABLES: usize = 16 * WIDE;

/// A draw for a variable with this many links for each non-zero is as quick by rotation.
const LINKS_PER_NON_ZERO: usize = 400;

/// What to test, and how.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// A statistic of one variable.
    pub statistic: &'a dyn GlobalStatistic,
    /// `Greater` means clustering, under every style.
    pub alternative: Alternative,
    /// Where the moments come from, and without permutations the p-value.
    pub approximation: Approximation,
    /// The permutations, if any.
    pub permutations: Option<Permutations<'a>>,
}

/// Tests every variable of `table`.
pub fn test(run: &Run, weights: &PreparedWeights, table: &Table, job: Job) -> Result<Vec<Row>> {
    if job.statistic.form().variables() != 1 {
        return Err(Error::NeedsTwoVariables);
    }
    let units = weights.units();
    let draws = job.permutations.map_or(Ok(0), |permutations| permutations.draws(units))?;
    let tester = Tester::new(run, weights, job, draws)?;
    // Variables that are permuted together share each shuffle, as far as memory allows.
    let permuted = (PERMUTED_VALUES / units).clamp(1, PERMUTED_VARIABLES).next_multiple_of(WIDE);
    let per_block = match (draws, tester.rotation_seed()) {
        (0, _) => WIDE,
        (_, None) => permuted,
        (_, Some(_)) => 1,
    };
    let mut rows = Vec::new();
    table.for_each_part(units, |part| {
        let cost = part.entries() as f64 * 4.0 * (1.0 + draws as f64);
        let blocks =
            run.blocks(part.variables.div_ceil(per_block), cost, Scratch::default, |scratch, block| {
                let variables = block * per_block..part.variables.min((block + 1) * per_block);
                tester
                    .test_block(scratch, &variables.map(|variable| part.column(variable)).collect::<Vec<_>>())
            })?;
        rows.extend(blocks.into_iter().flatten());
        Ok(())
    })?;
    Ok(rows)
}

#[derive(Default)]
struct Scratch {
    lanes: Vec<Wide>,
    sparse: SparseVariable,
}

struct Tester<'a> {
    run: &'a Run,
    weights: &'a PreparedWeights<'a>,
    job: Job<'a>,
    scorer: Scorer<'a>,
    /// The links for the other kernels, once they are needed.
    by_unit: OnceLock<LinksByUnit>,
    compact: OnceLock<CompactLinks>,
    /// The units in a compact order, and the weights in it, from which gaps are quick to cut.
    reordered: OnceLock<Result<(Vec<u32>, PreparedWeights<'static>)>>,
    /// What the skewness needs, if it is wanted.
    form: Option<FormSums>,
    draws: usize,
}

impl<'a> Tester<'a> {
    fn new(run: &'a Run, weights: &'a PreparedWeights, job: Job<'a>, draws: usize) -> Result<Self> {
        let scorer = Scorer::with_links(job.statistic, weights, Islands::LeftOut)?;
        let is_skewed = job.approximation == Approximation::Pearson && draws == 0 && weights.units() >= 4;
        let form = is_skewed.then(|| form_sums(scorer.links(), &scorer.sums)).transpose()?;
        Ok(Self {
            run,
            weights,
            job,
            scorer,
            by_unit: OnceLock::new(),
            compact: OnceLock::new(),
            reordered: OnceLock::new(),
            form,
            draws,
        })
    }

    /// The seed, if the map is large enough for each variable to be rotated by itself.
    fn rotation_seed(&self) -> Option<u64> {
        match self.job.permutations {
            Some(Permutations::Seeded { seed, .. })
                if self.draws > 0 && self.weights.units() >= ROTATED_UNITS =>
            {
                Some(seed)
            }
            _ => None,
        }
    }

    fn test_block(&self, scratch: &mut Scratch, columns: &[Column]) -> Result<Vec<Row>> {
        let units = self.weights.units();
        // With more non-zeros, a dense kernel is faster.
        let most_entries = match self.job.permutations {
            None => units / 4,
            Some(_) if self.rotation_seed().is_some() => {
                (units + self.scorer.links().links().len()) / LINKS_PER_NON_ZERO
            }
            Some(Permutations::Seeded { .. }) => units / 16,
            Some(Permutations::Supplied(_)) => 0,
        };
        let order = if self.draws > 0 { Order::ByUnit } else { Order::AsStored };
        let mut rows = Vec::new();
        let mut dense = Vec::new();
        for column in columns {
            if column.load_sparse(&mut scratch.sparse, units, most_entries, order)? {
                rows.push(self.test_sparse(&mut scratch.sparse).or_else(Row::after)?);
            } else {
                dense.push((rows.len(), column.dense(units)));
                rows.push(Row::without_score(Status::Incomplete));
            }
        }
        let mut complete = Vec::new();
        for (row, values) in &dense {
            match Summary::of(values, 0, self.job.statistic.origin()) {
                Ok(summary) => complete.push(DenseVariable { row: *row, values, summary }),
                Err(_) if values.iter().any(|value| value.is_nan()) => {
                    rows[*row] = self.test_incomplete(values, scratch).or_else(Row::after)?;
                }
                Err(error) => rows[*row] = Row::after(error)?,
            }
        }
        self.test_dense(&complete, &mut scratch.lanes, &mut rows)?;
        Ok(rows)
    }

    /// The test by moments, from the sum over links.
    fn row(&self, link_sum: f64, data: &DataSums, higher: impl FnOnce() -> HigherPowers) -> Result<Row> {
        let Job { approximation, alternative, .. } = self.job;
        let mut row = by_two_moments(&self.scorer, link_sum, data, approximation, alternative)?;
        if self.draws > 0 {
            row.status = if self.scorer.is_fixed(data) { Status::Untestable } else { Status::Tested };
        } else if let (Some(form), Status::Tested) = (&self.form, row.status) {
            allow_for_skewness(&mut row, &self.scorer, form, data, higher(), alternative);
        }
        Ok(row)
    }

    /// The sequential test that `row` still needs, if any.
    fn sequence(&self, row: &Row, data: &DataSums) -> Result<Option<Sequence>> {
        if self.draws == 0 || row.status != Status::Tested {
            return Ok(None);
        }
        Ok(Some(Sequence {
            ties: self.scorer.ties(row.statistic),
            scale: self.scorer.score(1.0, data)?,
            alternative: self.scorer.clustered_tail.orient(self.job.alternative),
            can_stop: matches!(self.job.permutations, Some(Permutations::Seeded { .. })),
            tally: Default::default(),
        }))
    }

    fn test_sparse(&self, variable: &mut SparseVariable) -> Result<Row> {
        let links = self.by_unit.get_or_init(|| LinksByUnit::new(self.weights.units(), self.scorer.links()));
        let data = DataSums::of_one(variable.rescale(self.job.statistic.origin())?);
        let link_sum = variable.link_sum(links, self.scorer.links());
        let mut row = self.row(link_sum, &data, || variable.higher_powers())?;
        if let Some(mut sequence) = self.sequence(&row, &data)?
            && let Some(Permutations::Seeded { seed, .. }) = self.job.permutations
        {
            sequential::run_sparse(self.run, seed, self.draws, &mut sequence, |stream| {
                variable.move_at_random(stream);
                variable.link_sum(links, self.scorer.links())
            })?;
            sequence.conclude(&mut row);
        }
        Ok(row)
    }

    fn test_dense(&self, variables: &[DenseVariable], lanes: &mut Vec<Wide>, rows: &mut [Row]) -> Result<()> {
        if self.rotation_seed().is_some() || (variables.len() == 1 && self.draws == 0) {
            for variable in variables {
                rows[variable.row] = self.test_alone(variable)?;
            }
            return Ok(());
        }
        let mut candidates = Vec::new();
        for panel in variables.chunks(WIDE) {
            interleave(&panel.iter().collect::<Vec<_>>(), lanes);
            let lanes = lanes.as_slice();
            let link_sums = self.scorer.links().sum(|unit| lanes[unit]);
            let higher = if self.form.is_some() { higher_powers(lanes) } else { Default::default() };
            for (lane, variable) in panel.iter().enumerate() {
                let data = DataSums::of_one(variable.summary);
                let row = self.row(link_sums.0[lane], &data, || higher[lane]).or_else(Row::after)?;
                candidates
                    .extend(self.sequence(&row, &data)?.map(|sequence| Candidate { variable, sequence }));
                rows[variable.row] = row;
            }
        }
        if let Some(permutations) = self.job.permutations {
            sequential::run_dense(self.run, self.scorer.links(), permutations, self.draws, &mut candidates)?;
        }
        for candidate in &candidates {
            candidate.sequence.conclude(&mut rows[candidate.variable.row]);
        }
        Ok(())
    }

    /// A variable that has no use for the lanes of a panel, because it is rotated or has no company.
    fn test_alone(&self, variable: &DenseVariable) -> Result<Row> {
        let values: Vec<f64> =
            variable.values.iter().map(|&value| variable.summary.measure.apply(value)).collect();
        let data = DataSums::of_one(variable.summary);
        let link_sum = self.scorer.links().sum(|unit| values[unit]);
        let mut row = self.row(link_sum, &data, || higher_powers(&values)[0]).or_else(Row::after)?;
        if let Some(mut sequence) = self.sequence(&row, &data)?
            && let Some(seed) = self.rotation_seed()
        {
            let links =
                self.compact.get_or_init(|| CompactLinks::new(&self.scorer.graph, self.scorer.links()));
            sequential::run_rotated(self.run, links, &values, seed, self.draws, &mut sequence)?;
            sequence.conclude(&mut row);
        }
        Ok(row)
    }

    /// Tests what remains of a variable on what remains of the weights.
    fn test_incomplete(&self, values: &[f64], scratch: &mut Scratch) -> Result<Row> {
        if matches!(self.job.permutations, Some(Permutations::Supplied(_))) {
            return Ok(Row::without_score(Status::Incomplete));
        }
        if self.weights.units() < ROTATED_UNITS {
            return self.test_remaining(self.weights, values, scratch);
        }
        let reordered = self.reordered.get_or_init(|| {
            let order = self.scorer.graph.compact_order();
            self.weights.select(&order).map(|weights| (order, weights))
        });
        let (order, weights) = reordered.as_ref().map_err(Error::clone)?;
        self.test_remaining(
            weights,
            &order.iter().map(|&unit| values[unit as usize]).collect::<Vec<_>>(),
            scratch,
        )
    }

    fn test_remaining(
        &self,
        weights: &PreparedWeights,
        values: &[f64],
        scratch: &mut Scratch,
    ) -> Result<Row> {
        let kept: Vec<u32> =
            (0..values.len() as u32).filter(|&unit| !values[unit as usize].is_nan()).collect();
        let values: Vec<f64> = kept.iter().map(|&unit| values[unit as usize]).collect();
        // A fault of the values is a clearer cause than the lack of links that may come with it.
        Summary::of(&values, 0, self.job.statistic.origin())?;
        let remaining = weights.select(&kept)?;
        let tester = Tester::new(self.run, &remaining, self.job, self.draws)?;
        let column = Column { rows: None, values: &values, stride: 1, units: &[] };
        Ok(tester.test_block(scratch, &[column])?[0])
    }
}
