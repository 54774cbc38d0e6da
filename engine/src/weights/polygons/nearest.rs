//! The nearest units to islands.

use super::Outlines;
use super::ring_tree::RingTree;
use crate::weights::bounds::{Bounds, squared_line};
use crate::weights::points::Surface;
use crate::{Result, Run};

/// Squared distances that differ by no more than this share are equal.
const TIE_TOLERANCE: f64 = 1e-9;

/// Pairs each of the `islands`, which must rise, with the unit whose outline comes nearest to its own.
/// Of several such units the one with the nearest centre is taken, and if that ties too, all are.
pub fn nearest_units(run: &Run, outlines: &Outlines, islands: &[usize]) -> Result<Vec<[u32; 2]>> {
    // Straight lines through the globe rank as distances on it do.
    let position = |&[x, y]: &[f64; 2]| match outlines.full_circle {
        Some(circle) => Surface::Sphere.embed([360.0 * x / circle, 360.0 * y / circle, 0.0]),
        None => [x, y, 0.0],
    };
    let tree = RingTree::<3, 6>::new(run, outlines, position, |points| Bounds::around(points, position))?;
    let mut boxes = vec![Bounds::EMPTY; outlines.units];
    let mut own_rings = vec![Vec::new(); islands.len()];
    for (index, ring) in tree.rings.iter().enumerate() {
        let unit = ring.unit as usize;
        boxes[unit] = boxes[unit].join(*tree.chain(index).bounds());
        if let Ok(place) = islands.binary_search(&unit) {
            own_rings[place].push(index);
        }
    }
    let mut pairs = Vec::new();
    for (done, (&island, rings)) in islands.iter().zip(&own_rings).enumerate() {
        let by_outline = least(candidates(&tree, rings));
        let from_centre =
            |unit: u32| (unit, squared_line(&boxes[island].centre(), &boxes[unit as usize].centre()));
        pairs.extend(
            least(by_outline.into_iter().map(from_centre).collect())
                .iter()
                .map(|&unit| [island as u32, unit]),
        );
        run.report(done as f64 / islands.len() as f64)?;
    }
    Ok(pairs)
}

/// Units and their squared distances from these `rings`. The nearest are among them.
fn candidates(tree: &RingTree<3, 6>, rings: &[usize]) -> Vec<(u32, f64)> {
    let mut found = Vec::new();
    let mut limit = f64::MAX;
    for &ring in rings {
        tree.near_rings(ring, 0, limit, |other| {
            let mut nearest = f64::INFINITY;
            tree.chain(ring).near_edges(&tree.chain(other), limit, &mut |a, b| {
                nearest = nearest.min(a.squared_gap(b));
                limit.min(nearest)
            });
            found.push((tree.rings[other].unit, nearest));
            limit = limit.min(nearest * (1.0 + TIE_TOLERANCE));
            limit
        });
    }
    found
}

/// The units whose distance is the least, once each.
fn least(distances: Vec<(u32, f64)>) -> Vec<u32> {
    let limit = distances.iter().map(|found| found.1).fold(f64::INFINITY, f64::min) * (1.0 + TIE_TOLERANCE);
    let mut units: Vec<u32> =
        distances.iter().filter(|found| found.1 <= limit).map(|found| found.0).collect();
    units.sort_unstable();
    units.dedup();
    units
}
