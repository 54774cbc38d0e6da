//! The series `-Σ ρ^k tr(W^k) / k`, for weights with complex eigenvalues (Barry and Pace 1999).
//!
//! Random probes estimate the traces. The first two are known, and so serve as control variates.

use super::LogDeterminants;
use crate::data::dot;
use crate::linalg::traces::control_variates::ControlVariates;
use crate::runtime::{Lanes, Stream, WIDE, Wide, memory, vectorised};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// The relative error falls with the root of units times probes, and this many give about 0.1%.
const UNIT_PROBES: usize = 3_200_000;
/// The fewest terms. Below a rho of -1 they are also the most, since further ones would cancel.
pub const FEWEST_TERMS: usize = 40;
const MOST_TERMS: usize = 400;
/// More terms are taken if stopping may have cost this share of a value.
const STOPPING_SHARE: f64 = 2e-3;

/// Estimates of the traces of the powers of W, which serve any rho below one over its largest row.
pub struct Series {
    largest_row: f64,
    /// For each probe, its estimate of each trace, with W divided by that.
    probes: Vec<Vec<f64>>,
    controls: ControlVariates,
}

pub fn log_determinants(run: &Run, graph: &Graph, rho: &[f64], seed: u64) -> Result<LogDeterminants> {
    let size = graph.largest_row();
    // In this order, products stay in cache.
    let ordered = graph.relabelled(&graph.compact_order(), 1.0)?;
    let largest = rho.iter().fold(0.0, |largest: f64, rho| largest.max(rho * size));
    let mut terms = ((2.5 / (1.0 - largest)) as usize).clamp(FEWEST_TERMS, MOST_TERMS);
    // How many terms a negative rho needs depends on the least eigenvalues, which are unknown.
    loop {
        let series = Series::new(run, &ordered, Series::probes_for(graph.len()), terms, seed)?;
        let mut result = LogDeterminants::default();
        let mut is_short = false;
        for &rho in rho {
            run.check()?;
            let (value, sampling_error) = series.at(rho);
            // What the last quarter of the terms changed stands for the error of stopping.
            let stopping_error = value - series.up_to(rho, 3 * series.terms_at(rho) / 4).0;
            is_short |=
                (-1.0..0.0).contains(&(rho * size)) && stopping_error.abs() > STOPPING_SHARE * value.abs();
            result.values.push(value);
            result.standard_errors.push(sampling_error.hypot(stopping_error));
        }
        if !is_short || terms == MOST_TERMS {
            return Ok(result);
        }
        terms = MOST_TERMS.min(4 * terms);
    }
}

impl Series {
    /// As many as an estimate needs to stand by itself.
    pub fn probes_for(units: usize) -> usize {
        (UNIT_PROBES / units).clamp(16, 4096)
    }

    pub fn new(run: &Run, graph: &Graph, probes: usize, terms: usize, seed: u64) -> Result<Self> {
        let largest_row = graph.largest_row();
        // On this scale no power grows.
        let scaled = graph.mapped(|_, _, weight| weight / largest_row);
        let panels = probes.div_ceil(WIDE);
        memory::require(3.0 * (size_of::<Wide>() * graph.len()) as f64, "The probes")?;
        let probe = |_: &mut (), panel: usize| {
            let report = |term: usize| run.report((panel * terms + term) as f64 / (panels * terms) as f64);
            moments(&scaled, terms, Stream::new(seed, panel as u64), &report)
        };
        let probes =
            run.blocks(panels, (scaled.links() * panels * terms * WIDE) as f64, || (), probe)?.concat();
        let mut exact = [0.0; 2];
        for unit in 0..graph.len() {
            exact[0] += scaled.link(unit, unit).unwrap_or(0.0);
            exact[1] +=
                scaled.row(unit).map(|(j, weight)| weight * scaled.link(j, unit).unwrap_or(0.0)).sum::<f64>();
        }
        Ok(Self { largest_row, controls: ControlVariates::new(&probes, exact), probes })
    }

