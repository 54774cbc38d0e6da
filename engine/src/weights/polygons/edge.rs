//! The straight line from one vertex of a ring to the next.

use crate::weights::bounds::{Bounds, squared_line};

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge<const D: usize> {
    pub from: [f64; D],
    pub to: [f64; D],
}

impl<const D: usize> Edge<D> {
    pub fn ends(&self) -> [[f64; D]; 2] {
        [self.from, self.to]
    }

    #[inline(always)]
    pub fn bounds(&self) -> Bounds<D> {
        Bounds::at(self.from).join(Bounds::at(self.to))
    }

    /// The point at this `share` of the way along.
    pub fn at(&self, share: f64) -> [f64; D] {
        std::array::from_fn(|axis| self.from[axis] + share * (self.to[axis] - self.from[axis]))
    }

    /// The share of the way along at which the edge comes nearest to `point`.
    pub fn share_nearest(&self, point: [f64; D]) -> f64 {
        let along = |axis: usize| (point[axis] - self.from[axis]) * (self.to[axis] - self.from[axis]);
        let squared_length = squared_line(&self.from, &self.to).max(f64::MIN_POSITIVE);
        ((0..D).map(along).sum::<f64>() / squared_length).clamp(0.0, 1.0)
    }

    pub fn squared_distance(&self, point: [f64; D]) -> f64 {
        squared_line(&self.at(self.share_nearest(point)), &point)
    }

    /// The squared distance between two edges that do not cross.
    pub fn squared_gap(&self, other: &Self) -> f64 {
        let from_ends = |a: &Self, b: &Self| a.squared_distance(b.from).min(a.squared_distance(b.to));
        from_ends(self, other).min(from_ends(other, self))
    }
}

impl Edge<2> {
    /// Positive if `point` lies to the left, and negative if it lies to the right.
    pub fn side(&self, [x, y]: [f64; 2]) -> f64 {
        let Self { from, to } = self;
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    }

    /// Whether each has one end on either side of the other.
    pub fn crosses(&self, other: &Self) -> bool {
        let parts = |a: &Self, b: &Self| a.side(b.from) * a.side(b.to) < 0.0;
        parts(self, other) && parts(other, self)
    }
}
