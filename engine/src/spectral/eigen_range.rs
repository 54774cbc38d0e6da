//! The extreme eigenvalues of the weights themselves, exactly or by published approximations.

use moranspec_core::griffith::{self, Lattice, Principal};
use moranspec_core::operator::Similar;
use moranspec_core::power::{End, Estimate, PowerIteration};
use moranspec_core::regression::{Regression, power_ratio};
use moranspec_core::weights::Weights;

use super::operator::Symmetric;
use super::range::{extremes, normalise, vectors};
use crate::graph::{Coded, Coding, Graph};
use crate::random::Stream;
use crate::{Error, Result, Run};

/// The most steps of the slow iterations, which are for small graphs and for study.
const MAX_STEPS: u32 = 20_000;
const POWER_TOLERANCE: f64 = 1e-8;
const RATIO_TOLERANCE: f64 = 1e-12;

/// Both ends by Lanczos.
pub fn lanczos(run: &Run, graph: &Graph) -> Result<[Estimate<f64>; 2]> {
    let mut ends = extremes(run, &Symmetric::new(&graph.similar()?, 1.0, false))?.map(|end| end.estimate);
    // Row-standardised weights have 1 exactly, and users compare rho with it.
    if (ends[1].value - 1.0).abs() < 1e-9 && (graph.largest_row() - 1.0).abs() < 1e-12 {
        ends[1].value = 1.0;
    }
    Ok(ends)
}

/// Repeats `step` until it converges or the steps run out.
fn iterate(run: &Run, mut step: impl FnMut() -> Result<Estimate<f64>>) -> Result<Estimate<f64>> {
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

/// Both ends by the core's shifted power iteration.
pub fn power(run: &Run, graph: &Graph) -> Result<[Estimate<f64>; 2]> {
    let similar = graph.similar()?;
    let (operator, mut vector, mut scratch) =
        (Similar::new(&similar)?, vec![0.0; graph.len()], vec![0.0; graph.len()]);
    let mut seek = |end| {
        let mut search = PowerIteration::new(end, POWER_TOLERANCE);
        iterate(run, || Ok(search.advance(&operator, &mut vector, &mut scratch, 1)?))
    };
    Ok([seek(End::Smallest)?, seek(End::Largest)?])
}

/// The largest eigenvalue by Griffith's power ratio, and the smallest by his regression. Unless the
/// weights are row-standardised, the latter is that of the centred weights, which is an upper bound.
pub fn regression(run: &Run, weights: &Coded) -> Result<[Estimate<f64>; 2]> {
    let graph = weights.matrix()?;
    graph.require_non_negative("The regression method")?;
    let (similar, units) = (graph.similar()?, graph.len());
    let base = weights.stored.base();
    let mut trivial: Vec<f64> = (0..units)
        .map(|unit| if weights.coding == Coding::Rows { base.row_sum(unit).sqrt() } else { 1.0 })
        .collect();
    let (mut vector, mut scratch, mut last) = (trivial.clone(), vec![0.0; units], 0.0);
    let largest = iterate(run, || {
        let value = (power_ratio(&similar, &mut vector, &mut scratch)?
            * power_ratio(&similar, &mut vector, &mut scratch)?)
        .sqrt();
        let change = (value - std::mem::replace(&mut last, value)).abs();
        Ok(Estimate { value, residual: change, converged: change <= RATIO_TOLERANCE * value })
    })?;
    normalise(&mut trivial);
    let (search, mut stream) =
        (Regression { weights: &similar, trivial: &trivial, largest: largest.value }, Stream::new(0, 3));
    vector.fill_with(|| stream.normal());
    search.start(&mut vector);
    let broke_down =
        |_| Error::new("solver", "The regression broke down on these weights. Use method \"lanczos\".");
    Ok([iterate(run, || search.step(&mut vector, &mut scratch).map_err(broke_down))?, largest])
}

/// Griffith's closed estimates and bounds.
#[derive(Clone, Copy, Debug)]
pub struct Closed {
    /// The estimates of the smallest and largest eigenvalue.
    pub ends: [f64; 2],
    /// Lower and upper bounds on the smallest, and then on the largest.
    pub bounds: [[f64; 2]; 2],
    /// The power mean of the degrees that equals the largest eigenvalue of the binary weights.
    pub power: f64,
    /// The largest entry of its eigenvector.
    pub largest_entry: f64,
}

/// The closed formulas for a connected graph, binary or row-standardised. A `lattice` and its
/// shape replace eq. 3. Eqs. 5 and 6 take the principal eigenpair as known, and Lanczos supplies it.
pub fn closed(run: &Run, weights: &Coded, lattice: Option<(Lattice, [f64; 2])>) -> Result<Closed> {
    let (links, units) = (weights.stored.base(), weights.stored.len());
    let structure = links.structure();
    let is_simple = (0..units).all(|unit| links.row(unit).all(|(j, weight)| j != unit && weight == 1.0));
    let is_styled = matches!(weights.coding, Coding::Basic | Coding::Rows);
    if !(is_simple && is_styled && structure.is_symmetric && structure.components == 1 && units > 1) {
        let message =
            "Griffith's formulas need one connected graph of mutual binary links, in style \"B\" or \"W\".";
        return Err(Error::new("weights", message));
    }
    let operator = Symmetric::new(&links, 1.0, false);
    let ends = extremes(run, &operator)?;
    let [_, vector] = vectors(run, &operator, &ends)?;
    let [smallest, value] = ends.map(|end| end.estimate.value);
    let principal =
        Principal { units: units as f64, value, largest_entry: vector.into_iter().fold(0.0, f64::max) };
    let degrees = (0..units).map(|unit| links.row_sum(unit));
    let is_complete = links.links() == units * (units - 1);
    let (ends, bounds) = if weights.coding == Coding::Rows {
        ([principal.smallest_of_rows(degrees.clone(), smallest), 1.0], [[-1.0, 0.0], [1.0; 2]])
    } else {
        let by_lattice = |(lattice, [u, v]): (Lattice, [f64; 2])| {
            griffith::power_mean(degrees.clone(), lattice.power(u, v))
        };
        let (most, largest) =
            (links.largest_row(), lattice.map_or(griffith::largest(degrees.clone()), by_lattice));
        let (smallest, below) = if is_complete {
            (-1.0, [-1.0; 2])
        } else {
            (principal.smallest(most), principal.smallest_bounds())
        };
        ([smallest, largest], [below, [griffith::power_mean(degrees.clone(), 2.0), most]])
    };
    Ok(Closed {
        ends,
        bounds,
        power: griffith::matching_power(degrees, value),
        largest_entry: principal.largest_entry,
    })
}
