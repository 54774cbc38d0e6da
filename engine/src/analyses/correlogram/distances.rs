//! Moran's I in classes of distance, without storing the pairs.
//!
//! The points within a distance of one point form runs, and the sum of a run is the difference of two
//! running totals. A class is what one break holds beyond the one before.

use moranspec_core::inference::Alternative;
use moranspec_core::moran;
use moranspec_core::permutation::{Tally, Ties};
use moranspec_core::sums::ScoreSums;

use crate::data::Variable;
use crate::runtime::{ExtraWide, Lanes, Stream, memory, vectorised};
use crate::weights::points::{Boundary, Points, Runs};
use crate::{Result, Run};

/// The runs of this many points are kept at once, which is enough to reuse the totals in cache.
const BATCH: usize = 2048;
/// The room for running totals. More would save finding the runs anew for later shuffles.
const TOTALS_BYTES: usize = 64 << 20;
/// Large maps exceed that room, since with fewer panels they would mostly search.
const LEAST_PANELS: usize = 4;

/// The pairs between two breaks. Scores are NaN if there are none.
#[derive(Clone, Debug)]
pub struct DistanceClass {
    /// The number of pairs.
    pub pairs: u64,
    /// The number of points that are in one.
    pub linked: usize,
    /// Moran's I with binary weights.
    pub statistic: f64,
    /// The same for each shuffle.
    pub replicates: Vec<f64>,
    /// The p-value; NaN also if the class holds every pair.
    pub p_value: f64,
}

/// Tests `values` between successive rising `breaks`, against `draws` shuffles from `seed`. A class
/// includes its upper break, and the first also its lower one.
pub fn by_distance(
    run: &Run,
    points: &Points,
    values: &[f64],
    breaks: &[f64],
    draws: usize,
    seed: u64,
    alternative: Alternative,
) -> Result<Vec<DistanceClass>> {
    let variable = Variable::centred(values, points.units)?;
    memory::require(
        32.0 * (draws + points.units) as f64 * breaks.len() as f64,
        "So many classes and shuffles",
    )?;
    let order = points.in_order()?;
    let runs = Runs::new(run, points, &order)?;
    let discs = Discs { runs: &runs, breaks, units: points.units };
    run.enter_stage(0.0, 0.0);
    let degrees = discs.degrees(run)?;
    let ordered: Vec<f64> = runs.units().map(|unit| variable.values[unit]).collect();
    let sums = discs.link_sums(run, &ordered, draws, seed)?;
    let all_pairs = points.units as u64 * (points.units as u64 - 1) / 2;
    let class = |upper: usize| {
        let neighbours =
            || degrees[upper].iter().zip(&degrees[upper - 1]).map(|(outer, inner)| outer - inner);
        let pairs = neighbours().map(u64::from).sum::<u64>() / 2;
        let linked = neighbours().filter(|&count| count > 0).count();
        let score = |(outer, inner): (&f64, &f64)| {
            let sums = ScoreSums {
                pairs: outer - inner,
                squares: variable.squares(),
                normaliser: pairs as f64,
                linked,
            };
            moran::from_sums(&sums).unwrap_or(f64::NAN)
        };
        let mut replicates: Vec<f64> = sums[upper].iter().zip(&sums[upper - 1]).map(score).collect();
        let statistic = replicates.remove(0);
        let mut tally = Tally::default();
        replicates.iter().for_each(|&replicate| tally.record(replicate, Ties::around(statistic, 1.0)));
        let p_value = if pairs == 0 || pairs == all_pairs { f64::NAN } else { tally.p_value(alternative) };
        DistanceClass { pairs, linked, statistic, replicates, p_value }
    };
    Ok((1..breaks.len()).map(class).collect())
}

/// The pairs within each break.
struct Discs<'a> {
    runs: &'a Runs<'a>,
    breaks: &'a [f64],
    units: usize,
}

