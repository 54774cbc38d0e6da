//! Contacts between vertices.
//!
//! The plane is cut into bands as high as the snap, and vertices are sorted by band and then from
//! left to right. Those near a vertex then follow it, or lie in a short run of the next band.

use super::Outlines;
use super::contacts::Contacts;
use super::outlines::Point;
use crate::data::bucketed;
use crate::weights::bounds::{Bounds, squared_line};
use crate::{Result, Run};

/// Vertices are first dealt into buckets of about this many, which are quick to sort.
const BUCKET_SIZE: usize = 24;
/// Comparisons between checks for an interrupt.
const CHECK_COST: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
struct Vertex {
    point: Point,
    band: i64,
    unit: u32,
    /// How far on the next vertex of another unit is, so that a finely drawn outline is skipped.
    to_other_unit: u32,
}

/// Notes each pair of vertices of different units that are at most `snap` apart.
pub(super) fn find(run: &Run, outlines: &Outlines, snap: f64) -> Result<Contacts> {
    let mut contacts = Contacts::default();
    let vertices = in_order(run, outlines, snap)?;
    let mut next_band = 0;
    let mut unchecked = 0;
    for (index, vertex) in vertices.iter().enumerate() {
        let [x, _] = vertex.point;
        let is_passed = |other: &Vertex| (other.band, other.point[0]) < (vertex.band + 1, x - snap);
        while vertices.get(next_band).is_some_and(is_passed) {
            next_band += 1;
        }
        for (mut place, band) in [(index + 1, vertex.band), (next_band, vertex.band + 1)] {
            while let Some(other) =
                vertices.get(place).filter(|other| other.band == band && other.point[0] <= x + snap)
            {
                if other.unit == vertex.unit {
                    place += other.to_other_unit as usize;
                    continue;
                }
                if squared_line(&vertex.point, &other.point) <= snap * snap {
                    contacts.add(vertex.unit, other.unit)?;
                }
                place += 1;
                unchecked += 1;
            }
        }
        if unchecked > CHECK_COST {
            unchecked = 0;
            run.report(index as f64 / vertices.len() as f64)?;
        }
    }
    Ok(contacts)
}

fn in_order(run: &Run, outlines: &Outlines, snap: f64) -> Result<Vec<Vertex>> {
    let Bounds { low: [_, low], high: [_, high] } = outlines.extent();
    // The margin keeps rounding from putting near vertices two bands apart.
    let bands_per_unit = 1.0 / (1.001 * snap).max(1e-12 * low.abs().max(high.abs())).max(1e-300);
    let band = |y: f64| ((y - low) * bands_per_unit) as i64;
    let buckets = outlines.points.len() / BUCKET_SIZE + 1;
    let buckets_per_band = buckets as f64 / (band(high) + 1) as f64;
    let bucket = |band: i64| ((band as f64 * buckets_per_band) as usize).min(buckets - 1);

    let of_ring = |ring| outlines.vertices(ring).iter().map(move |&point| (point, ring.unit));
    let keyed = |(point, unit): (Point, u32)| {
        let band = band(point[1]);
        (bucket(band), Vertex { point, band, unit, to_other_unit: 1 })
    };
    let (mut vertices, starts) = bucketed(buckets, || outlines.rings.iter().flat_map(of_ring).map(keyed));
    for (index, ends) in starts.windows(2).enumerate() {
        vertices[ends[0]..ends[1]]
            .sort_unstable_by(|a, b| a.band.cmp(&b.band).then(a.point[0].total_cmp(&b.point[0])));
        if index % 1024 == 0 {
            run.check()?;
        }
    }
    for index in (1..vertices.len()).rev() {
        if vertices[index - 1].unit == vertices[index].unit {
            vertices[index - 1].to_other_unit += vertices[index].to_other_unit;
        }
    }
    Ok(vertices)
}
