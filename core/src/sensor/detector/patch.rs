//! The patches of one frame: runs of pixels that stand out, gathered into boxes that touch.

use core::ops::Range;

use super::report::{Place, Sign};
use crate::sensor::sweep::Shape;

/// More patches are kept than are reported, so that those which are do not come and go.
pub const MOST_PATCHES: usize = 6;

/// A rectangle of pixels, with its last row and column.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    top: u32,
    bottom: u32,
    left: u32,
    right: u32,
}

impl Bounds {
    /// Those of `count` pixels of a row, from `first` on.
    pub fn of_run(first: Place, count: u32) -> Self {
        Self { top: first.row, bottom: first.row, left: first.column, right: first.column + count - 1 }
    }

    /// The number of steps from one to the other; 1 if they touch.
    pub fn distance(&self, other: &Self) -> u32 {
        let down = self.top.saturating_sub(other.bottom).max(other.top.saturating_sub(self.bottom));
        down.max(self.left.saturating_sub(other.right)).max(other.left.saturating_sub(self.right))
    }

    /// The units of each of its rows, with a margin of one pixel.
    pub fn with_margin(&self, shape: Shape) -> impl Iterator<Item = Range<usize>> {
        let left = self.left.saturating_sub(1) as usize;
        let right = shape.columns.min(self.right as usize + 2);
        let rows = self.top.saturating_sub(1) as usize..shape.rows.min(self.bottom as usize + 2);
        rows.map(move |row| row * shape.columns + left..row * shape.columns + right)
    }
}

/// Pixels that stand out together.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub sign: Sign,
    pub bounds: Bounds,
    pub size: u32,
    /// The size of the largest sum of a window about one of them.
    pub strength: i32,
    /// The sum of the sizes of their residuals, and those of their rows and columns weighted by them.
    weight: u64,
    rows: u64,
    columns: u64,
}

/// Pixels that stand out side by side in a row.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub size: u32,
    /// The sum of the strongest window about one of them.
    pub sum: i32,
    weight: u32,
    /// The sum of their weights times their distances from the first.
    moment: u32,
}

impl Run {
    /// Adds the next pixel, which has this `residual` and whose window has this `sum`.
    #[inline(always)]
    pub fn push(&mut self, residual: i32, sum: i32) {
        self.moment += self.size * residual.unsigned_abs();
        self.weight += residual.unsigned_abs();
        self.size += 1;
        if sum.abs() > self.sum.abs() {
            self.sum = sum;
        }
    }

    pub fn starting_at(self, first: Place) -> Patch {
        let weight = u64::from(self.weight);
        Patch {
            sign: if self.sum > 0 { Sign::Hot } else { Sign::Cold },
            bounds: Bounds::of_run(first, self.size),
            size: self.size,
            strength: self.sum.abs(),
            weight,
            rows: weight * u64::from(first.row),
            columns: weight * u64::from(first.column) + u64::from(self.moment),
        }
    }
}

impl Patch {
    pub fn middle(&self) -> Place {
        let mean = |sum: u64| (sum as f32 / self.weight as f32 + 0.5) as u32;
        Place { row: mean(self.rows), column: mean(self.columns) }
    }

    fn absorb(&mut self, other: &Self) {
        self.bounds.top = self.bounds.top.min(other.bounds.top);
        self.bounds.bottom = self.bounds.bottom.max(other.bounds.bottom);
        self.bounds.left = self.bounds.left.min(other.bounds.left);
        self.bounds.right = self.bounds.right.max(other.bounds.right);
        self.size += other.size;
        self.strength = self.strength.max(other.strength);
        self.weight += other.weight;
        self.rows += other.rows;
        self.columns += other.columns;
    }
}

/// The strongest patches of a frame.
#[derive(Debug, Default)]
pub struct Patches(pub [Option<Patch>; MOST_PATCHES]);

impl Patches {
    /// Joins `patch` with all of its sign that it touches. If there is no room, the weakest goes.
    #[inline(never)]
    pub fn add(&mut self, mut patch: Patch) {
        while let Some(other) =
            self.take(|other| other.sign == patch.sign && other.bounds.distance(&patch.bounds) <= 1)
        {
            patch.absorb(&other);
        }
        let strength = |slot: &Option<Patch>| slot.map_or(0, |patch| patch.strength);
        let weakest = self.0.iter_mut().min_by_key(|slot| strength(slot));
        if let Some(slot) = weakest.filter(|slot| strength(slot) < patch.strength) {
            *slot = Some(patch);
        }
    }

    /// Removes the first for which `is_wanted` holds.
    #[inline(always)]
    pub fn take(&mut self, is_wanted: impl Fn(&Patch) -> bool) -> Option<Patch> {
        self.0.iter_mut().find(|slot| slot.as_ref().is_some_and(&is_wanted))?.take()
    }
}
