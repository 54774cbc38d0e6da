use crate::Real;
use crate::inference::Moments;
use crate::sums::{Pairing, Spread};
use crate::weights::Weights;

/// The sums over one unit's row. A link to itself is kept apart, because tests hold it fixed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Neighbourhood<T> {
    /// The unit's own centred value.
    pub value: T,
    /// Its weight on itself.
    pub own_weight: T,
    /// The weighted sum of the other units' centred values.
    pub lag: T,
    /// The sum of its weights on other units.
    pub weight: T,
    /// The sum of the squares of those weights.
    pub weight_squares: T,
}

impl<T: Real> Neighbourhood<T> {
    /// Sums the row of `unit`, given the centred value of each unit.
    #[inline]
    pub fn of<W: Weights<Scalar = T>>(weights: &W, unit: usize, centred: impl Fn(usize) -> T) -> Self {
        let mut sums = Self { value: centred(unit), ..Self::default() };
        for (neighbour, weight) in weights.row(unit) {
            if neighbour == unit {
                sums.own_weight = weight;
            } else {
                sums.lag += weight * centred(neighbour);
                sums.weight += weight;
                sums.weight_squares += weight.squared();
            }
        }
        sums
    }

    /// The lag with the unit's own term.
    pub fn whole_lag(&self) -> T {
        self.lag + self.own_weight * self.value
    }

    /// The number of equal weights whose lag would vary as much.
    pub fn effective_neighbours(&self) -> T {
        self.weight.squared() / self.weight_squares
    }

    /// Local Moran, for values with this `variance` (`Σz² / n` by default).
    pub fn moran(&self, variance: T) -> T {
        self.value * self.whole_lag() / variance
    }

    /// The exact moments of [`moran`](Self::moran) when the other values are shuffled around this
    /// one (Sokal, Oden and Thomson 1998).
    pub fn conditional_moments(&self, spread: &Spread<T>, variance: T) -> Moments<T> {
        let factor = self.value / variance;
        let lag = self.lag_moments(spread);
        Moments { expectation: factor * lag.expectation, variance: factor.squared() * lag.variance }
    }

    /// The same for the [`whole_lag`](Self::whole_lag) itself, whose z is that of Gi (Ord and Getis
    /// 1995, Geographical Analysis 27, 286-306).
    pub fn lag_moments(&self, spread: &Spread<T>) -> Moments<T> {
        let others = T::count(spread.count) - T::ONE;
        let mean = -self.value / others;
        let expectation = self.own_weight * self.value + self.weight * mean;
        if spread.count < 3 {
            return Moments { expectation, variance: T::ZERO };
        }
        let scatter = (spread.squares - self.value.squared()) / others - mean.squared();
        let unevenness = self.weight_squares - self.weight.squared() / others;
        let factor = others / (others - T::ONE);
        let magnitude = factor * self.weight_squares * spread.squares / others;
        Moments::cleaned(expectation, factor * scatter * unevenness, magnitude)
    }

    /// Those of the whole lag when the unit's own value is shuffled too, whose z is that of Gi*.
    pub fn total_lag_moments(&self, spread: &Spread<T>) -> Moments<T> {
        let squares = self.weight_squares + self.own_weight.squared();
        let unevenness = squares - (self.weight + self.own_weight).squared() / T::count(spread.count);
        Moments::cleaned(T::ZERO, spread.sample_variance() * unevenness, spread.sample_variance() * squares)
    }

    /// The moments of local Moran when all `n` values, with this `kurtosis`, are shuffled
    /// (Anselin 1995). The term of a link to itself is held at `own_term`.
    pub fn total_moments(&self, n: T, kurtosis: T, own_term: T) -> Moments<T> {
        let one = T::ONE;
        let two = T::of(2.0);
        let mean = -self.weight / (n - one);
        let alone = self.weight_squares * (n - kurtosis) / (n - one);
        let paired =
            (self.weight.squared() - self.weight_squares) * (two * kurtosis - n) / ((n - one) * (n - two));
        Moments::cleaned(own_term + mean, alone + paired - mean.squared(), self.weight_squares)
    }
}

/// Local Geary of `unit`: `Σ w_ij (z_i - z_j)²` over the `variance` (`Σz² / (n - 1)` by default).
pub fn geary<T: Real, W: Weights<Scalar = T>>(
    weights: &W,
    unit: usize,
    centred: impl Fn(usize) -> T,
    variance: T,
) -> T {
    let own = centred(unit);
    let terms =
        weights.row(unit).map(|(j, weight)| weight * Pairing::SquaredDifference.term(own, centred(j)));
    terms.sum::<T>() / variance
}
