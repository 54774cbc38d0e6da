//! Readings of Moran's I through the graph: local terms, bounds, energy and random walks.

use moranspec_core::local::Neighbourhood;
use moranspec_core::spectrum::{self, Adjacency};
use moranspec_core::sums::Pairing;
use moranspec_core::weights::Weights;
use moranspec_core::{Error as CoreError, moran};

use crate::global::{Statistic, pair_sum};
use crate::graph::{Coded, Coding, Graph};
use crate::spectral::dense::dot;
use crate::spectral::eigen_range;
use crate::variable::Variable;
use crate::{Result, Run, memory};

/// Rows and columns may miss 1 by this much in a bistochastic matrix.
const STOCHASTIC_TOLERANCE: f64 = 1e-10;

/// Each unit's term of Moran's I; they sum to it.
pub fn terms(graph: &Graph, statistic: &Statistic, variable: &Variable) -> Vec<f64> {
    let divisor = variable.spread.squares / moran::scale(&statistic.sums);
    (0..graph.len())
        .map(|unit| Neighbourhood::of(graph, unit, |j| variable.centred[j]).moran(divisor))
        .collect()
}

/// See [`Adjacency::moran_bounds`]. The degrees are those of the linked units.
pub fn bounds(run: &Run, links: &Graph) -> Result<[[f64; 2]; 4]> {
    links.require_symmetric("For these bounds the links")?;
    let degrees: Vec<f64> =
        (0..links.len()).map(|unit| links.row_sum(unit)).filter(|&degree| degree > 0.0).collect();
    let fewest = degrees.iter().copied().reduce(f64::min).ok_or(CoreError::NoLinks)?;
    let degrees = [fewest, links.links() as f64 / degrees.len() as f64, links.largest_row()];
    Ok(Adjacency { degrees, eigenvalues: eigen_range::lanczos(run, links)?.map(|end| end.value) }
        .moran_bounds())
}

/// The Dirichlet energy of `values`, in their own unit.
pub fn energy(graph: &Graph, values: &[f64]) -> Result<f64> {
    graph.require_non_negative("The energy")?;
    match Variable::new(values, graph.len()) {
        Ok(variable) => Ok(spectrum::energy(pair_sum(graph, &variable, Pairing::SquaredDifference))
            / variable.centre.scale()),
        Err(error) if error.kind == "constant" => Ok(0.0),
        Err(error) => Err(error),
    }
}

/// [`spectrum::walk`] after each of `steps` steps. The walk follows the weights if they are
/// bistochastic, and otherwise their Metropolis chain.
pub fn walk(run: &Run, weights: &Coded, variable: &Variable, steps: usize) -> Result<Vec<[f64; 3]>> {
    memory::require(100.0 * steps as f64, "So many steps")?;
    let (given, ones) = (weights.matrix()?, vec![1.0; variable.centred.len()]);
    let margins = [given.lag(&ones), given.transposed_lag(&ones)].concat();
    let is_chain = given.require_non_negative("").is_ok()
        && margins.iter().all(|sum| (sum - 1.0).abs() <= STOCHASTIC_TOLERANCE);
    let chain = if is_chain {
        given
    } else {
        Coded::new(weights.stored.base(), Coding::Metropolis)?.stored.metropolis(|_| 1.0)?
    };
    let mut moved = variable.centred.clone();
    let after_step = |step| {
        run.report(step as f64 / steps as f64)?;
        moved = chain.transposed_lag(&moved);
        Ok(spectrum::walk(variable.spread.squares, dot(&variable.centred, &moved), dot(&moved, &moved)))
    };
    (0..steps).map(after_step).collect()
}
