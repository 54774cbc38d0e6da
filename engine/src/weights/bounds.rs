//! Boxes whose sides follow the axes.

/// A box, which may be a single point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
}

impl<const D: usize> Bounds<D> {
    /// The box around nothing.
    pub const EMPTY: Self = Self { low: [f64::MAX; D], high: [f64::MIN; D] };

    #[inline(always)]
    pub fn at(position: [f64; D]) -> Self {
        Self { low: position, high: position }
    }

    #[inline(always)]
    pub fn around<Item>(items: &[Item], position: impl Fn(&Item) -> [f64; D]) -> Self {
        let at = |item: &Item| Self::at(position(item));
        // Four are joined first, so that fewer comparisons wait for the one before.
        let (fours, rest) = items.as_chunks();
        let fours = fours.iter().map(|[a, b, c, d]| at(a).join(at(b)).join(at(c).join(at(d))));
        fours.chain(rest.iter().map(at)).fold(Self::EMPTY, Self::join)
    }

    #[inline(always)]
    pub fn join(mut self, Self { low, high }: Self) -> Self {
        for axis in 0..D {
            self.low[axis] = if low[axis] < self.low[axis] { low[axis] } else { self.low[axis] };
            self.high[axis] = if high[axis] > self.high[axis] { high[axis] } else { self.high[axis] };
        }
        self
    }

    pub fn width(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    /// The length of its longest side.
    pub fn size(&self) -> f64 {
        (0..D).map(|axis| self.width(axis)).fold(0.0, f64::max)
    }

    pub fn centre(&self) -> [f64; D] {
        std::array::from_fn(|axis| 0.5 * (self.low[axis] + self.high[axis]))
    }

    #[inline(always)]
    pub fn squared_gap(&self, other: &Self) -> f64 {
        let gap = |axis: usize| {
            let [below, above] = [self.low[axis] - other.high[axis], other.low[axis] - self.high[axis]];
            let outside = if below > above { below } else { above };
            if outside > 0.0 { outside } else { 0.0 }
        };
        (0..D).map(|axis| gap(axis).powi(2)).sum()
    }

    /// The squared distance from `position` to the furthest corner.
    #[inline(always)]
    pub fn squared_span(&self, position: [f64; D]) -> f64 {
        let span = |axis: usize| {
            let [below, above] = [position[axis] - self.low[axis], self.high[axis] - position[axis]];
            if below > above { below } else { above }
        };
        (0..D).map(|axis| span(axis).powi(2)).sum()
    }
}

/// The squared length of the straight line between two positions.
#[inline(always)]
pub(super) fn squared_line<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
