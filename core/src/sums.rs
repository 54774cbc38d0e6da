//! Kernels that reduce weights and data to the few sums that the formulas need.

use core::ops::Range;

use crate::centre::{Centre, Spread};
use crate::weights::{Weights, readings, units};
use crate::{Error, Real};

/// Sums that depend on the weights alone. Compute them once per layout and mask.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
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
    /// Sums the weights without scratch memory.
    ///
    /// Takes one lookup per link, or `n²` lookups if some link runs one way only.
    pub fn of<W: Weights<Scalar = T>>(weights: &W) -> Self {
        let is_mutual = units(weights).all(|i| weights.row(i).all(|(j, _)| weights.link(j, i).is_some()));
        let mut sums = Self::default();
        for i in units(weights) {
            let (mut row, mut column, mut is_linked) = (T::ZERO, T::ZERO, false);
            for (j, weight) in weights.row(i) {
                let back = weights.link(j, i).unwrap_or(T::ZERO);
                sums.s1 += weight * (weight + back);
                (row, column, is_linked) = (row + weight, column + back, true);
            }
            if !is_mutual {
                column = units(weights).filter_map(|j| weights.link(j, i)).sum();
            }
            sums.add_unit(is_linked, row, column, weights.link(i, i).unwrap_or(T::ZERO));
        }
        sums
    }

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

/// How two linked values are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    /// `z_i z_j`, for Moran's I.
    Product,
    /// `(z_i - z_j)²`, for Geary's c.
    SquaredDifference,
}

impl Pairing {
    /// The term of one link.
    #[inline(always)]
    pub fn term<T: Real>(self, own: T, other: T) -> T {
        match self {
            Self::Product => own * other,
            Self::SquaredDifference => (own - other).squared(),
        }
    }
}

/// The four sums from which a score follows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ScoreSums<T> {
    /// The weighted sum of the [`Pairing`] terms of centred values.
    pub pairs: T,
    /// The sum of squared centred values.
    pub squares: T,
    /// The sum of the weights.
    pub normaliser: T,
    /// The number of units with at least one neighbour.
    pub linked: usize,
}

impl<T: Real> ScoreSums<T> {
    /// The plain kernel, which serves any weights in time linear in the links.
    pub fn of<W: Weights<Scalar = T>>(weights: &W, values: &[T], pairing: Pairing) -> Result<Self, Error> {
        let centre = Centre::within(weights, values)?;
        let squares = Spread::of(readings(weights, values).map(|(_, x)| centre.apply(x))).squares;
        let sums = Self::over_rows(weights, 0..weights.len(), pairing, |unit| {
            values.get(unit).map_or(T::ZERO, |&value| centre.apply(value))
        });
        Ok(Self { squares, ..sums })
    }

    /// The link sums of some `rows`, given the centred value of each unit. Leaves `squares` at 0.
    #[inline(always)]
    pub fn over_rows<W: Weights<Scalar = T>>(
        weights: &W,
        rows: Range<usize>,
        pairing: Pairing,
        centred: impl Fn(usize) -> T,
    ) -> Self {
        let mut sums = Self::default();
        for unit in rows.filter(|&unit| weights.is_present(unit)) {
            let (own, mut row) = (centred(unit), Self::default());
            for (neighbour, weight) in weights.row(unit) {
                row.pairs += weight * pairing.term(own, centred(neighbour));
                row.normaliser += weight;
                row.linked = 1;
            }
            sums = sums.merge(row);
        }
        sums
    }

    /// The sums of two disjoint sets of rows together.
    #[inline(always)]
    pub fn merge(self, other: Self) -> Self {
        Self {
            pairs: self.pairs + other.pairs,
            squares: self.squares + other.squares,
            normaliser: self.normaliser + other.normaliser,
            linked: self.linked + other.linked,
        }
    }

    /// `pairs / (squares × normaliser)`, or the reason why that is not a number.
    #[inline(always)]
    pub(crate) fn ratio(&self) -> Result<T, Error> {
        if self.normaliser == T::ZERO {
            return Err(Error::NoLinks);
        }
        if self.squares <= T::ZERO {
            return Err(Error::Constant);
        }
        let ratio = self.pairs / self.squares / self.normaliser;
        if ratio.is_finite() { Ok(ratio) } else { Err(Error::Overflow) }
    }
}

/// `Σ w (a - shift)(b - shift)` from `products = Σ w a b`, `ends = Σ w (a + b)` and `weight = Σ w`.
#[inline(always)]
pub fn recentred<T: Real>(products: T, ends: T, weight: T, shift: T) -> T {
    products - shift * (ends - shift * weight)
}
