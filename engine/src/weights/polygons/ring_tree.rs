//! Finds the rings whose boxes lie near that of a given one.

use std::array::from_fn;

use super::Outlines;
use super::chain::{Chain, add_boxes};
use super::outlines::{Point, Ring};
use crate::weights::bounds::Bounds;
use crate::weights::kd_tree::{KdEntry, KdTree};
use crate::{Result, Run};

/// Rings in `D` dimensions. A box is a point in `CORNERS = 2 * D` of them, which a k-d tree can hold.
pub(super) struct RingTree<const D: usize, const CORNERS: usize> {
    /// In the order of the tree, so that near rings are near in memory too.
    pub rings: Vec<Ring>,
    points: Vec<[f64; D]>,
    boxes: Vec<Bounds<D>>,
    first_boxes: Vec<usize>,
    kd_tree: KdTree<CORNERS, u32>,
}

impl<const D: usize, const CORNERS: usize> RingTree<D, CORNERS> {
    /// The rings of `outlines`, with each vertex at its `position`. The `box_of` some vertices may be in a
    /// frame that is turned against those positions.
    pub fn new(
        run: &Run,
        outlines: &Outlines,
        position: impl Fn(&Point) -> [f64; D],
        box_of: impl Fn(&[Point]) -> Bounds<D>,
    ) -> Result<Self> {
        let entry = |(ring, item): (&Ring, u32)| {
            let Bounds { low, high } = box_of(outlines.vertices(ring));
            KdEntry { position: from_fn(|axis| if axis < D { low[axis] } else { high[axis - D] }), item }
        };
        let mut kd_tree = KdTree::new(outlines.rings.iter().zip(0..).map(entry).collect(), || run.check())?;
        let mut rings = Vec::with_capacity(outlines.rings.len());
        let mut points = Vec::with_capacity(outlines.points.len());
        let mut boxes = Vec::with_capacity(outlines.rings.len());
        let mut first_boxes = vec![0];
        for entry in &mut kd_tree.entries {
            let ring = &outlines.rings[std::mem::replace(&mut entry.item, rings.len() as u32) as usize];
            let start = points.len();
            points.extend(outlines.closed(ring).iter().map(&position));
            add_boxes(&points[start..], &mut boxes);
            first_boxes.push(boxes.len());
            rings.push(Ring { span: start..points.len(), ..*ring });
        }
        Ok(Self { rings, points, boxes, first_boxes, kd_tree })
    }

    pub fn chain(&self, ring: usize) -> Chain<'_, D> {
        let boxes = &self.boxes[self.first_boxes[ring]..self.first_boxes[ring + 1]];
        Chain::new(&self.points[self.rings[ring].span.clone()], boxes)
    }

    /// Gives `visit` each ring from the `first` on, of another unit, whose box comes within the squared
    /// `limit` of that of `ring`. It answers with the limit from then on.
    pub fn near_rings(&self, ring: usize, first: usize, mut limit: f64, mut visit: impl FnMut(usize) -> f64) {
        // Boxes meet if each starts before the other ends.
        let corners = self.kd_tree.entries[ring].position;
        let meeting = Bounds {
            low: from_fn(|axis| if axis < D { f64::NEG_INFINITY } else { corners[axis - D] }),
            high: from_fn(|axis| if axis < D { corners[axis + D] } else { f64::INFINITY }),
        };
        self.kd_tree.search(ring, &meeting, limit, |leaf| {
            for entry in &leaf[first.saturating_sub(leaf[0].item as usize).min(leaf.len())..] {
                let other = entry.item as usize;
                if meeting.squared_gap(&Bounds::at(entry.position)) <= limit
                    && self.rings[other].unit != self.rings[ring].unit
                {
                    limit = visit(other);
                }
            }
            limit
        });
    }
}
