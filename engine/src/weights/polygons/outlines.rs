//! The rings of every unit.

use std::ops::Range;

use crate::data::is_measurable;
use crate::runtime::memory;
use crate::weights::bounds::Bounds;
use crate::{Error, Result};

pub(super) type Point = [f64; 2];

/// The outer rings and the holes of some units, which may have any number of either.
#[derive(Clone, Debug, Default)]
pub struct Outlines {
    pub(super) units: usize,
    pub(super) points: Vec<Point>,
    pub(super) rings: Vec<Ring>,
    /// What a full circle measures, if the points are longitudes and latitudes.
    pub(super) full_circle: Option<f64>,
}

/// On which side of a ring its unit lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RingKind {
    /// Inside it.
    Outer,
    /// Outside it.
    Hole,
}

/// A ring ends with its first point, and otherwise has no point twice in a row.
#[derive(Clone, Debug)]
pub(super) struct Ring {
    pub unit: u32,
    pub kind: RingKind,
    pub span: Range<usize>,
}

impl Outlines {
    /// So many `units`, without rings as yet.
    pub fn new(units: usize) -> Self {
        Self { units, ..Self::default() }
    }

    /// Adds a ring of `unit`, closed or not.
    pub fn add_ring(
        &mut self,
        unit: usize,
        kind: RingKind,
        points: impl Iterator<Item = Point>,
    ) -> Result<()> {
        memory::grow(&mut self.points, points.size_hint().0 + 1, 1.0, "So many vertices")?;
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
        match self.points[start..] {
            [] => return Ok(()),
            [first, .., last] if first == last => {}
            [first, ..] => self.points.push(first),
        }
        self.units = self.units.max(unit + 1);
        self.rings.push(Ring { unit: unit as u32, kind, span: start..self.points.len() });
        Ok(())
    }

    /// The units that have no ring, rising.
    pub fn empty_units(&self) -> impl Iterator<Item = usize> {
        let mut is_empty = vec![true; self.units];
        self.rings.iter().for_each(|ring| is_empty[ring.unit as usize] = false);
        (0..self.units).filter(move |&unit| is_empty[unit])
    }

    /// The vertices of a ring, with the first again at the end.
    pub(super) fn closed(&self, ring: &Ring) -> &[Point] {
        &self.points[ring.span.clone()]
    }

    /// The vertices of a ring, once each.
    pub(super) fn vertices(&self, ring: &Ring) -> &[Point] {
        &self.closed(ring)[1..]
    }

    pub(super) fn bounds(&self, ring: &Ring) -> Bounds<2> {
        Bounds::around(self.vertices(ring), |&point| point)
    }

    /// The box around the whole map.
    pub(super) fn extent(&self) -> Bounds<2> {
        Bounds::around(&self.points, |&point| point)
    }
}
