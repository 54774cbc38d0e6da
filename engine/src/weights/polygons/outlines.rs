//! The rings of every unit.

use std::ops::Range;

use crate::data::is_measurable;
use crate::runtime::memory;
use crate::{Error, Result};

pub(super) type Point = [f64; 2];

/// The outer rings and the holes of some units, which may have any number of either.
#[derive(Clone, Debug, Default)]
pub struct Outlines {
    pub(super) points: Vec<Point>,
    pub(super) rings: Vec<Ring>,
}

/// A ring has no point twice in a row, and does not repeat its first at the end.
#[derive(Clone, Debug)]
pub(super) struct Ring {
    pub unit: u32,
    pub span: Range<usize>,
}

impl Outlines {
    /// Adds a ring of `unit`, closed or not.
    pub fn add_ring(&mut self, unit: usize, points: impl Iterator<Item = Point>) -> Result<()> {
        memory::grow(&mut self.points, points.size_hint().0, 1.0, "So many vertices")?;
        memory::grow(&mut self.rings, 1, 1.0, "So many rings")?;
        let start = self.points.len();
        for point in points {
            if !is_measurable(&point) {
                return Err(Error::CoordinatesNotFinite { unit });
            }
            if self.points[start..].last() != Some(&point) {
                self.points.push(point);
            }
        }
        if let [first, .., last] = self.points[start..]
            && first == last
        {
            self.points.pop();
        }
        self.rings.push(Ring { unit: unit as u32, span: start..self.points.len() });
        Ok(())
    }

    pub(super) fn of(&self, ring: &Ring) -> &[Point] {
        &self.points[ring.span.clone()]
    }
}

/// Whether two points are at most `snap` apart.
#[inline(always)]
pub(super) fn is_near(a: Point, b: Point, snap: f64) -> bool {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) <= snap * snap
}
