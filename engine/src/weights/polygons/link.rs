//! From outlines to links.

use super::{Adjacency, Outlines, Snap, areas, snap, vertices};
use crate::runtime::{Work, memory};
use crate::weights::Graph;
use crate::{Result, Run};

/// What a vertex costs while it is searched.
const BYTES_PER_VERTEX: f64 = 56.0;
const BYTES_PER_RING: f64 = 100.0;

/// Where polygons can meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meeting {
    /// Only at vertices of both: at one for queen neighbours, and at two for rook ones.
    AtVertices,
    /// Along edges too, and across the date line. Polygons that overlap are neighbours of either kind.
    Anywhere,
}

/// When two units are neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// How much they must share.
    pub adjacency: Adjacency,
    /// Points this far apart count as one.
    pub snap: Snap,
    /// What counts as meeting.
    pub meeting: Meeting,
}

/// Gives weight 1, both ways, to the units whose `outlines` meet.
pub fn link(run: &Run, outlines: &Outlines, rule: Rule) -> Result<Graph<'static>> {
    memory::room(Work::Light.bytes(outlines.units, 0))?;
    let bytes =
        BYTES_PER_RING * outlines.rings.len() as f64 + BYTES_PER_VERTEX * outlines.points.len() as f64;
    memory::require(bytes, "So many vertices")?;
    let snap = rule.snap.on(outlines)?;
    if rule.meeting == Meeting::AtVertices {
        let needed = if rule.adjacency == Adjacency::Rook { 2 } else { 1 };
        return vertices::find(run, outlines, snap)?.linked(outlines.units, needed);
    }
    let snap = snap.max(snap::rounding(&outlines.points));
    let flat = outlines.full_circle.map(|circle| outlines.without_seam(circle, snap)).transpose()?;
    areas::find(run, flat.as_ref().unwrap_or(outlines), rule.adjacency, snap)?.linked(outlines.units, 1)
}
