//! The two iterations of Griffith (2004), each one step a call, on symmetric weights.

use moranspec_core::power::Estimate;
use moranspec_core::weights::Weights;
use moranspec_core::{Error, Real};

fn lag<T: Real, W: Weights<Scalar = T>>(weights: &W, unit: usize, x: &[T]) -> T {
    weights.row(unit).map(|(j, weight)| weight * x.get(j).copied().unwrap_or(T::ZERO)).sum()
}

fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

/// Replaces `x` by `Wx`, scaled to the same total, and returns the ratio of the totals.
///
/// From a vector of ones the ratios approach the largest eigenvalue of non-negative weights. On a
/// bipartite graph they may alternate for ever, but the geometric mean of two in a row converges.
pub fn power_ratio<T: Real, W: Weights<Scalar = T>>(
    weights: &W,
    x: &mut [T],
    scratch: &mut [T],
) -> Result<T, Error> {
    Error::unless_length(weights.len(), x.len())?;
    Error::unless_length(weights.len(), scratch.len())?;
    scratch.iter_mut().enumerate().for_each(|(unit, image)| *image = lag(weights, unit, x));
    let ratio = scratch.iter().copied().sum::<T>() / x.iter().copied().sum::<T>();
    if !(ratio > T::ZERO && ratio.is_finite()) {
        return Err(Error::NoLinks);
    }
    x.iter_mut().zip(&*scratch).for_each(|(x, &image)| *x = image / ratio);
    Ok(ratio)
}

/// Seeks the smallest eigenvalue among vectors orthogonal to `trivial`, by regressing a vector on
/// its own lag. The published acceptance rule points the wrong way; this version has none.
#[derive(Clone, Copy, Debug)]
pub struct Regression<'a, W: Weights> {
    /// Symmetric weights.
    pub weights: &'a W,
    /// A unit vector: constant for binary weights, or the root of the degrees for the symmetric
    /// form of row-standardised ones.
    pub trivial: &'a [W::Scalar],
    /// The largest eigenvalue.
    pub largest: W::Scalar,
}

impl<T: Real, W: Weights<Scalar = T>> Regression<'_, W> {
    /// Prepares a random `vector` for the first step.
    pub fn start(&self, vector: &mut [T]) {
        self.clean(vector);
        (0..3).for_each(|_| self.sweep(vector, T::ZERO, -T::ONE));
    }

    /// Judges `vector` by its regression, and improves it unless the fit is exact.
    pub fn step(&self, vector: &mut [T], scratch: &mut [T]) -> Result<Estimate<T>, Error> {
        for length in [vector.len(), scratch.len(), self.trivial.len()] {
            Error::unless_length(self.weights.len(), length)?;
        }
        scratch.iter_mut().enumerate().for_each(|(unit, image)| *image = lag(self.weights, unit, vector));
        let level = self.remove_trivial(scratch);
        let value = dot(vector, scratch);
        let slope = value / dot(scratch, scratch);
        let misfit =
            |a: T, b: T| vector.iter().zip(&*scratch).map(|(&e, &g)| (a * e - b * g).squared()).sum::<T>();
        let converged = slope < T::ZERO && misfit(T::ONE, slope) < T::of(4.5) * T::EPSILON;
        let estimate = Estimate { value, residual: misfit(value, T::ONE).sqrt(), converged };
        if !estimate.residual.is_finite() {
            return Err(Error::Overflow);
        }
        if slope < T::ZERO && !converged {
            let slope = slope.min(-T::ONE / self.largest);
            self.sweep(vector, -slope * level, slope);
        } else if !converged {
            self.sweep(vector, T::ZERO, -T::ONE);
        }
        Ok(estimate)
    }

    /// Replaces each entry in turn by its fitted value.
    fn sweep(&self, vector: &mut [T], intercept: T, slope: T) {
        for (unit, &trivial) in self.trivial.iter().enumerate() {
            let fitted = intercept * trivial + slope * lag(self.weights, unit, vector);
            if let Some(entry) = vector.get_mut(unit) {
                *entry = fitted;
            }
        }
        self.clean(vector);
    }

    fn remove_trivial(&self, vector: &mut [T]) -> T {
        let level = dot(self.trivial, vector);
        vector.iter_mut().zip(self.trivial).for_each(|(entry, &trivial)| *entry -= level * trivial);
        level
    }

    fn clean(&self, vector: &mut [T]) {
        self.remove_trivial(vector);
        let length = dot(vector, vector).sqrt();
        vector.iter_mut().for_each(|entry| *entry = *entry / length);
    }
}
