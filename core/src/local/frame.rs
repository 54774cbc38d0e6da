use super::neighbourhood::{self, Neighbourhood};
use super::quadrant::Quadrant;
use crate::inference::{Alternative, Test};
use crate::sums::{Centre, Spread};
use crate::weights::{Weights, readings};
use crate::{Error, Real};

/// A frame that is centred once and then asked about one unit at a time.
///
/// A large positive local Moran marks a spot, and its [`quadrant`](Self::quadrant) says whether that
/// is hot or cold. The largest local Geary marks a faulty sensor.
///
/// ```
/// use moranspec_core::local::{Frame, Quadrant};
/// use moranspec_core::weights::Stencil;
///
/// let mut values: [f32; 25] = core::array::from_fn(|i| (i / 5) as f32);
/// values[2] = 9.0; // a hot reading in the coldest row
/// let grid = Stencil::<f32, 5, 5>::new();
/// let frame = Frame::new(&grid, &values)?;
/// assert!(frame.geary(2)? > 40.0 && frame.geary(12)? < 1.0);
/// assert_eq!(frame.quadrant(22)?, Quadrant::HighHigh);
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

    /// Local Geary of `unit`: how far it lies from its neighbours. It is 0 for an island.
    pub fn geary(&self, unit: usize) -> Result<T, Error> {
        self.require_present(unit)?;
        Ok(neighbourhood::geary(self.weights, unit, |unit| self.centred(unit), self.spread.sample_variance()))
    }

    /// Whether `unit` and its neighbours lie above or below the mean: a hot spot is
    /// [`Quadrant::HighHigh`]. An island is [`Error::NoLinks`].
    pub fn quadrant(&self, unit: usize) -> Result<Quadrant, Error> {
        let sums = self.neighbourhood(unit)?;
        if sums.weight_squares == T::ZERO {
            return Err(Error::NoLinks);
        }
        Ok(Quadrant::of(sums.value, sums.whole_lag()))
    }

    fn neighbourhood(&self, unit: usize) -> Result<Neighbourhood<T>, Error> {
        self.require_present(unit)?;
        Ok(Neighbourhood::of(self.weights, unit, |unit| self.centred(unit)))
    }

    fn require_present(&self, unit: usize) -> Result<(), Error> {
        if unit < self.values.len() && self.weights.is_present(unit) { Ok(()) } else { Err(Error::Parameter) }
    }

    fn centred(&self, unit: usize) -> T {
        self.values.get(unit).map_or(T::ZERO, |&value| self.centre.apply(value))
    }
}
