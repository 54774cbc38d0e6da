//! Local Moran (Anselin 1995) and local Geary (Anselin 2019): which unit is hot, cold or odd.

use crate::centre::{Centre, Spread};
use crate::inference::{Alternative, Moments, Test};
use crate::permutation::{Tally, Ties};
use crate::sums::Pairing;
use crate::weights::{Weights, readings};
use crate::{Error, Real};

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

    /// Local Moran, for values with this `variance` (`Σz² / n` by default).
    pub fn moran(&self, variance: T) -> T {
        self.value * self.whole_lag() / variance
    }

    /// The exact moments of [`moran`](Self::moran) when the other values are shuffled around this
    /// one (Sokal, Oden and Thomson 1998).
    pub fn conditional_moments(&self, spread: &Spread<T>, variance: T) -> Moments<T> {
        let others = T::count(spread.count) - T::ONE;
        let mean = -self.value / others;
        let factor = self.value / variance;
        let expectation = factor * (self.own_weight * self.value + self.weight * mean);
        if spread.count < 3 {
            return Moments { expectation, variance: T::ZERO };
        }
        let scatter = (spread.squares - self.value.squared()) / others - mean.squared();
        let unevenness = self.weight_squares - self.weight.squared() / others;
        let factor = factor.squared() * others / (others - T::ONE);
        let magnitude = factor * self.weight_squares * spread.squares / others;
        Moments::cleaned(expectation, factor * scatter * unevenness, magnitude)
    }

    /// The moments of local Moran when all `n` values, with this `kurtosis`, are shuffled
    /// (Anselin 1995). The term of a link to itself is held at `own_term`.
    pub fn total_moments(&self, n: T, kurtosis: T, own_term: T) -> Moments<T> {
        let (one, two) = (T::ONE, T::of(2.0));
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

/// The simulated null distribution of a local statistic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Simulated {
    /// How the replicates fell around the observed value.
    pub tally: Tally,
    /// A value near their mean, so that the power sums do not cancel.
    pub origin: f64,
    /// The sums of the first four powers of the replicates' deviations from `origin`.
    pub powers: [f64; 4],
}

impl Simulated {
    /// No replicates yet.
    pub fn around(origin: f64) -> Self {
        Self { tally: Tally::default(), origin, powers: [0.0; 4] }
    }

    /// Adds one replicate.
    pub fn record(&mut self, replicate: f64, ties: Ties<f64>) {
        self.tally.record(replicate, ties);
        self.powers.iter_mut().fold(1.0, |lower, sum| {
            let power = lower * (replicate - self.origin);
            *sum += power;
            power
        });
    }

    /// The distribution of `factor × statistic + offset`.
    pub fn mapped(self, factor: f64, offset: f64) -> Self {
        let draws = self.tally.draws;
        let tally = match factor {
            0.0 => Tally { draws, at_least: draws, at_most: draws },
            ..0.0 => self.tally.reversed(),
            _ => self.tally,
        };
        let ([first, second, third, fourth], square) = (self.powers, factor * factor);
        let powers = [first * factor, second * square, third * square * factor, fourth * square * square];
        Self { tally, origin: factor * self.origin + offset, powers }
    }

    /// The mean and sample variance, and then the skewness and excess kurtosis, which are NaN if
    /// the replicates are all equal.
    pub fn moments(&self) -> (Moments<f64>, [f64; 2]) {
        let draws = f64::from(self.tally.draws);
        let [shift, second, third, fourth] = self.powers.map(|sum| sum / draws);
        let is_all_ties = self.tally.at_least.min(self.tally.at_most) == self.tally.draws;
        let variance = if draws < 2.0 {
            f64::NAN
        } else if is_all_ties {
            0.0
        } else {
            (second - shift * shift) * draws / (draws - 1.0)
        };
        let moments = Moments::cleaned(self.origin + shift, variance, second);
        let variance = if moments.variance > 0.0 { moments.variance } else { f64::NAN };
        let fourth = fourth - shift * (4.0 * third - shift * (6.0 * second - 3.0 * shift * shift));
        let third = third - shift * (3.0 * second - 2.0 * shift * shift);
        (moments, [third / (variance * Real::sqrt(variance)), fourth / (variance * variance) - 3.0])
    }
}

/// A frame that is centred once and then asked about one unit at a time.
///
/// A large positive `z` marks a hot or cold spot. A large negative one marks a sensor that
/// disagrees with its neighbours.
///
/// ```
/// use moranspec_core::{inference::Alternative, local::Frame, weights::Stencil};
///
/// let mut values: [f32; 25] = core::array::from_fn(|i| (i / 5) as f32);
/// values[2] = 9.0; // a hot reading in the coldest row
/// let grid = Stencil::<f32, 5, 5>::new();
/// assert!(Frame::new(&grid, &values)?.moran(2)? < -3.0);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a, W: Weights> {
    weights: &'a W,
    values: &'a [W::Scalar],
    centre: Centre<W::Scalar>,
    spread: Spread<W::Scalar>,
}

impl<'a, T: Real, W: Weights<Scalar = T>> Frame<'a, W> {
    /// Centres `values` over the units that are present.
    pub fn new(weights: &'a W, values: &'a [T]) -> Result<Self, Error> {
        let centre = Centre::within(weights, values)?;
        let spread = Spread::of(readings(weights, values).map(|(_, value)| centre.apply(value)));
        Ok(Self { weights, values, centre, spread })
    }

    /// Local Moran of `unit`; 0 for an island. Fails if the unit is absent.
    pub fn moran(&self, unit: usize) -> Result<T, Error> {
        Ok(self.neighbourhood(unit)?.moran(self.spread.variance()))
    }

    /// Tests `unit` with its own value held fixed. An island is [`Error::Untestable`].
    pub fn test(&self, unit: usize, alternative: Alternative) -> Result<Test<T>, Error> {
        let (sums, variance) = (self.neighbourhood(unit)?, self.spread.variance());
        sums.conditional_moments(&self.spread, variance).test(sums.moran(variance), alternative)
    }

    fn neighbourhood(&self, unit: usize) -> Result<Neighbourhood<T>, Error> {
        if unit >= self.values.len() || !self.weights.is_present(unit) {
            return Err(Error::Parameter);
        }
        let centred = |unit: usize| self.values.get(unit).map_or(T::ZERO, |&value| self.centre.apply(value));
        Ok(Neighbourhood::of(self.weights, unit, centred))
    }
}
