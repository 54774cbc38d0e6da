//! The sums of `W'W`, whose entries say how far two units enter the same lags. It is never formed,
//! because one hub would make it dense.

use crate::data::dot;
use crate::inference::distributions::mantel::MatrixSums;
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// Steps between two looks for an interrupt.
const STEPS_PER_CHECK: usize = 1 << 20;

/// The sums of `W'W`, in time linear in the links if the map is sparse.
pub fn overlap_sums(graph: &Graph, run: &Run) -> Result<MatrixSums> {
    graph.require_powers(4)?;
    let squared = graph.mapped(|_, _, weight| weight * weight);
    let diagonal = squared.transposed_lag(&vec![1.0; graph.len()]);
    let mut rows = graph.transposed_lag(&graph.row_sums());
    rows.iter_mut().zip(&diagonal).for_each(|(row, own)| *row -= own);
    // An entry squared is a sum over pairs of lags: the same one twice, or two that close a rectangle.
    let row_squares = squared.row_sums();
    let in_one_lag = dot(&row_squares, &row_squares) - dot(squared.parts().values, squared.parts().values);
    Ok(MatrixSums {
        units: graph.len(),
        total: rows.iter().sum(),
        squares: in_one_lag + 4.0 * rectangles(graph, run)?,
        row_squares: dot(&rows, &rows),
        trace: diagonal.iter().sum(),
        diagonal_squares: dot(&diagonal, &diagonal),
        diagonal_rows: dot(&diagonal, &rows),
    })
}

/// The sum over any two rows and two columns of the product of their four weights.
///
/// Each rectangle is found from whichever of its four lines has the most links, so a hub is passed
/// over by all its neighbours (Chiba and Nishizeki 1985, SIAM Journal on Computing 14, 210-223).
fn rectangles(graph: &Graph, run: &Run) -> Result<f64> {
    let sides = [graph, &graph.transposed()?];
    let rank = |side: usize, line: usize| (sides[side].neighbours(line).len(), side, line);
    let mut paths = vec![0.0; graph.len()];
    let mut reached = Vec::new();
    let mut total = 0.0;
    let mut steps = 0;
    for side in 0..2 {
        for line in 0..graph.len() {
            let own = rank(side, line);
            for (crossing, first) in sides[side].row(line).filter(|link| rank(1 - side, link.0) < own) {
                for (other, second) in sides[1 - side].row(crossing) {
                    if rank(side, other) < own {
                        total += paths[other] * first * second;
                        paths[other] += first * second;
                        reached.push(other);
                    }
                }
            }
            steps += reached.len();
            reached.drain(..).for_each(|other| paths[other] = 0.0);
            if steps > STEPS_PER_CHECK {
                steps = 0;
                run.report((side * graph.len() + line) as f64 / (2 * graph.len()) as f64)?;
            }
        }
    }
    Ok(total)
}
