//! The extreme eigenvalues of the weights themselves, exactly or by published approximations.

use moranspec_core::operator::Similar;
use moranspec_core::power::{End, Estimate, PowerIteration};

use super::papers::griffith::{self, Lattice, Principal, Regression, power_ratio};
use crate::data::{Interval, normalise};
use crate::linalg::{Ends, Extremes, SparseSymmetric, Subspace};
use crate::runtime::{Solver, Stream};
use crate::weights::{Graph, PreparedWeights, Style, Weights};
use crate::{Error, Result, Run};

/// The most steps of the slow iterations, which are for small graphs and for study.
const MAX_STEPS: u32 = 20_000;
const POWER_TOLERANCE: f64 = 1e-8;
const RATIO_TOLERANCE: f64 = 1e-12;
/// An eigenvalue below this share of the spectrum's size is rounding error about zero.
const ZERO_SHARE: f64 = 1e-12;

/// An iteration for the ends of the spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Iteration {
    /// Lanczos.
    Lanczos,
    /// The core's shifted power iteration.
    Power,
    /// Griffith's power ratio for the largest eigenvalue, and his regression for the smallest.
    /// Unless the weights are row-standardised, that is the smallest of the centred weights, which
    /// is an upper bound.
    Regression,
}

/// The ends of the spectrum, as an iteration found them.
#[derive(Clone, Debug)]
pub struct EigenRange {
    /// The eigenvalues.
    pub ends: Ends<Estimate<f64>>,
    /// The values of rho for which `I - rho W` is invertible.
    pub valid_rho: Interval,
    /// Griffith's power ratios; empty after Lanczos, and for weights that may be negative.
    pub ratios: Vec<f64>,
}

/// Finds both ends by `iteration`.
pub fn iterated(run: &Run, weights: &PreparedWeights, iteration: Iteration) -> Result<EigenRange> {
    let graph = weights.matrix()?;
    let mut ratios = Vec::new();
    let ends = match iteration {
        Iteration::Lanczos => by_lanczos(run, &graph)?,
        Iteration::Power => {
            if graph.links() > 0 && graph.weights().all(|weight| weight >= 0.0) {
                by_ratios(run, &graph.similar()?, vec![1.0; graph.len()], &mut ratios)?;
            }
            by_power(run, &graph)?
        }
        Iteration::Regression => by_regression(run, weights, &mut ratios)?,
    };
    // The inverse of rounding error would be a false limit.
    let noise = ZERO_SHARE * ends.smallest.value.abs().max(ends.largest.value.abs());
    let [lower, upper] = ends.interval().ends().map(|end| if end.abs() < noise { 0.0 } else { end });
    Ok(EigenRange { ends, valid_rho: Interval { lower, upper }.valid_rho(), ratios })
}

/// Both ends by Lanczos.
pub fn by_lanczos(run: &Run, graph: &Graph) -> Result<Ends<Estimate<f64>>> {
    let operator = SparseSymmetric::new(&graph.similar()?, 1.0);
    let mut ends = Extremes::find(run, &operator, Subspace::All)?.estimates();
    // Row-standardised weights have 1 exactly, and users compare rho with it.
    if (ends.largest.value - 1.0).abs() < 1e-9 && (graph.largest_row() - 1.0).abs() < 1e-12 {
        ends.largest.value = 1.0;
    }
    Ok(ends)
}

/// Repeats `step` until it converges or the steps run out.
fn repeat(run: &Run, mut step: impl FnMut() -> Result<Estimate<f64>>) -> Result<Estimate<f64>> {
    let mut estimate = step()?;
    for done in 1..MAX_STEPS {
        if estimate.converged {
            break;
        }
        run.report(f64::from(done) / f64::from(MAX_STEPS))?;
        estimate = step()?;
    }
    Ok(estimate)
}

fn by_power(run: &Run, graph: &Graph) -> Result<Ends<Estimate<f64>>> {
    let similar = graph.similar()?;
    let operator = Similar::new(&similar)?;
    let mut vector = vec![0.0; graph.len()];
    let mut scratch = vec![0.0; graph.len()];
    let mut seek = |end| {
        let mut search = PowerIteration::new(end, POWER_TOLERANCE);
        repeat(run, || Ok(search.advance(&operator, &mut vector, &mut scratch, 1)?))
    };
    Ok(Ends { smallest: seek(End::Smallest)?, largest: seek(End::Largest)? })
}

/// The largest eigenvalue, from the `ratios` of the totals of successive products with `vector`.
fn by_ratios(
    run: &Run,
    similar: &Graph,
    mut vector: Vec<f64>,
    ratios: &mut Vec<f64>,
) -> Result<Estimate<f64>> {
    let mut scratch = vec![0.0; similar.len()];
    let mut last = 0.0;
    repeat(run, || {
        let mut ratio =
            || power_ratio(similar, &mut vector, &mut scratch).inspect(|&ratio| ratios.push(ratio));
        let value = (ratio()? * ratio()?).sqrt();
        let change = (value - std::mem::replace(&mut last, value)).abs();
        Ok(Estimate { value, residual: change, converged: change <= RATIO_TOLERANCE * value })
    })
}

