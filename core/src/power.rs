//! Extreme eigenvalues by shifted power iteration, a bounded number of steps at a time.
//!
//! ```
//! use moranspec_core::operator::Laplacian;
//! use moranspec_core::power::{End, PowerIteration};
//! use moranspec_core::weights::Stencil;
//!
//! let path = Stencil::<f32, 1, 3>::new();
//! let mut vector = [0.0; 3];
//! let mut scratch = [0.0; 3];
//! let mut fiedler = PowerIteration::new(End::Smallest, 1e-4);
//! let estimate = loop {
//!     let estimate = fiedler.advance(&Laplacian(&path), &mut vector, &mut scratch, 8)?;
//!     if estimate.converged {
//!         break estimate;
//!     }
//!     // Other work runs here.
//! };
//! assert!((estimate.value - 1.0).abs() < 1e-4);
//! # Ok::<(), moranspec_core::Error>(())
//! ```

use rand_core::Rng;
use rand_pcg::Pcg32;

use crate::operator::{Centred, Operator};
use crate::sums::{ScoreSums, WeightSums};
use crate::weights::Weights;
use crate::{Error, Real, moran};

/// An end of a spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum End {
    /// The most negative eigenvalue.
    Smallest,
    /// The most positive eigenvalue.
    Largest,
}

/// An eigenvalue as far as it is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Estimate<T> {
    /// The estimate, which approaches the end of the spectrum from inside.
    pub value: T,
    /// `|Ax - value x|`; an eigenvalue lies within this distance.
    pub residual: T,
    /// Whether the residual has met the tolerance, at the end of the spectrum that was sought.
    pub converged: bool,
}

impl<T: Real> Estimate<T> {
    /// The estimate for a multiple of the operator.
    pub fn scaled(self, factor: T) -> Self {
        Self { value: self.value * factor, residual: self.residual * factor.abs(), ..self }
    }
}

/// The state of a search for one end of a spectrum. The caller keeps the vector between calls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct PowerIteration<T> {
    direction: T,
    tolerance: T,
    radius: T,
    steps: u32,
    estimate: Estimate<T>,
}

/// Unshifted steps that measure the spectral radius before the search proper.
const WARM_UP_STEPS: u32 = 12;
/// A search goes on until an eigenvalue that lay this many tolerances beyond the estimate would show.
const MISSED_TOLERANCES: f64 = 10.0;
/// The random start has this share of the typical overlap with an eigenvector 99 times in 100.
const LEAST_OVERLAP: f64 = 0.01;
/// The least residual that rounding lets a search reach, in units of the last place.
const ROUNDING_STEPS: f64 = 16.0;

impl<T: Real> PowerIteration<T> {
    /// Starts a search that ends once the residual is below `tolerance` times the spectral radius,
    /// and no eigenvalue can well be hiding further out. `f32` reaches about 1e-5.
    ///
    /// Unless `tolerance` is positive and finite, each step is [`Error::Parameter`].
    pub fn new(end: End, tolerance: T) -> Self {
        let direction = if end == End::Largest { T::ONE } else { -T::ONE };
        Self { direction, tolerance, radius: T::ZERO, steps: 0, estimate: Estimate::default() }
    }

    /// Takes at most `steps` more steps, each one product with the operator.
    ///
    /// Pass the same operator and `vector` each time; the vector ends as the eigenvector.
    /// `scratch` is free between calls.
    pub fn advance<O: Operator<Scalar = T>>(
        &mut self,
        operator: &O,
        vector: &mut [T],
        scratch: &mut [T],
        steps: u32,
    ) -> Result<Estimate<T>, Error> {
        Error::unless_length(operator.dim(), vector.len())?;
        Error::unless_length(operator.dim(), scratch.len())?;
        require_tolerance(self.tolerance)?;
        if steps == 0 {
            return Err(Error::Parameter);
        }
        if self.steps == 0 && self.direction < T::ZERO && operator.find_null_vector(vector) {
            normalise(operator, vector)?;
            self.steps = 1;
            self.estimate = Estimate { value: T::ZERO, residual: T::ZERO, converged: true };
        }
        for _ in 0..steps {
            if self.estimate.converged {
                break;
            }
            self.step(operator, vector, scratch)?;
        }
        Ok(self.estimate)
    }

