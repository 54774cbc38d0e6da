//! Scores of raw `i16` readings from exact integer sums, for chips without a floating-point unit.
//!
//! The weights must be binary. Floating point is used for a dozen operations at the end.

use crate::sums::{Pairing, ScoreSums};
use crate::weights::{Weights, readings};
use crate::{Error, Real};

/// The most links for which no sum can overflow.
const MAX_LINKS: u32 = 1 << 28;
/// The most readings for which their total fits an `i32`.
const MAX_UNITS: usize = 1 << 16;

/// Exact sums of readings `x` over units and over directed links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IntegerSums {
    pub(crate) units: u32,
    pub(crate) linked: u32,
    pub(crate) links: u32,
    /// `Σ x_i`.
    pub(crate) total: i32,
    /// `Σ x_i²`.
    pub(crate) squares: i64,
    /// `Σ x_i x_j` over links.
    pub(crate) products: i64,
    /// `Σ (x_i + x_j)` over links.
    pub(crate) ends: i64,
    /// `Σ (x_i² + x_j²)` over links.
    pub(crate) end_squares: i64,
}

impl IntegerSums {
    /// The plain kernel. Fails on a weight other than 1, or on more than 65,536 units.
    pub fn of<W: Weights>(weights: &W, values: &[i16]) -> Result<Self, Error> {
        Self::check_size(weights.len(), values.len())?;
        let mut sums = Self::default();
        for (unit, own) in readings(weights, values) {
            let (own, links_before) = (i32::from(own), sums.links);
            sums.units += 1;
            sums.total += own;
            sums.squares += i64::from(own * own);
            for (neighbour, weight) in weights.row(unit) {
                if weight != W::Scalar::ONE {
                    return Err(Error::Weight { unit, neighbour });
                }
                let other = i32::from(values.get(neighbour).copied().unwrap_or(0));
                sums.links += 1;
                sums.products += i64::from(own * other);
                sums.ends += i64::from(own + other);
                sums.end_squares += i64::from(own * own) + i64::from(other * other);
            }
            sums.linked += u32::from(sums.links > links_before);
            if sums.links > MAX_LINKS {
                return Err(Error::Overflow);
            }
        }
        Ok(sums)
    }

    pub(crate) fn check_size(units: usize, values: usize) -> Result<(), Error> {
        Error::unless_length(units, values)?;
        if units > MAX_UNITS { Err(Error::Overflow) } else { Ok(()) }
    }

    /// Centres the sums: exactly on the nearest whole mean, then on the fraction that is left.
    pub fn centred<T: Real>(&self, pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        Error::unless_enough(2, self.units as usize)?;
        let half_up = self.total.unsigned_abs() + self.units / 2;
        let whole = i64::from(half_up.checked_div(self.units).unwrap_or(0)) * i64::from(self.total.signum());
        let (total, links) = (i64::from(self.total), i64::from(self.links));
        let rest = total - whole * i64::from(self.units);
        let fraction = T::whole(rest) / T::count(self.units as usize);
        let squares = T::whole(self.squares - whole * (total + rest)) - fraction * T::whole(rest);
        let normaliser = T::count(self.links as usize);
        let pairs = match pairing {
            Pairing::SquaredDifference => T::whole(self.end_squares - 2 * self.products),
            Pairing::Product => {
                let products = self.products - whole * (self.ends - whole * links);
                let ends = self.ends - 2 * whole * links;
                crate::sums::recentred(T::whole(products), T::whole(ends), normaliser, fraction)
            }
        };
        Ok(ScoreSums { pairs, squares, normaliser, linked: self.linked as usize })
    }
}

/// Moran's I of raw readings.
///
/// ```
/// use moranspec_core::{integer, weights::Stencil};
///
/// let chessboard = [30_000, -30_000, -30_000, 30_000];
/// assert_eq!(integer::moran(&Stencil::<f32, 2, 2>::new(), &chessboard), Ok(-1.0));
/// ```
#[inline]
pub fn moran<W: Weights>(weights: &W, values: &[i16]) -> Result<W::Scalar, Error> {
    crate::moran::from_sums(&weights.integer_sums(values)?.centred(Pairing::Product)?)
}

/// Geary's c of raw readings.
#[inline]
pub fn geary<W: Weights>(weights: &W, values: &[i16]) -> Result<W::Scalar, Error> {
    crate::geary::from_sums(&weights.integer_sums(values)?.centred(Pairing::SquaredDifference)?)
}
