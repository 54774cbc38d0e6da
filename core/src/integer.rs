//! Scores of raw `i16` readings from exact integer sums, for chips without a floating-point unit.
//!
//! The weights must be binary. Floating point is used for a dozen operations at the end.

use crate::Error;
use crate::sums::Pairing;
pub use crate::sums::integer::IntegerSums;
use crate::weights::Weights;

/// Moran's I of raw readings.
///
/// ```
/// use moranspec_core::{integer, weights::Stencil};
///
/// let chessboard = [30_000, -30_000, -30_000, 30_000];
/// assert_eq!(integer::moran(&Stencil::<f32, 2, 2>::new(), &chessboard), Ok(-1.0));
/// ```
#[inline]
pub fn moran<W: Weights>(weights: &W, values: &[i16]) -> Result<W::Scalar, Error> {
    crate::moran::from_sums(&weights.integer_sums(values)?.centred(Pairing::Product)?)
}

/// Geary's c of raw readings.
#[inline]
pub fn geary<W: Weights>(weights: &W, values: &[i16]) -> Result<W::Scalar, Error> {
    crate::geary::from_sums(&weights.integer_sums(values)?.centred(Pairing::SquaredDifference)?)
}