impl Discs<'_> {
    fn add_edges(&self, disc: usize, origin: usize, edges: &mut Vec<u32>) {
        let boundary = if disc == 0 { Boundary::Excluded } else { Boundary::Included };
        self.runs.later_within(origin, self.breaks[disc], boundary, edges);
    }

    /// The rough number of steps in finding all runs.
    fn cost(&self) -> f64 {
        10.0 * self.breaks.len() as f64 * (self.units as f64).powf(1.5)
    }

    /// For each break, the number of other points that each point has within it.
    fn degrees(&self, run: &Run) -> Result<Vec<Vec<u32>>> {
        run.blocks(self.breaks.len(), self.cost(), Vec::new, |edges, disc| {
            // How the number of earlier points in reach changes from one point to the next.
            let mut changes = vec![0_i32; self.units + 1];
            let mut earlier = 0;
            let degree = |origin: usize| {
                edges.clear();
                self.add_edges(disc, origin, edges);
                let mut later = 0;
                for &[start, end] in edges.as_chunks().0 {
                    changes[start as usize] += 1;
                    changes[end as usize] -= 1;
                    later += end - start;
                }
                earlier += changes[origin];
                if origin.is_multiple_of(256) {
                    run.check()?;
                }
                Ok(earlier as u32 + later)
            };
            (0..self.units).map(degree).collect()
        })
    }

    /// For each break, the sum of products over its pairs: of the `values`, and then of each shuffle.
    fn link_sums(&self, run: &Run, values: &[f64], draws: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        let panels = (draws + 1).div_ceil(ExtraWide::WIDTH);
        let panel_bytes = size_of::<ExtraWide>() * self.units;
        let at_once = (TOTALS_BYTES / panel_bytes).max(LEAST_PANELS).min(panels);
        memory::require((at_once * panel_bytes) as f64, "So many points")?;
        let batches = self.units.div_ceil(BATCH);
        let mut sums = vec![vec![0.0; panels * ExtraWide::WIDTH]; self.breaks.len()];
        for first in (0..panels).step_by(at_once) {
            let count = at_once.min(panels - first);
            let [start, end] = [first, first + count].map(|panel| panel as f64 / panels as f64);
            run.enter_stage(start, start);
            let shuffle = |_: &mut (), panel| Ok(running_totals(values, seed, first + panel));
            let totals = run.blocks(count, (count * panel_bytes) as f64, || (), shuffle)?;
            let sum_batch = |edges: &mut Vec<u32>, block: usize| {
                self.batch_sums(run, block % self.breaks.len(), block / self.breaks.len(), &totals, edges)
            };
            run.enter_stage(start, end);
            let parts = run.blocks(batches * self.breaks.len(), self.cost(), Vec::new, sum_batch)?;
            for (block, part) in parts.iter().enumerate() {
                let own = &mut sums[block % self.breaks.len()][first * ExtraWide::WIDTH..];
                own.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
            }
        }
        sums.iter_mut().for_each(|sums| sums.truncate(draws + 1));
        Ok(sums)
    }

    /// The sums over the pairs that start in one `batch` of points, in each lane of each panel of `totals`.
    fn batch_sums(
        &self,
        run: &Run,
        disc: usize,
        batch: usize,
        totals: &[Vec<ExtraWide>],
        edges: &mut Vec<u32>,
    ) -> Result<Vec<f64>> {
        let origins = batch * BATCH..self.units.min((batch + 1) * BATCH);
        edges.clear();
        let mut ends = vec![0];
        for origin in origins.clone() {
            self.add_edges(disc, origin, edges);
            ends.push(edges.len());
        }
        let mut sums = Vec::with_capacity(totals.len() * ExtraWide::WIDTH);
        for panel in totals {
            run.check()?;
            let sum = vectorised(
                #[inline(always)]
                || {
                    let mut sum = ExtraWide::default();
                    for (origin, span) in origins.clone().zip(ends.windows(2)) {
                        let mut lag = ExtraWide::splat(0.0);
                        for &[start, end] in edges[span[0]..span[1]].as_chunks().0 {
                            lag += panel[end as usize] - panel[start as usize];
                        }
                        sum += lag * (panel[origin + 1] - panel[origin]);
                    }
                    sum
                },
            );
            sums.extend(sum.0);
        }
        Ok(sums)
    }
}

/// The sum of the values before each place, with a shuffle in each lane. The very first is unshuffled.
fn running_totals(values: &[f64], seed: u64, panel: usize) -> Vec<ExtraWide> {
    let mut stream = Stream::new(seed, panel as u64);
    let mut totals = vec![ExtraWide::default(); values.len() + 1];
    let mut shuffled = values.to_vec();
    for lane in 0..ExtraWide::WIDTH {
        if panel + lane > 0 {
            stream.shuffle(&mut shuffled);
        }
        let mut total = 0.0;
        for (slot, value) in totals[1..].iter_mut().zip(&shuffled) {
            total += value;
            slot.0[lane] = total;
        }
    }
    totals
}