fn by_regression(run: &Run, weights: &PreparedWeights, ratios: &mut Vec<f64>) -> Result<Ends<Estimate<f64>>> {
    let graph = weights.matrix()?;
    graph.require_non_negative("The regression method")?;
    let similar = graph.similar()?;
    let mut trivial = match weights.style {
        Style::RowStandardised => weights.stored.base().row_sums().into_iter().map(f64::sqrt).collect(),
        _ => vec![1.0; graph.len()],
    };
    let largest = by_ratios(run, &similar, trivial.clone(), ratios)?;
    let mut scratch = vec![0.0; graph.len()];
    normalise(&mut trivial);
    let search = Regression { weights: &similar, trivial: &trivial, largest: largest.value };
    let mut stream = Stream::new(0, 3);
    let mut vector: Vec<f64> = (0..graph.len()).map(|_| stream.normal()).collect();
    search.start(&mut vector);
    let broke_down = |_| Error::Solver(Solver::Regression);
    let smallest = repeat(run, || search.step(&mut vector, &mut scratch).map_err(broke_down))?;
    Ok(Ends { smallest, largest })
}

/// A patterned graph and its size.
#[derive(Clone, Copy, Debug)]
pub struct LatticeShape {
    /// The pattern.
    pub lattice: Lattice,
    /// Its cells one way.
    pub rows: f64,
    /// Its cells the other way.
    pub columns: f64,
}

/// Griffith's closed estimates and bounds.
#[derive(Clone, Copy, Debug)]
pub struct ClosedEstimates {
    /// The estimates of the smallest and largest eigenvalue, within their bounds.
    pub ends: Interval,
    /// The same as his formulas give them.
    pub formulas: Interval,
    /// The values of rho that they would allow.
    pub valid_rho: Interval,
    /// Bounds on each eigenvalue.
    pub bounds: Ends<Interval>,
    /// The power mean of the degrees that equals the largest eigenvalue of the binary weights.
    pub power: f64,
    /// The largest entry of its eigenvector.
    pub largest_entry: f64,
}

/// The closed formulas for a connected graph, binary or row-standardised. A `shape` replaces
/// eq. 3. Eqs. 5 and 6 take the principal eigenpair as known, and Lanczos supplies it.
pub fn closed(run: &Run, weights: &PreparedWeights, shape: Option<LatticeShape>) -> Result<ClosedEstimates> {
    let links = weights.stored.base();
    let units = links.len();
    let structure = links.structure()?;
    let is_simple = (0..units).all(|unit| links.row(unit).all(|(j, weight)| j != unit && weight == 1.0));
    let has_formulas = matches!(weights.style, Style::AsGiven | Style::RowStandardised);
    if !(is_simple && has_formulas && structure.is_symmetric && structure.components == 1 && units > 1) {
        return Err(Error::UnfitForGriffith);
    }
    let operator = SparseSymmetric::new(&links, 1.0);
    let extremes = Extremes::find(run, &operator, Subspace::All)?;
    let exact = extremes.estimates().interval();
    let largest_entry = extremes.vectors(run)?.largest.into_iter().fold(0.0, f64::max);
    let principal = Principal { units: units as f64, value: exact.upper, largest_entry };
    let degrees = (0..units).map(|unit| links.row_sum(unit));
    let exactly = |value: f64| Interval { lower: value, upper: value };
    let ends;
    let mut bounds;
    if weights.style == Style::RowStandardised {
        ends = Interval { lower: principal.smallest_of_rows(degrees.clone(), exact.lower), upper: 1.0 };
        bounds = Ends { smallest: Interval { lower: -1.0, upper: 0.0 }, largest: exactly(1.0) };
    } else {
        let most = links.largest_row();
        let is_complete = links.links() == units * (units - 1);
        let largest = match shape {
            Some(shape) => {
                griffith::power_mean(degrees.clone(), shape.lattice.power(shape.rows, shape.columns))
            }
            None => griffith::largest(degrees.clone()),
        };
        ends = Interval { lower: if is_complete { -1.0 } else { principal.smallest(most) }, upper: largest };
        bounds = Ends {
            smallest: if is_complete { exactly(-1.0) } else { principal.smallest_interval() },
            largest: Interval { lower: griffith::power_mean(degrees.clone(), 2.0), upper: most },
        };
    }
    // One bound holds for planar graphs only, and shows itself false by crossing the other.
    if bounds.smallest.lower > bounds.smallest.upper {
        bounds.smallest.lower = (-exact.upper).min(bounds.smallest.upper);
    }
    let formulas = ends;
    let within = |value: f64, bounds: Interval| value.max(bounds.lower).min(bounds.upper);
    let ends =
        Interval { lower: within(ends.lower, bounds.smallest), upper: within(ends.upper, bounds.largest) };
    let power = griffith::matching_power(degrees, exact.upper);
    Ok(ClosedEstimates { ends, formulas, valid_rho: ends.valid_rho(), bounds, power, largest_entry })
}
