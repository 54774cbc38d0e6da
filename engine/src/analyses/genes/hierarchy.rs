//! The levels of a map: its own weights, a few coarser maps, and two smooth kernels on the coarsest.

use faer::{Mat, Side};

use super::level::Level;
use crate::linalg::dense::solver_failed;
use crate::weights::{Builder, CoarseMap, Graph, Weights};
use crate::{Result, Run};

/// Every second round is a level, while it has more linked groups than this.
const FEWEST_GROUPS: usize = 64;
/// The first round with no more linked groups than this gives the smooth levels.
const DENSE_GROUPS: usize = 256;
/// A smooth level weighs each mode by `exp(-μ / μ_k)`, for these k.
const LEADING_MODES: [usize; 2] = [12, 2];
/// An eigenvalue below this share of the largest belongs to a separate piece of the map.
const ZERO_SHARE: f64 = 1e-10;

/// The symmetric part of weights without links from a unit to itself. As in Moran's I, it sums to the
/// number of units that have neighbours.
pub fn own_level(weights: &Graph) -> Result<Level> {
    let scale = (weights.len() - weights.islands().count()) as f64 / weights.weights().sum::<f64>();
    let lower = below_diagonal(&weights.symmetric_part()?, |_, _, weight| scale * weight)?;
    Ok(Level::new((0..weights.len() as u32).collect(), lower, vec![0.0; weights.len()]))
}

/// The other levels, whose groups are each unions of those of the level before.
pub fn coarser_levels(run: &Run, weights: &Graph, id_ranks: &[u32]) -> Result<Vec<Level>> {
    let mut levels = Vec::new();
    let mut has_smooth = false;
    let mut map = CoarseMap::of_units(weights, id_ranks)?;
    let mut group_of: Vec<u32> = (0..weights.len() as u32).collect();
    for round in 0_usize.. {
        let linked = map.links.len() - map.links.islands().count();
        if round > 0 && round.is_multiple_of(2) && linked > FEWEST_GROUPS {
            levels.push(sparse_level(&map, &group_of)?);
        }
        if linked <= DENSE_GROUPS && !std::mem::replace(&mut has_smooth, true) {
            levels.extend(smooth_levels(&map, &group_of)?);
        }
        let Some(coarser) = map.coarser(run)?.filter(|_| linked > FEWEST_GROUPS) else { break };
        map = coarser;
        group_of.iter_mut().for_each(|group| *group = map.merged_into[*group as usize]);
    }
    Ok(levels)
}

fn below_diagonal(symmetric: &Graph, entry: impl Fn(usize, usize, f64) -> f64) -> Result<Graph<'static>> {
    Builder::from_rows(symmetric.len(), symmetric.links() / 2, |unit, row| {
        let links = symmetric.row(unit).take_while(|link| link.0 < unit);
        row.extend(links.map(|(other, weight)| (other, entry(unit, other, weight))));
        Ok(())
    })
}

/// Units count fully as neighbours within a group, and in part between groups that are linked.
fn sparse_level(map: &CoarseMap, group_of: &[u32]) -> Result<Level> {
    let totals = map.links.row_sums();
    let lower = below_diagonal(&map.links, |group, other, weight| {
        2.0 * weight / (totals[group] * totals[other]).sqrt()
    })?;
    Ok(Level::new(group_of.to_vec(), lower, vec![1.0; totals.len()]))
}

/// Heat kernels of the Laplacian of the linked groups.
fn smooth_levels(map: &CoarseMap, group_of: &[u32]) -> Result<Vec<Level>> {
    let links = &map.links;
    let linked: Vec<usize> = (0..links.len()).filter(|&group| !links.neighbours(group).is_empty()).collect();
    if linked.is_empty() {
        return Ok(Vec::new());
    }
    let root = |at: usize| map.sizes[linked[at]].sqrt();
    let laplacian = Mat::from_fn(linked.len(), linked.len(), |a, b| {
        let entry =
            if a == b { links.row_sum(linked[a]) } else { -links.link(linked[a], linked[b]).unwrap_or(0.0) };
        entry / (root(a) * root(b))
    });
    let modes = laplacian.self_adjoint_eigen(Side::Lower).map_err(solver_failed)?;
    let values: Vec<f64> = modes.S().column_vector().iter().copied().collect();
    let positive: Vec<f64> =
        values.iter().copied().filter(|&value| value > ZERO_SHARE * values[values.len() - 1]).collect();
    let level = |cutoff: f64| {
        let damped = Mat::from_fn(linked.len(), linked.len(), |at, mode| {
            modes.U()[(at, mode)] * libm::exp(-0.5 * values[mode] / cutoff) / root(at)
        });
        let kernel = &damped * damped.transpose();
        // A constant is no pattern, and would hide the rest of the kernel from the allowance for variances.
        let constant = linked.iter().map(|&group| map.sizes[group]).sum::<f64>().recip();
        let neighbours = kernel_level(group_of, links.len(), &linked, |a, b| kernel[(a, b)])?.neighbours;
        let mut level = kernel_level(group_of, links.len(), &linked, |a, b| kernel[(a, b)] - constant)?;
        level.neighbours = neighbours;
        Ok(level)
    };
    LEADING_MODES.iter().filter_map(|&k| positive.get(k - 1)).map(|&cutoff| level(cutoff)).collect()
}

/// The level with this `entry` for each two of the `linked` among so many `groups`.
fn kernel_level(
    group_of: &[u32],
    groups: usize,
    linked: &[usize],
    entry: impl Fn(usize, usize) -> f64,
) -> Result<Level> {
    let mut own = vec![0.0; groups];
    let lower = Builder::from_rows(groups, linked.len().pow(2) / 2, |group, row| {
        if let Ok(at) = linked.binary_search(&group) {
            own[group] = entry(at, at);
            row.extend((0..at).map(|other| (linked[other], entry(at, other))));
        }
        Ok(())
    })?;
    Ok(Level::new(group_of.to_vec(), lower, own))
}
