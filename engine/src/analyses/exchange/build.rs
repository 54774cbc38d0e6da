//! Sparse exchange matrices from adjacency, sizes or flows.

use moranspec_core::Error as CoreError;
use moranspec_core::power::End;

use super::formulas::fitted_flow;
use crate::linalg::{Accuracy, Extremes, SparseSymmetric, Subspace};
use crate::runtime::Solver;
use crate::weights::{Builder, Graph, Weights};
use crate::{Error, Result, Run};

const MAX_SWEEPS: usize = 200_000;
const FLOW_TOLERANCE: f64 = 1e-13;
/// An `eta` this far below its least value is taken for a rounded copy of it.
const ETA_TOLERANCE: f64 = 1e-7;

/// Checks that `links` are symmetric and non-negative, and scales them to sum to 1.
pub fn normalised(links: &Graph) -> Result<Graph<'static>> {
    links.require_non_negative("An exchange matrix")?;
    links.require_symmetric("The weights of an exchange matrix")?;
    let total: f64 = (0..links.len()).map(|unit| links.row_sum(unit)).sum();
    if !total.is_normal() {
        return Err(CoreError::NoLinks.into());
    }
    Ok(links.symmetric_part()?.mapped(|_, _, weight| weight / total))
}

/// Bavaud's proposal A.
pub struct Perron {
    /// The exchange matrix.
    pub exchange: Graph<'static>,
    /// The share that stays put.
    pub eta: f64,
}

/// Builds proposal A. By default `eta` is the least that is valid.
pub fn perron(run: &Run, links: &Graph, sizes: &[f64], eta: Option<f64>) -> Result<Perron> {
    Error::unless_length(links.len(), sizes.len())?;
    let links = normalised(links)?;
    if let Some(unit) =
        (0..links.len()).find(|&unit| links.link(unit, unit).is_some_and(|weight| weight > 0.0))
    {
        return Err(Error::PerronSelfLink { unit });
    }
    if let Some(unit) = links.unreachable() {
        return Err(Error::PerronDisconnected { unit });
    }
    let operator = SparseSymmetric::new(&links, 1.0);
    let principal =
        Extremes::find_within(run, &operator, Subspace::All, &[End::Largest], Accuracy::Absolute(0.0))?
            .vectors(run)?
            .largest;
    let moves = normalised(&links.mapped(|i, j, weight| weight * (principal[i] * principal[j]).abs()))?;
    let most_moving = (0..moves.len()).map(|unit| sizes[unit] / moves.row_sum(unit)).fold(1.0, f64::min);
    let moving = eta.map_or(most_moving, |eta| 1.0 - eta);
    if !(0.0..=most_moving + ETA_TOLERANCE).contains(&moving) {
        return Err(Error::StayingShare { least: 1.0 - most_moving });
    }
    let moving = moving.min(most_moving);
    let exchange = Builder::from_rows(moves.len(), moves.links() + moves.len(), |unit, row| {
        row.extend(moves.row(unit).filter(|&(j, _)| j != unit).map(|(j, weight)| (j, moving * weight)));
        row.push((unit, (sizes[unit] - moving * moves.row_sum(unit)).max(0.0)));
        Ok(())
    })?;
    Ok(Perron { exchange, eta: 1.0 - moving })
}

/// The quasi-symmetric fit to a table of flows.
pub struct FlowFit {
    /// The exchange matrix.
    pub exchange: Graph<'static>,
    /// The fitted flows.
    pub fitted: Graph<'static>,
    /// The Poisson deviance.
    pub deviance: f64,
    /// Its degrees of freedom.
    pub freedom: usize,
}

/// Fits by the minorise-maximise iteration of the Bradley-Terry model, which this one is.
pub fn flows(run: &Run, flows: &Graph) -> Result<FlowFit> {
    flows.require_non_negative("A table of flows")?;
    let units = flows.len();
    let halves = flows.symmetric_part()?;
    let reversed = halves.mapped(|i, j, _| flows.link(j, i).unwrap_or(0.0));
    if let Some(to) = flows.unreachable() {
        return Err(Error::FlowsDisconnected { from: 0, to });
    }
    if let Some(from) = reversed.unreachable() {
        return Err(Error::FlowsDisconnected { from, to: 0 });
    }
    // The sum of a term over the links from `i` to other units.
    let others = |graph: &Graph, i: usize, term: &dyn Fn(usize, f64) -> f64| -> f64 {
        graph.row(i).filter(|&(j, _)| j != i).map(|(j, flow)| term(j, flow)).sum()
    };
    let mut attractions = vec![1.0; units];
    let mut sweeps = 0..MAX_SWEEPS;
    let arrivals: Vec<f64> = (0..units).map(|i| others(&reversed, i, &|_, flow| flow)).collect();
    loop {
        sweeps.next().ok_or(Error::Solver(Solver::Flows))?;
        let mut change: f64 = 0.0;
        for i in 0..units {
            let ratio = arrivals[i]
                / others(&halves, i, &|j, half| fitted_flow(2.0 * half, attractions[i], attractions[j]));
            attractions[i] *= ratio;
            change = change.max((ratio - 1.0).abs());
        }
        if change <= FLOW_TOLERANCE {
            break;
        }
        run.report(change.ln() / FLOW_TOLERANCE.ln())?;
    }
    let fit = |i: usize, j: usize, half: f64| fitted_flow(2.0 * half, attractions[j], attractions[i]);
    let fitted = halves.mapped(fit);
    let mut deviance = 0.0;
    let mut pairs = 0;
    for i in 0..units {
        deviance += others(flows, i, &|j, flow| {
            if flow > 0.0 { 2.0 * flow * (flow / fitted.link(i, j).unwrap_or(flow)).ln() } else { 0.0 }
        });
        pairs += halves.row(i).filter(|&(j, half)| j > i && half > 0.0).count();
    }
    let exchange = normalised(&fitted.mapped(|i, _, flow| attractions[i] * flow))?;
    Ok(FlowFit { exchange, fitted, deviance, freedom: pairs + 1 - units })
}
