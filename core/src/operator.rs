//! The three symmetric operators that a set of weights gives. Their spectra differ.

use crate::weights::{Forest, Weights, units};
use crate::{Error, Real};

/// A symmetric linear map, on all vectors or on a subspace.
pub trait Operator {
    /// The number type.
    type Scalar: Real;

    /// The length of the vectors.
    fn dim(&self) -> usize;

    /// Writes the image of `x` to `y`, before [`project`](Self::project).
    fn apply(&self, x: &[Self::Scalar], y: &mut [Self::Scalar]);

    /// Moves `x` into the subspace on which the operator acts.
    fn project(&self, _x: &mut [Self::Scalar]) {}

    /// Whether the smallest eigenvalue is known to be exactly 0. If so, `x` becomes a vector whose
    /// projection has it; otherwise `x` may be left with anything.
    fn find_null_vector(&self, _x: &mut [Self::Scalar]) -> bool {
        false
    }
}

/// The symmetric part of W on vectors that sum to zero. Its eigenvalues, times
/// [`moran::scale`](crate::moran::scale), span the values that I can take.
#[derive(Clone, Copy, Debug)]
pub struct Centred<'a, W>(pub &'a W);

/// The Laplacian of the symmetric part of W on vectors that sum to zero. Its smallest eigenvalue
/// is the Fiedler value; times [`geary::scale`](crate::geary::scale), its eigenvalues span c.
#[derive(Clone, Copy, Debug)]
pub struct Laplacian<'a, W>(pub &'a W);

/// The symmetric matrix that has the eigenvalues of W itself.
///
/// ```
/// use moranspec_core::power::{End, PowerIteration};
/// use moranspec_core::{operator::Similar, weights::Stencil};
///
/// let square = Stencil::<f32, 2, 2>::new();
/// let mut search = PowerIteration::new(End::Largest, 1e-4);
/// let largest = search.advance(&Similar::new(&square)?, &mut [0.0; 4], &mut [0.0; 4], 100)?;
/// assert!(largest.converged && (largest.value - 2.0).abs() < 1e-3);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Similar<'a, W>(&'a W);

impl<'a, W: Weights> Similar<'a, W> {
    /// Fails unless the weights are symmetric, or a style over symmetric weights.
    pub fn new(weights: &'a W) -> Result<Self, Error> {
        if weights.is_symmetrisable() { Ok(Self(weights)) } else { Err(Error::Asymmetric) }
    }
}

/// The entry of the symmetric similar matrix: the signed geometric mean of a link's two weights.
#[inline]
pub fn similar_entry<T: Real>(forward: T, back: T) -> T {
    if forward == back {
        return forward;
    }
    let size = forward.abs().sqrt() * back.abs().sqrt();
    if forward < T::ZERO { -size } else { size }
}

/// Sets `y` to the sum over links of what `terms(i, j, weight)` gives to `i` and to `j`.
fn scatter<T: Real, W: Weights<Scalar = T>>(
    weights: &W,
    y: &mut [T],
    terms: impl Fn(usize, usize, T) -> [T; 2],
) {
    y.fill(T::ZERO);
    for i in units(weights) {
        for (j, weight) in weights.row(i) {
            for (unit, term) in [i, j].into_iter().zip(terms(i, j, T::of(0.5) * weight)) {
                if let Some(sum) = y.get_mut(unit) {
                    *sum += term;
                }
            }
        }
    }
}

fn at<T: Real>(x: &[T], unit: usize) -> T {
    x.get(unit).copied().unwrap_or(T::ZERO)
}

/// Subtracts `mean` from the units that are present and zeroes the others.
fn subtract<W: Weights>(weights: &W, x: &mut [W::Scalar], mean: W::Scalar) {
    for (unit, value) in x.iter_mut().enumerate() {
        *value = if weights.is_present(unit) { *value - mean } else { W::Scalar::ZERO };
    }
}

fn remove_mean<T: Real, W: Weights<Scalar = T>>(weights: &W, x: &mut [T]) {
    let total: T = units(weights).map(|unit| at(x, unit)).sum();
    subtract(weights, x, total / T::count(units(weights).count()));
}

impl<T: Real, W: Weights<Scalar = T>> Operator for Centred<'_, W> {
    type Scalar = T;

    fn dim(&self) -> usize {
        self.0.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        scatter(self.0, y, |i, j, half| [half * at(x, j), half * at(x, i)]);
    }

    fn project(&self, x: &mut [T]) {
        remove_mean(self.0, x);
    }
}

impl<T: Real, W: Weights<Scalar = T>> Operator for Laplacian<'_, W> {
    type Scalar = T;

    fn dim(&self) -> usize {
        self.0.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        scatter(self.0, y, |i, j, half| {
            let flow = half * (at(x, i) - at(x, j));
            [flow, -flow]
        });
    }

    /// No tolerance could tell a cut network from a weakly linked one, so its parts are counted.
    fn find_null_vector(&self, x: &mut [T]) -> bool {
        let has_room = T::count(x.len()) * T::EPSILON < T::ONE;
        if !has_room || units(self.0).any(|unit| self.0.row(unit).any(|link| link.1 < T::ZERO)) {
            return false;
        }
        let parts =
            Forest { parents: x, store: T::count, load: |label| label.widen() as usize }.label(self.0);
        let first = T::count(units(self.0).next().unwrap_or(0));
        x.iter_mut().for_each(|label| *label = T::count(usize::from(*label == first)));
        parts > 1
    }

    fn project(&self, x: &mut [T]) {
        remove_mean(self.0, x);
    }
}

impl<T: Real, W: Weights<Scalar = T>> Operator for Similar<'_, W> {
    type Scalar = T;

    fn dim(&self) -> usize {
        self.0.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        scatter(self.0, y, |i, j, half| {
            let half = similar_entry(half, T::of(0.5) * self.0.link(j, i).unwrap_or(T::ZERO));
            [half * at(x, j), half * at(x, i)]
        });
    }

    fn project(&self, x: &mut [T]) {
        subtract(self.0, x, T::ZERO);
    }
}