    /// The log-determinant, and its sampling error.
    pub fn at(&self, rho: f64) -> (f64, f64) {
        self.up_to(rho, self.terms_at(rho))
    }

    fn terms_at(&self, rho: f64) -> usize {
        if rho * self.largest_row < -1.0 - f64::EPSILON { FEWEST_TERMS } else { self.probes[0].len() }
    }

    fn up_to(&self, rho: f64, terms: usize) -> (f64, f64) {
        let factors = factors(rho * self.largest_row, terms);
        self.controls.mean(self.probes.iter().map(|moments| dot(&factors, moments)).collect())
    }
}

/// `x'W^k x` for k from 1 to `terms`, for each of eight probes x of random signs.
fn moments(
    graph: &Graph,
    terms: usize,
    mut stream: Stream,
    report: &dyn Fn(usize) -> Result<()>,
) -> Result<Vec<Vec<f64>>> {
    let probes: Vec<Wide> = (0..graph.len()).map(|_| Wide::from_fn(|_| stream.sign())).collect();
    let mut current = probes.clone();
    let mut next = probes.clone();
    let mut moments = vec![Vec::new(); WIDE];
    for term in 0..terms {
        let products = vectorised(
            #[inline(always)]
            || {
                let mut products = Wide::default();
                for (unit, (slot, &probe)) in next.iter_mut().zip(&probes).enumerate() {
                    let mut lag = Wide::default();
                    for (other, weight) in graph.row(unit) {
                        lag += current[other] * Wide::splat(weight);
                    }
                    *slot = lag;
                    products += lag * probe;
                }
                products
            },
        );
        moments.iter_mut().zip(products.0).for_each(|(own, product)| own.push(product));
        std::mem::swap(&mut current, &mut next);
        report(term)?;
    }
    Ok(moments)
}

/// The factor of each of the first `terms` traces.
fn factors(rho: f64, terms: usize) -> Vec<f64> {
    let mut factors: Vec<f64> = (1..=terms).map(|k| -rho.powi(k as i32) / k as f64).collect();
    if rho < 0.0 {
        taper(&mut factors, -rho);
    } else if rho > 0.0 {
        add_tail(&mut factors, rho);
    }
    factors
}

/// Euler's transform, which is the series about a centre of 1/2 and converges at rho = -1 and beyond.
/// Term k is weighted by the chance that a binomial count reaches k.
fn taper(factors: &mut [f64], size: f64) {
    let terms = factors.len();
    let odds = 0.5 * size;
    let mut chance = (1.0 + odds).powi(-(terms as i32));
    let mut weight = 0.0;
    for (count, factor) in (1..terms + 1).zip(factors).rev() {
        weight += chance;
        *factor *= weight;
        chance *= odds * count as f64 / (terms - count + 1) as f64;
    }
}

/// Adds the later terms, with traces that go on as `a + b / k`, as those of a walk in the plane do. The
/// curve passes through the middle and the last trace, each averaged with the one before.
fn add_tail(factors: &mut [f64], rho: f64) {
    let terms = factors.len();
    let plain = (-rho).ln_1p() - factors.iter().sum::<f64>();
    // The same sum with a further 1 / k, of which terms beyond 200 times as many add under 1%.
    let mut falling = 0.0;
    let mut power = rho.powi(terms as i32);
    for k in terms + 1..200 * terms {
        power *= rho;
        falling -= power / (k * k) as f64;
        if power < f64::EPSILON {
            break;
        }
    }
    let middle = terms / 2;
    let [at_middle, at_last] = [middle, terms].map(|k| 1.0 / (k as f64 - 0.5));
    let of_middle = (falling - plain * at_last) / (at_middle - at_last);
    for (k, share) in [(middle, of_middle), (terms, plain - of_middle)] {
        factors[k - 2..k].iter_mut().for_each(|factor| *factor += 0.5 * share);
    }
}
