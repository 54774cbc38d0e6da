use crate::{Error, Real};

/// Sums that depend on the weights alone. Compute them once per layout and mask.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct WeightSums<T> {
    /// The number of units present.
    pub units: usize,
    /// The number of units with at least one neighbour.
    pub linked: usize,
    /// What scores are divided by: `s0`, or the sum of absolute weights for a Laplacian.
    pub normaliser: T,
    /// `Σ w_ij`.
    pub s0: T,
    /// `Σ (w_ij + w_ji)² / 2`.
    pub s1: T,
    /// `Σ (row sum + column sum)²`.
    pub s2: T,
    /// `Σ w_ii`.
    pub trace: T,
    /// `Σ w_ii²`.
    pub diagonal_squares: T,
    /// `Σ w_ii (row sum + column sum)`.
    pub diagonal_margins: T,
}

impl<T: Real> WeightSums<T> {
    /// Adds one unit to every sum but `s1`.
    #[inline]
    pub fn add_unit(&mut self, is_linked: bool, row_sum: T, column_sum: T, own_weight: T) {
        let margin = row_sum + column_sum;
        self.units += 1;
        self.linked += usize::from(is_linked);
        self.s0 += row_sum;
        self.normaliser += row_sum;
        self.s2 += margin.squared();
        self.trace += own_weight;
        self.diagonal_squares += own_weight.squared();
        self.diagonal_margins += own_weight * margin;
    }

    /// The sums of two disjoint sets of rows together.
    pub(crate) fn merge(self, other: Self) -> Self {
        Self {
            units: self.units + other.units,
            linked: self.linked + other.linked,
            normaliser: self.normaliser + other.normaliser,
            s0: self.s0 + other.s0,
            s1: self.s1 + other.s1,
            s2: self.s2 + other.s2,
            trace: self.trace + other.trace,
            diagonal_squares: self.diagonal_squares + other.diagonal_squares,
            diagonal_margins: self.diagonal_margins + other.diagonal_margins,
        }
    }

    /// The sums with islands counted in n, as with spdep's `adjust.n = FALSE`.
    pub fn counting_islands(self) -> Self {
        Self { linked: self.units, ..self }
    }

    /// The sums of the same weights with their diagonal set to zero, and the same normaliser.
    pub fn without_diagonal(self) -> Self {
        Self {
            s0: self.s0 - self.trace,
            s1: self.s1 - T::of(2.0) * self.diagonal_squares,
            s2: self.s2 - T::of(4.0) * (self.diagonal_margins - self.diagonal_squares),
            trace: T::ZERO,
            diagonal_squares: T::ZERO,
            diagonal_margins: T::ZERO,
            ..self
        }
    }

    /// Fails if the weights cancel or are absent, so that no score is defined.
    pub fn require_links(&self) -> Result<(), Error> {
        if self.normaliser.squared() > T::NOISE.squared() * self.s1 { Ok(()) } else { Err(Error::NoLinks) }
    }
}
