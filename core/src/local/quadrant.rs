use crate::Real;

/// A quarter of the Moran scatterplot, named by the unit's own value and then by its neighbours'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Quadrant {
    /// A low unit among low ones.
    LowLow,
    /// A high unit among low ones.
    HighLow,
    /// A low unit among high ones.
    LowHigh,
    /// A high unit among high ones.
    HighHigh,
}

impl Quadrant {
    /// The quadrant of a unit's `value` and its `lag`, both measured from where the axes cross.
    /// What lies on an axis is low.
    pub fn of<T: Real>(value: T, lag: T) -> Self {
        match (value > T::ZERO, lag > T::ZERO) {
            (false, false) => Self::LowLow,
            (true, false) => Self::HighLow,
            (false, true) => Self::LowHigh,
            (true, true) => Self::HighHigh,
        }
    }

    /// The quadrant of a unit that is known to be like its neighbours.
    pub fn alike<T: Real>(value: T) -> Self {
        if value > T::ZERO { Self::HighHigh } else { Self::LowLow }
    }

    /// The quadrant of a unit that is known to be unlike its neighbours.
    pub fn unlike<T: Real>(value: T) -> Self {
        if value > T::ZERO { Self::HighLow } else { Self::LowHigh }
    }
}
