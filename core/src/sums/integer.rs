use super::score::{Pairing, ScoreSums, recentred};
use crate::{Error, Real};

/// The most links for which no sum can overflow.
pub(crate) const MAX_LINKS: u32 = 1 << 28;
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
    pub(crate) fn check_size(units: usize, values: usize) -> Result<(), Error> {
        Error::unless_length(units, values)?;
        if units > MAX_UNITS { Err(Error::Overflow) } else { Ok(()) }
    }

    /// Centres the sums: exactly on the nearest whole mean, then on the fraction that is left.
    pub fn centred<T: Real>(&self, pairing: Pairing) -> Result<ScoreSums<T>, Error> {
        Error::unless_enough(2, self.units as usize)?;
        let half_up = self.total.unsigned_abs() + self.units / 2;
        let whole = i64::from(half_up.checked_div(self.units).unwrap_or(0)) * i64::from(self.total.signum());
        let total = i64::from(self.total);
        let links = i64::from(self.links);
        let rest = total - whole * i64::from(self.units);
        let fraction = T::whole(rest) / T::count(self.units as usize);
        let squares = T::whole(self.squares - whole * (total + rest)) - fraction * T::whole(rest);
        let normaliser = T::count(self.links as usize);
        let pairs = match pairing {
            Pairing::SquaredDifference => T::whole(self.end_squares - 2 * self.products),
            Pairing::Product => {
                let products = self.products - whole * (self.ends - whole * links);
                let ends = self.ends - 2 * whole * links;
                recentred(T::whole(products), T::whole(ends), normaliser, fraction)
            }
        };
        Ok(ScoreSums { pairs, squares, normaliser, linked: self.linked as usize })
    }
}
