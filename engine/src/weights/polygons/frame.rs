//! The axes in which the boxes of rings are compared.
//!
//! Long strips that slant all have overlapping boxes, so each would be compared with every other. Along
//! axes that follow the strips, their boxes are as thin as they are.

use super::Outlines;
use super::outlines::Point;
use super::snap::rounding;
use crate::weights::bounds::{Bounds, squared_line};

/// Rings enough to show the grain of a map.
const SAMPLE: usize = 256;

/// The direction of the first axis.
pub(super) struct Frame {
    sin: f64,
    cos: f64,
}

impl Frame {
    /// Follows the rings if that makes their boxes smaller. Directions a right angle apart make the same
    /// boxes, so angles are multiplied by four before they are averaged.
    pub fn fitted(outlines: &Outlines) -> Self {
        let every = outlines.rings.len() / SAMPLE + 1;
        let rings = || outlines.rings.iter().step_by(every).map(|ring| outlines.vertices(ring));
        let mut across = 0.0;
        let mut up = 0.0;
        for points in rings() {
            let farthest = |from: &Point| {
                *points
                    .iter()
                    .max_by(|a, b| squared_line(from, a).total_cmp(&squared_line(from, b)))
                    .unwrap_or(from)
            };
            let from = farthest(&points[0]);
            let to = farthest(&from);
            let (sin, cos) = (4.0 * (to[1] - from[1]).atan2(to[0] - from[0])).sin_cos();
            across += squared_line(&from, &to) * cos;
            up += squared_line(&from, &to) * sin;
        }
        let (sin, cos) = (0.25 * f64::atan2(up, across)).sin_cos();
        let area = |frame: &Self| -> f64 {
            rings().map(|points| frame.box_of(points)).map(|bounds| bounds.width(0) * bounds.width(1)).sum()
        };
        let turned = Self { sin, cos };
        let plain = Self { sin: 0.0, cos: 1.0 };
        if area(&turned) < area(&plain) { turned } else { plain }
    }

    /// The box around `points`, with room for the rounding of the turn.
    pub fn box_of(&self, points: &[Point]) -> Bounds<2> {
        let turned = |&[x, y]: &Point| [self.cos * x + self.sin * y, self.cos * y - self.sin * x];
        let Bounds { low, high } = Bounds::around(points, turned);
        let room = rounding(&[low, high]);
        Bounds { low: low.map(|end| end - room), high: high.map(|end| end + room) }
    }
}
