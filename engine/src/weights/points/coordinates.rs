//! Points, pooled by position and parted by group.

use super::Surface;
use crate::data::{is_measurable, largest_size, median};
use crate::weights::bounds::squared_line;
use crate::{Error, Result};

/// The points to link.
#[derive(Clone, Copy, Debug)]
pub struct Points<'a> {
    /// Two or three coordinates, column after column.
    pub coordinates: &'a [f64],
    /// The number of points.
    pub units: usize,
    /// How distances are measured.
    pub surface: Surface,
    /// The group of each point, outside which it has no links; empty if there is only one.
    pub groups: &'a [u32],
}

/// Points of one group that share one position. Pooling them saves a search for each
/// of many coincident points.
#[derive(Clone, Copy)]
pub(super) struct Location<'a> {
    pub coordinates: [f64; 3],
    pub members: &'a [u32],
}

impl Points<'_> {
    pub(super) fn is_planar(&self) -> bool {
        self.surface == Surface::Flat && self.coordinates.len() <= 2 * self.units
    }

    /// The units by group, and within a group with coincident points together.
    /// Fails on impossible coordinates.
    pub fn in_order(&self) -> Result<Vec<u32>> {
        if !self.groups.is_empty() {
            Error::unless_length(self.units, self.groups.len())?;
        }
        for unit in 0..self.units {
            let [x, y, z] = self.given(unit as u32);
            if !is_measurable(&[x, y, z]) {
                return Err(Error::CoordinatesNotFinite { unit });
            }
            if self.surface != Surface::Flat && (x.abs() > 360.0 || y.abs() > 90.0) {
                return Err(Error::NotLongitudeLatitude { unit });
            }
        }
        if self.groups.is_empty() && !self.may_have_many_coincident() {
            return Ok((0..self.units as u32).collect());
        }
        // A short key sorts quickly, and is seldom shared by different positions.
        let key = |unit: u32| u64::from(self.group(unit)) << 32 | u64::from(self.hash(unit));
        let mut keyed: Vec<(u64, u32)> = (0..self.units as u32).map(|unit| (key(unit), unit)).collect();
        keyed.sort_unstable_by_key(|&(key, _)| key);
        for alike in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            alike.sort_unstable_by_key(|&(_, unit)| (self.position(unit).map(f64::to_bits), unit));
        }
        Ok(keyed.into_iter().map(|(_, unit)| unit).collect())
    }

    /// About the median distance between two points, from their distances to the middle. Outliers do not
    /// move it, unless most points coincide.
    pub fn typical_distance(&self) -> Result<f64> {
        let embedded = |&unit: &u32| self.surface.embed(self.position(unit));
        let positions: Vec<[f64; 3]> = self.in_order()?.iter().map(embedded).collect();
        let middle = [0, 1, 2].map(|axis| median(&positions.iter().map(|at| at[axis]).collect::<Vec<_>>()));
        let radii: Vec<f64> = positions.iter().map(|at| squared_line(at, &middle).sqrt()).collect();
        let radius = median(&radii);
        Ok(if radius > 0.0 { std::f64::consts::SQRT_2 * radius } else { largest_size(&radii) })
    }

    fn hash(&self, unit: u32) -> u32 {
        let [x, y, z] = self.position(unit).map(f64::to_bits);
        ((x ^ y.rotate_left(21) ^ z.rotate_left(42)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }

    /// False if no position has so many points that pooling them would pay.
    fn may_have_many_coincident(&self) -> bool {
        const MANY: u8 = 16;
        let mut counts = vec![0; self.units];
        (0..self.units as u32).any(|unit| {
            let count = &mut counts[((u64::from(self.hash(unit)) * self.units as u64) >> 32) as usize];
            *count += 1;
            *count == MANY
        })
    }

    /// The locations of each group, given the result of [`in_order`](Self::in_order).
    pub(super) fn locations<'o>(&self, order: &'o [u32]) -> impl Iterator<Item = Vec<Location<'o>>> {
        order.chunk_by(|&a, &b| self.group(a) == self.group(b)).map(|group| {
            let coincident = group.chunk_by(|&a, &b| self.position(a) == self.position(b));
            coincident.map(|members| Location { coordinates: self.position(members[0]), members }).collect()
        })
    }

    fn group(&self, unit: u32) -> u32 {
        self.groups.get(unit as usize).copied().unwrap_or(0)
    }

    fn given(&self, unit: u32) -> [f64; 3] {
        // Adding 0 turns -0 into 0, so that equal positions sort together.
        [0, 1, 2].map(|axis| {
            self.coordinates.get(axis * self.units + unit as usize).map_or(0.0, |value| value + 0.0)
        })
    }

    /// At a pole, all longitudes are one place.
    pub(super) fn position(&self, unit: u32) -> [f64; 3] {
        let [x, y, z] = self.given(unit);
        if self.surface != Surface::Flat && y.abs() == 90.0 { [0.0, y, z] } else { [x, y, z] }
    }
}
