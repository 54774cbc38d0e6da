use super::score::{Pairing, ScoreSums, recentred};
use crate::Real;
use crate::reading::number::Total;

/// Sums of readings `x` that are not yet centred, over units and over directed, weighted links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RawSums<S> {
    /// `Σ x_i`.
    pub total: S,
    /// `Σ x_i²`.
    pub squares: S,
    /// `Σ w x_i x_j`.
    pub products: S,
    /// `Σ w (x_i + x_j)`.
    pub ends: S,
    /// `Σ w (x_i - x_j)²`.
    pub differences: S,
}

/// How much a layout holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub units: u32,
    pub linked: u32,
    /// The sum of the weights, which are whole numbers.
    pub weight: u32,
}

/// The mean of the readings in two parts, and the sum of their squared deviations from it.
#[derive(Clone, Copy, Debug)]
pub struct Mean<S, T> {
    pub whole: S,
    pub fraction: T,
    pub squares: T,
}

impl<S: Total> RawSums<S> {
    #[inline(always)]
    pub fn mean<T: Real>(&self, units: u32) -> Mean<S, T> {
        let whole = self.total.whole_mean(units);
        let rest = self.total - whole * S::of(units);
        let fraction = rest.real::<T>() / T::count(units as usize);
        let squares = (self.squares - whole * (self.total + rest)).real::<T>() - fraction * rest.real();
        Mean { whole, fraction, squares }
    }

    /// Centres the sums: exactly on the whole part of the mean, then on the fraction that is left.
    #[inline(always)]
    pub fn centred<T: Real>(&self, counts: Counts, mean: Mean<S, T>, pairing: Pairing) -> ScoreSums<T> {
        let normaliser = T::count(counts.weight as usize);
        let pairs = match pairing {
            Pairing::SquaredDifference => self.differences.not_negative().real(),
            Pairing::Product => {
                let shift = mean.whole * S::of(counts.weight);
                let products = self.products - mean.whole * (self.ends - shift);
                recentred(products.real(), (self.ends - shift - shift).real(), normaliser, mean.fraction)
            }
        };
        ScoreSums { pairs, squares: mean.squares, normaliser, linked: counts.linked as usize }
    }
}