    /// As [`advance`](Self::advance), for one end of the range of Moran's I.
    ///
    /// ```
    /// use moranspec_core::power::{End, PowerIteration};
    /// use moranspec_core::{sums::WeightSums, weights::Stencil};
    ///
    /// let square = Stencil::<f32, 2, 2>::new();
    /// let mut search = PowerIteration::new(End::Smallest, 1e-4);
    /// let least = search.advance_moran(&square, &WeightSums::of(&square), &mut [0.0; 4], &mut [0.0; 4], 100)?;
    /// assert!(least.converged && (least.value + 1.0).abs() < 1e-3);
    /// # Ok::<(), moranspec_core::Error>(())
    /// ```
    pub fn advance_moran<W: Weights<Scalar = T>>(
        &mut self,
        weights: &W,
        sums: &WeightSums<T>,
        vector: &mut [T],
        scratch: &mut [T],
        steps: u32,
    ) -> Result<Estimate<T>, Error> {
        sums.require_links()?;
        let scale = moran::scale(sums);
        if self.steps == 0 {
            sums.require_layout(weights, &ScoreSums::without_data(weights))?;
            if scale < T::ZERO {
                self.direction = -self.direction;
            }
        }
        Ok(self.advance(&Centred(weights), vector, scratch, steps)?.scaled(scale))
    }

    fn step<O: Operator<Scalar = T>>(
        &mut self,
        operator: &O,
        vector: &mut [T],
        image: &mut [T],
    ) -> Result<(), Error> {
        // The warm-up drifts to the end of largest size, so the search starts afresh after it.
        if self.steps == 0 || self.steps == WARM_UP_STEPS {
            let mut rng = Pcg32::new(u64::from(self.steps), 1);
            vector.fill_with(|| random_entry(rng.next_u32()));
        }
        normalise(operator, vector)?;
        operator.apply(vector, image);
        operator.project(image);
        let value: T = vector.iter().zip(&*image).map(|(&x, &y)| x * y).sum();
        let residual = norm(vector.iter().zip(&*image).map(|(&x, &y)| y - value * x));
        if !residual.is_finite() {
            return Err(Error::Overflow);
        }
        let growth_factor = norm(image.iter().copied());
        self.radius = self.radius.max(growth_factor);
        let is_warm = self.steps >= WARM_UP_STEPS;
        let converged = is_warm && residual <= self.residual_allowed(vector.len()) * self.radius;
        self.estimate = Estimate { value, residual, converged };
        self.steps = self.steps.saturating_add(1);
        if !converged && growth_factor > T::ZERO {
            // The shift puts the wanted end furthest from zero, even when eigenvalues come in ± pairs.
            let shift = if is_warm { T::of(1.05) * self.direction * self.radius } else { T::ZERO };
            vector.iter_mut().zip(&*image).for_each(|(x, &y)| *x = (y + shift * *x) / self.radius);
        }
        Ok(())
    }

    /// A small residual shows an eigenvalue, but not the outermost: the start may hold little of that.
    /// One that lies a distance further out adds its overlap times that distance to the residual,
    /// and the overlap grows with each step by the distance over twice the radius.
    fn residual_allowed(&self, dimension: usize) -> T {
        let distance = T::of(MISSED_TOLERANCES) * self.tolerance;
        let exponent = T::count(self.steps.saturating_sub(WARM_UP_STEPS) as usize) * distance / T::of(2.05);
        // A lower bound on the exponential.
        let growth = (T::ONE + exponent / T::of(16.0)).squared().squared().squared().squared();
        let overlap = T::of(LEAST_OVERLAP) / T::count(dimension).sqrt();
        self.tolerance.min(overlap * growth * distance).max(T::of(ROUNDING_STEPS) * T::EPSILON)
    }
}

/// An entry of a starting vector, between -1 and 1.
pub(crate) fn random_entry<T: Real>(bits: u32) -> T {
    T::count((bits >> 8) as usize) * T::of(1.0 / 8_388_608.0) - T::ONE
}

/// Fails unless `tolerance` is positive and finite, as each step of a search does.
pub fn require_tolerance<T: Real>(tolerance: T) -> Result<(), Error> {
    if tolerance > T::ZERO && tolerance.is_finite() { Ok(()) } else { Err(Error::Parameter) }
}

/// Projects `vector` and scales it to length 1.
fn normalise<T: Real, O: Operator<Scalar = T>>(operator: &O, vector: &mut [T]) -> Result<(), Error> {
    operator.project(vector);
    let length = norm(vector.iter().copied());
    if !length.is_finite() || length == T::ZERO {
        return Err(Error::TooFew { needed: 2, found: vector.len().min(1) });
    }
    vector.iter_mut().for_each(|x| *x = *x / length);
    Ok(())
}

fn norm<T: Real>(values: impl Iterator<Item = T>) -> T {
    values.map(T::squared).sum::<T>().sqrt()
}
