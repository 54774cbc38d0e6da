//! Contacts between a vertex of one unit and the middle of another's edge.

use rstar::primitives::{GeomWithData, Line, Rectangle};
use rstar::{AABB, Envelope, PointDistance, RTree, SelectionFunction};

use super::Outlines;
use super::contacts::Contacts;
use super::outlines::{Point, Ring, is_near};
use crate::{Result, Run};

/// What is near an edge shorter than this share of the snap is, to 0.1%, near one of its ends. Passing
/// over such edges keeps a finely drawn outline from searching itself.
const SHORTEST: f64 = 0.1;

type Position = GeomWithData<Point, u32>;

/// Selects the vertices that lie on an edge, and not at its ends.
struct OnEdge {
    edge: Line<Point>,
    unit: u32,
    snap: f64,
}

impl SelectionFunction<Position> for OnEdge {
    /// Whether the box meets the edge's own, and has corners on both sides of its line. The first
    /// alone would open most of the map to a long, slanting edge.
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        let Line { from, to } = self.edge;
        let envelope = widened(envelope, self.snap);
        let [[left, bottom], [right, top]] = [envelope.lower(), envelope.upper()];
        let side = |[x, y]: Point| (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
        let sides = [[left, bottom], [left, top], [right, bottom], [right, top]].map(side);
        envelope.intersects(&AABB::from_corners(from, to))
            && sides.iter().any(|&side| side <= 0.0)
            && sides.iter().any(|&side| side >= 0.0)
    }

    fn should_unpack_leaf(&self, vertex: &Position) -> bool {
        let point = *vertex.geom();
        vertex.data != self.unit
            && ![self.edge.from, self.edge.to].iter().any(|&end| is_near(point, end, self.snap))
            && self.edge.distance_2(&point) <= self.snap * self.snap
    }
}

fn widened(envelope: &AABB<Point>, by: f64) -> AABB<Point> {
    AABB::from_corners(envelope.lower().map(|value| value - by), envelope.upper().map(|value| value + by))
}

/// Notes the contacts among these `rings`.
pub(super) fn find(
    run: &Run,
    outlines: &Outlines,
    rings: &[&Ring],
    snap: f64,
    contacts: &mut Contacts,
) -> Result<()> {
    let vertices_of = |ring: &&Ring| {
        let unit = ring.unit;
        outlines.of(ring).iter().map(move |&point| Position::new(point, unit))
    };
    let vertices: Vec<Position> = rings.iter().flat_map(vertices_of).collect();
    let count = vertices.len();
    let tree = run.detached(20.0 * count as f64, move || RTree::bulk_load(vertices))?;
    let mut done = 0_usize;
    for ring in rings {
        let points = outlines.of(ring);
        for (&from, &to) in points
            .iter()
            .zip(points.iter().cycle().skip(1))
            .filter(|edge| !is_near(*edge.0, *edge.1, SHORTEST * snap))
        {
            let on_edge = OnEdge { edge: Line::new(from, to), unit: ring.unit, snap };
            tree.locate_with_selection_function(on_edge)
                .try_for_each(|vertex| contacts.add(ring.unit, vertex.data))?;
            done += 1;
            if done.is_multiple_of(4096) {
                run.report(done as f64 / count as f64)?;
            }
        }
    }
    Ok(())
}

/// The rings of `suspects` whose boxes meet that of another unit's ring, and those other rings.
pub(super) fn rings_around(outlines: &Outlines, is_suspect: impl Fn(u32) -> bool, snap: f64) -> Vec<&Ring> {
    let rings = || outlines.rings.iter().enumerate().filter(|(_, ring)| !ring.span.is_empty());
    let envelope = |ring| widened(&AABB::from_points(outlines.of(ring)), snap);
    let boxed = |(index, ring)| GeomWithData::new(Rectangle::from_aabb(envelope(ring)), index);
    let suspects = RTree::bulk_load(rings().filter(|(_, ring)| is_suspect(ring.unit)).map(boxed).collect());
    let mut is_wanted = vec![false; outlines.rings.len()];
    for (index, ring) in rings() {
        for suspect in suspects.locate_in_envelope_intersecting(&envelope(ring)) {
            if outlines.rings[suspect.data].unit != ring.unit {
                is_wanted[index] = true;
                is_wanted[suspect.data] = true;
            }
        }
    }
    rings().filter(|&(index, _)| is_wanted[index]).map(|(_, ring)| ring).collect()
}
