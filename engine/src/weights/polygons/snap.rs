//! How far apart two outlines may be and still meet.

use super::Outlines;
use crate::data::{largest_size, median};
use crate::runtime::memory;
use crate::weights::bounds::Bounds;
use crate::{Error, Result};

/// A default snap above this share of a typical polygon shows that the map's unit is not what it says.
const MOST_SHARE: f64 = 0.05;
/// The share that is taken instead.
const TINY_SHARE: f64 = 1e-6;
/// Rings enough to judge the map by.
const SAMPLE: usize = 256;
/// Weights that hold this share of all possible links say little about space.
const NEARLY_ALL: f64 = 0.9;
/// So few polygons may well all be neighbours.
const FEW_RINGS: usize = 4;
/// What a link costs while it is found and handed over.
const BYTES_PER_LINK: f64 = 24.0;

/// The distance up to which outlines count as touching.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Snap {
    /// This one.
    Exactly(f64),
    /// This one, unless it is not small beside the polygons.
    AtMost(f64),
}

impl Snap {
    /// The distance on this map. Fails if it would link nearly everything.
    pub(super) fn on(self, outlines: &Outlines) -> Result<f64> {
        let boxes = sampled_boxes(outlines);
        let size = median(&boxes.iter().map(Bounds::size).collect::<Vec<_>>());
        match self {
            Self::AtMost(snap) => Ok(if snap > MOST_SHARE * size { TINY_SHARE * size } else { snap }),
            Self::Exactly(snap) if snap > size && boxes.len() > FEW_RINGS => {
                let share = share_within(&boxes, snap);
                if share >= NEARLY_ALL {
                    return Err(Error::SnapTooWide { snap, size });
                }
                // A few chance pairs of the sample say little about a large map.
                let sure_share = (share - 1.0 / SAMPLE as f64).max(0.0);
                memory::require(
                    BYTES_PER_LINK * sure_share * (outlines.units as f64).powi(2),
                    "So wide a snap",
                )?;
                Ok(snap)
            }
            Self::Exactly(snap) => Ok(snap),
        }
    }
}

/// How far rounding can move a point off an edge between such `points` that it was computed to lie on.
pub(super) fn rounding(points: &[[f64; 2]]) -> f64 {
    4.0 * f64::EPSILON * largest_size(points.as_flattened())
}

/// The boxes of some whole units. Which they are does not depend on the order of the units.
fn sampled_boxes(outlines: &Outlines) -> Vec<Bounds<2>> {
    let mut boxes = vec![Bounds::EMPTY; outlines.units];
    for ring in &outlines.rings {
        boxes[ring.unit as usize] = boxes[ring.unit as usize].join(outlines.bounds(ring));
    }
    boxes.retain(|bounds| bounds.width(0) >= 0.0);
    if boxes.len() > SAMPLE {
        let hash = |bounds: &Bounds<2>| {
            let [x, y] = bounds.centre().map(f64::to_bits);
            (x ^ y.rotate_left(29)).swap_bytes().wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        boxes.select_nth_unstable_by_key(SAMPLE, hash);
        boxes.truncate(SAMPLE);
    }
    boxes
}

/// The share of all pairs of `boxes` that come within `distance`.
fn share_within(boxes: &[Bounds<2>], distance: f64) -> f64 {
    let near = |a: &Bounds<2>| boxes.iter().filter(|b| a.squared_gap(b) <= distance * distance).count() - 1;
    boxes.iter().map(near).sum::<usize>() as f64 / (boxes.len() * (boxes.len() - 1)) as f64
}
