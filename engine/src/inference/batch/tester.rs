//! Sends each complete variable to the kernel that suits it.

use std::sync::OnceLock;

use moranspec_core::sums::ScoreSums;

use super::approximation::{HigherPowers, allow_for_skewness, by_two_moments};
use super::dense::{DenseVariable, higher_powers, interleave};
use super::method::{BatchMethod, choose};
use super::sequential::{self, Candidate, Sequence};
use super::sparse::{LinksByUnit, SparseVariable};
use super::{Job, Row, Status};
use crate::data::{Column, VariableSums, require_rising};
use crate::inference::distributions::quadratic::FormSums;
use crate::inference::global::{CyclicShifts, DataSums, Permutations, Scorer, form_sums};
use crate::runtime::{WIDE, Wide};
use crate::{Result, Run};

/// The most values that a block of permuted variables holds side by side.
const PERMUTED_VALUES: usize = 1 << 21;
/// The most variables in such a block, which leaves blocks enough for several threads.
const PERMUTED_VARIABLES: usize = 16 * WIDE;

#[derive(Default)]
pub(super) struct Scratch {
    lanes: Vec<Wide>,
    sparse: SparseVariable,
}

pub(super) struct Tester<'a> {
    run: &'a Run,
    job: Job<'a>,
    scorer: &'a Scorer<'a>,
    /// The links for the sparse kernel, once a variable needs them.
    links_by_unit: OnceLock<LinksByUnit>,
    /// What the skewness needs, if it is wanted.
    form: Option<FormSums>,
    draws: usize,
}

impl<'a> Tester<'a> {
    pub fn new(run: &'a Run, scorer: &'a Scorer, job: Job<'a>) -> Result<Self> {
        let units = scorer.sums.units;
        let draws = job.draws(units)?;
        let is_skewed = draws == 0 && units >= 4;
        let form = is_skewed.then(|| form_sums(scorer.links(), &scorer.sums)).transpose()?;
        Ok(Self { run, job, scorer, links_by_unit: OnceLock::new(), form, draws })
    }

    fn units(&self) -> usize {
        self.scorer.sums.units
    }

    /// How many variables are best tested together.
    pub fn block_size(&self) -> usize {
        match (self.draws, self.method(None)) {
            (0, _) => WIDE,
            (_, BatchMethod::CyclicShifts) => 1,
            // Variables that are permuted together share each shuffle, as far as memory allows.
            _ => (PERMUTED_VALUES / self.units()).clamp(1, PERMUTED_VARIABLES).next_multiple_of(WIDE),
        }
    }

    fn method(&self, non_zeros: Option<usize>) -> BatchMethod {
        choose(self.run, self.scorer, &self.job, non_zeros)
    }

    /// A variable with missing values is left [`Status::Incomplete`].
    pub fn test_block(&self, scratch: &mut Scratch, columns: &[Column]) -> Result<Vec<Row>> {
        let units = self.units();
        let mut rows = Vec::new();
        let mut dense = Vec::new();
        for column in columns {
            // Without draws, to search a dense table for zeros would take as long as to test it.
            let is_searched = column.rows.is_some() || self.draws > 0;
            if self.method(is_searched.then(|| column.count_non_zeros())) == BatchMethod::Sparse {
                let (positions, values) = column.non_zeros(units)?;
                if values.iter().fold(true, |all, value| all & value.is_finite()) {
                    scratch.sparse.load(positions, values, units);
                    rows.push(self.test_sparse(&mut scratch.sparse).or_else(Row::after)?);
                    continue;
                }
            }
            require_rising(column.rows.unwrap_or_default(), units)?;
            // Values that are stored densely are searched for missing ones only if their sums fail.
            if column.rows.is_none() || !column.has_missing() {
                dense.push((rows.len(), column.dense(units)));
            }
            rows.push(Row::without_score(Status::Incomplete));
        }
        let mut complete = Vec::new();
        for (row, values) in &dense {
            match VariableSums::of(values, 0, self.job.statistic.origin()) {
                Ok(summary) => complete.push(DenseVariable { row: *row, values, summary }),
                Err(_) if values.iter().any(|value| value.is_nan()) => {}
                Err(error) => rows[*row] = Row::after(error)?,
            }
        }
        if let (BatchMethod::CyclicShifts, Some(Permutations::Seeded { seed, .. })) =
            (self.method(None), self.job.permutations)
        {
            for variable in &complete {
                rows[variable.row] = self.test_shifted(variable, seed)?;
            }
        } else if !complete.is_empty() {
            self.test_panels(&complete, &mut scratch.lanes, &mut rows)?;
        }
        Ok(rows)
    }

    /// The test by moments, from the sum over links.
    fn row(&self, link_sum: f64, data: &DataSums, higher: impl FnOnce() -> HigherPowers) -> Result<Row> {
        let alternative = self.job.alternative;
        let mut row = by_two_moments(self.scorer, link_sum, data, alternative)?;
        if self.draws > 0 {
            row.status = if self.scorer.is_fixed(data) { Status::Untestable } else { Status::Tested };
        } else if let (Some(form), Status::Tested) = (&self.form, row.status) {
            allow_for_skewness(&mut row, self.scorer, form, data, higher(), alternative);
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
        let data = DataSums::of_one(variable.rescale(self.job.statistic.origin())?);
        self.run.methods.using(BatchMethod::Sparse);
        let list = self.scorer.links();
        let links = self.links_by_unit.get_or_init(|| LinksByUnit::new(self.units(), list));
        let link_sum = |variable: &mut SparseVariable| variable.link_sum(links, list);
        let mut row = self.row(link_sum(variable), &data, || variable.higher_powers())?;
        if let Some(mut sequence) = self.sequence(&row, &data)?
            && let Some(Permutations::Seeded { seed, .. }) = self.job.permutations
        {
            sequential::run_sparse(self.run, seed, self.draws, &mut sequence, |stream| {
                variable.move_at_random(stream);
                link_sum(variable)
            })?;
            sequence.conclude(&mut row);
        }
        Ok(row)
    }

    fn test_panels(
        &self,
        variables: &[DenseVariable],
        lanes: &mut Vec<Wide>,
        rows: &mut [Row],
    ) -> Result<()> {
        self.run.methods.using(BatchMethod::Panels);
        let mut candidates = Vec::new();
        for panel in variables.chunks(WIDE) {
            interleave(&panel.iter().collect::<Vec<_>>(), lanes);
            let lanes = lanes.as_slice();
            let link_sums = self.scorer.links().sum(|unit| lanes[unit], |unit| lanes[unit]);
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

    fn test_shifted(&self, variable: &DenseVariable, seed: u64) -> Result<Row> {
        self.run.methods.using(BatchMethod::CyclicShifts);
        let values: Vec<f64> =
            variable.values.iter().map(|&value| variable.summary.measure.apply(value)).collect();
        let data = DataSums::of_one(variable.summary);
        let pairing = self.job.statistic.form().pairing();
        let link_sum =
            ScoreSums::over_rows(&self.scorer.graph, 0..self.units(), pairing, |unit| values[unit]).pairs;
        let mut row = self.row(link_sum, &data, HigherPowers::default).or_else(Row::after)?;
        if let Some(mut sequence) = self.sequence(&row, &data)? {
            let shifts = CyclicShifts::new(self.scorer.compact_links(), &[&values], self.draws, seed);
            sequential::run_shifted(self.run, &shifts, &mut sequence)?;
            sequence.conclude(&mut row);
        }
        Ok(row)
    }
}
