//! A global test for each of many variables.
//!
//! A variable's result depends on its own values, the weights and the seed alone, so it is the same
//! however the variables are split among threads, blocks or machines.

mod sequential;
mod sparse;
mod table;

use moranspec_core::centre::{Centre, Spread};
use moranspec_core::sums::Pairing;
use moranspec_core::weights::Weights;

pub use table::{Storage, Table};

use crate::global::{Options, Statistic};
use crate::graph::{Coded, Graph};
use crate::permute::{Pairs, Source};
use crate::simd::{Lanes, WIDE, Wide, vectorised};
use crate::variable::summarise;
use crate::{Error, Result, Run};
use sequential::{Candidate, Sequence};
use sparse::{Rows, Scattered};
use table::Column;

/// What became of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has a p-value.
    Tested,
    /// Its values are all equal.
    Constant,
    /// Too few of its units have values and neighbours.
    TooFew,
    /// The statistic has no positive variance.
    Untestable,
    /// A value is infinite.
    Infinite,
    /// It has missing values, which supplied permutations cannot handle.
    Incomplete,
}

/// The result for one variable. What does not apply is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// What became of it.
    pub status: Status,
    /// The score, its mean and its variance.
    pub estimate: [f64; 3],
    /// From permutations if there are any, and otherwise from the normal approximation.
    pub p_value: f64,
    /// See [`moranspec_core::inference::excess_skew`].
    pub excess_skew: f64,
    /// The number of permutations used.
    pub draws: u32,
}

impl Row {
    fn without_score(status: Status) -> Self {
        Self { status, estimate: [f64::NAN; 3], p_value: f64::NAN, excess_skew: f64::NAN, draws: 0 }
    }

    /// The row for an error that concerns one variable; other errors stop the batch.
    fn after(error: Error) -> Result<Self> {
        Ok(Self::without_score(match error.kind {
            "constant" => Status::Constant,
            "too_few" | "no_links" | "weights" => Status::TooFew,
            "not_finite" => Status::Infinite,
            _ => return Err(error),
        }))
    }
}

/// What to test, and how.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// The statistic.
    pub pairing: Pairing,
    /// The choices of the normal test, and the alternative of both.
    pub options: Options,
    /// The permutations, if any.
    pub source: Option<Source<'a>>,
}

/// Tests every variable of `table`.
pub fn test(run: &Run, weights: &Coded, table: &Table, job: Job) -> Result<Vec<Row>> {
    let graph = weights.matrix_for(job.pairing)?;
    let draws = job.source.map_or(Ok(0), |source| source.draws(graph.len()))?;
    let tester = Tester::new(run, &graph, job, draws)?;
    let rows = Rows::new(&graph, &tester.pairs);
    // Variables that are permuted together share each shuffle, as far as memory allows.
    let block =
        if draws > 0 { ((1 << 21) / graph.len()).clamp(1, 16 * WIDE).next_multiple_of(WIDE) } else { WIDE };
    let mut results = Vec::new();
    table.for_each_slab(graph.len(), |slab| {
        let cost = slab.entries() as f64 * 4.0 * (1.0 + draws as f64);
        let blocks =
            run.blocks(slab.variables.div_ceil(block), cost, Scratch::default, |scratch, index| {
                tester.test_block(
                    weights,
                    &rows,
                    scratch,
                    (index * block..slab.variables.min((index + 1) * block))
                        .map(|variable| slab.column(variable)),
                )
            })?;
        results.extend(blocks.into_iter().flatten());
        Ok(())
    })?;
    Ok(results)
}

#[derive(Default)]
struct Scratch {
    lanes: Vec<Wide>,
    scattered: Scattered,
}

/// A dense variable whose row is still to be filled.
struct Summarised<'a> {
    row: usize,
    values: &'a [f64],
    centre: Centre<f64>,
    spread: Spread<f64>,
}

struct Tester<'a> {
    run: &'a Run,
    job: Job<'a>,
    statistic: Statistic,
    pairs: Pairs,
    draws: usize,
}

impl<'a> Tester<'a> {
    fn new(run: &'a Run, graph: &Graph, job: Job<'a>, draws: usize) -> Result<Self> {
        let statistic = Statistic::new(graph, job.pairing, false)?;
        Ok(Self { run, job, statistic, pairs: Pairs::new(graph, job.pairing), draws })
    }

