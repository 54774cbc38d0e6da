//! Lays a map in longitudes and latitudes out on a plane, so that it has no seam at the date line.

use super::Outlines;
use super::outlines::Point;
use crate::Result;

/// Rounding may put a coordinate this share of a circle beyond a pole or the date line.
const SLACK: f64 = 1e-6;

impl Outlines {
    /// Declares the points longitudes and latitudes, in a unit of which `full_circle` go round. Points
    /// that cannot be stay planar: some formats call any coordinates degrees.
    pub fn set_full_circle(&mut self, full_circle: f64) {
        let reach = (1.0 + SLACK) * full_circle;
        let fits = self.points.iter().all(|[x, y]| x.abs() <= reach && y.abs() <= 0.25 * reach);
        self.full_circle = fits.then_some(full_circle);
    }

    /// The same map, where no ring jumps across the date line, and the rings that come within `snap` of a
    /// full circle from the western edge are there again at that edge.
    pub(super) fn without_seam(&self, full_circle: f64, snap: f64) -> Result<Self> {
        let mut flat = Self::new(self.units);
        let seam = self.extent().low[0] + full_circle - snap;
        let mut points = Vec::new();
        for ring in &self.rings {
            unwrap(self.closed(ring), full_circle, &mut points);
            flat.add_ring(ring.unit as usize, ring.kind, points.iter().copied())?;
            if points.iter().any(|point| point[0] >= seam) {
                flat.add_ring(
                    ring.unit as usize,
                    ring.kind,
                    points.iter().map(|&[x, y]| [x - full_circle, y]),
                )?;
            }
        }
        Ok(flat)
    }
}

/// Fills `points` with a closed `ring` whose edges each go the short way round, and eastwards across the
/// date line. An edge of a full circle is the side of a band or a polar cap, unless other edges jump too.
fn unwrap(ring: &[Point], full_circle: f64, points: &mut Vec<Point>) {
    points.clear();
    points.extend(ring);
    let steps = || ring.windows(2).map(|ends| (ends[1][0] - ends[0][0]) / full_circle);
    if !steps().any(|step| step.abs() > 0.5 + SLACK && step.abs() < 1.0 - SLACK) {
        return;
    }
    let mut turns = 0.0;
    let mut least_turns = 0.0_f64;
    for (point, step) in points[1..].iter_mut().zip(steps()) {
        turns -= if step.abs() > 0.5 + SLACK { step.round() } else { 0.0 };
        least_turns = least_turns.min(turns);
        point[0] += turns * full_circle;
    }
    if turns != 0.0 {
        // The ring goes round the nearer pole.
        let pole = (0.25 * full_circle).copysign(ring.iter().map(|point| point[1]).sum());
        points.extend([[points[ring.len() - 1][0], pole], [ring[0][0], pole]]);
    }
    points.iter_mut().for_each(|point| point[0] -= least_turns * full_circle);
}
