use super::neighbourhood::Neighbourhood;
use crate::centre::{Centre, Spread};
use crate::inference::{Alternative, Test};
use crate::weights::{Weights, readings};
use crate::{Error, Real};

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
        let sums = self.neighbourhood(unit)?;
        let variance = self.spread.variance();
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