    fn test_block<'b>(
        &self,
        weights: &Coded,
        links: &Rows,
        scratch: &mut Scratch,
        columns: impl Iterator<Item = Column<'b>>,
    ) -> Result<Vec<Row>> {
        let (units, mut rows, mut dense) = (self.statistic.sums.units, Vec::new(), Vec::new());
        // Above these shares of non-zeros, eight dense variables side by side are faster.
        let most_entries = match self.job.source {
            None => units / 4,
            Some(Source::Seeded { .. }) => units / 16,
            Some(Source::Supplied(_)) => 0,
        };
        for column in columns {
            if column.scatter(&mut scratch.scattered, units, most_entries, self.draws > 0)? {
                rows.push(self.test_sparse(links, &mut scratch.scattered).or_else(Row::after)?);
            } else {
                dense.push((rows.len(), column.dense(units)));
                rows.push(Row::without_score(Status::Incomplete));
            }
        }
        let mut complete = Vec::new();
        for (row, values) in &dense {
            match summarise(values) {
                Ok((centre, spread)) => complete.push(Summarised { row: *row, values, centre, spread }),
                Err(_) if values.iter().any(|value| value.is_nan()) => {
                    rows[*row] =
                        self.test_incomplete(weights, values, &mut scratch.lanes).or_else(Row::after)?;
                }
                Err(error) => rows[*row] = Row::after(error)?,
            }
        }
        self.test_dense(&complete, &mut scratch.lanes, &mut rows)?;
        Ok(rows)
    }

    /// The normal test, from the sum over links.
    fn row(&self, pairs: f64, spread: &Spread<f64>) -> Result<Row> {
        let outcome =
            self.statistic.test(self.statistic.score(pairs, spread.squares)?, spread, self.job.options)?;
        let is_testable =
            if self.draws > 0 { !self.statistic.is_fixed() } else { !outcome.test.p_value.is_nan() };
        Ok(Row {
            status: if is_testable { Status::Tested } else { Status::Untestable },
            estimate: [outcome.test.statistic, outcome.test.expectation, outcome.test.variance],
            p_value: if is_testable { outcome.test.p_value } else { f64::NAN },
            excess_skew: outcome.excess_skew,
            draws: 0,
        })
    }

    /// The sequential test that `row` still needs, if any.
    fn sequence(&self, row: &Row, spread: &Spread<f64>) -> Result<Option<Sequence>> {
        let (scale, tail) =
            (self.statistic.score(1.0, spread.squares)?, self.statistic.tail(self.job.options.alternative));
        let can_stop = matches!(self.job.source, Some(Source::Seeded { .. }));
        Ok((self.draws > 0 && row.status == Status::Tested)
            .then(|| Sequence::new(row.estimate[0], scale, tail, can_stop)))
    }

    fn test_sparse(&self, links: &Rows, variable: &mut Scattered) -> Result<Row> {
        let (mean, spread) = variable.standardise(self.statistic.sums.units)?;
        let mut row = self.row(variable.pair_sum(links, self.job.pairing, mean), &spread)?;
        if let (Some(mut sequence), Some(Source::Seeded { seed, .. })) =
            (self.sequence(&row, &spread)?, self.job.source)
        {
            sequential::run_sparse(self.run, seed, self.draws, &mut sequence, |stream| {
                variable.move_at_random(stream);
                variable.pair_sum(links, self.job.pairing, mean)
            })?;
            sequence.conclude(&mut row);
        }
        Ok(row)
    }

    fn test_dense(&self, variables: &[Summarised], lanes: &mut Vec<Wide>, rows: &mut [Row]) -> Result<()> {
        let mut candidates = Vec::new();
        for panel in variables.chunks(WIDE) {
            interleave(&panel.iter().collect::<Vec<_>>(), lanes);
            let lanes = lanes.as_slice();
            for (variable, pairs) in panel.iter().zip(self.pairs.sum(|unit| lanes[unit]).0) {
                let row = self.row(pairs, &variable.spread).or_else(Row::after)?;
                candidates.extend(
                    self.sequence(&row, &variable.spread)?.map(|sequence| Candidate { variable, sequence }),
                );
                rows[variable.row] = row;
            }
        }
        if let Some(source) = self.job.source {
            sequential::run_dense(self.run, &self.pairs, source, self.draws, &mut candidates)?;
            candidates
                .iter()
                .for_each(|candidate| candidate.sequence.conclude(&mut rows[candidate.variable.row]));
        }
        Ok(())
    }

    /// Tests what remains of a variable on what remains of the weights.
    fn test_incomplete(&self, weights: &Coded, values: &[f64], lanes: &mut Vec<Wide>) -> Result<Row> {
        let mut row = [Row::without_score(Status::Incomplete)];
        if !matches!(self.job.source, Some(Source::Supplied(_))) {
            let (kept, values): (Vec<u32>, Vec<f64>) =
                (0..).zip(values).filter(|(_, value)| !value.is_nan()).unzip();
            let ((centre, spread), remaining) = (summarise(&values)?, weights.select(&kept)?);
            let tester = Self::new(self.run, &remaining.matrix_for(self.job.pairing)?, self.job, self.draws)?;
            tester.test_dense(&[Summarised { row: 0, values: &values, centre, spread }], lanes, &mut row)?;
        }
        Ok(row[0])
    }
}

/// Lays up to eight variables side by side, centred. Spare lanes repeat the first.
fn interleave(panel: &[&Summarised], lanes: &mut Vec<Wide>) {
    let units = panel[0].values.len();
    let columns: [_; WIDE] = std::array::from_fn(|lane| panel.get(lane).unwrap_or(&panel[0]));
    let (values, centres) =
        (columns.map(|column| &column.values[..units]), columns.map(|column| column.centre));
    lanes.resize(units, Wide::default());
    vectorised(
        #[inline(always)]
        || {
            // Eight units at a time, so that the values are read and centred as vectors.
            let (blocks, rest) = lanes.as_chunks_mut::<WIDE>();
            let mut square = [Wide::default(); WIDE];
            for (index, block) in blocks.iter_mut().enumerate() {
                for ((row, values), centre) in square.iter_mut().zip(values).zip(&centres) {
                    *row = Wide(values.as_chunks().0[index]).map(|value| centre.apply(value));
                }
                for (unit, lanes) in block.iter_mut().enumerate() {
                    *lanes = Wide::from_fn(|lane| square[lane].0[unit]);
                }
            }
            for (unit, lanes) in (blocks.len() * WIDE..).zip(rest) {
                *lanes = Wide::from_fn(|lane| centres[lane].apply(values[lane][unit]));
            }
        },
    );
}
