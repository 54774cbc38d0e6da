use crate::{Error, Real};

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
