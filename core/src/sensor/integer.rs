//! Scores of raw readings from exact integer sums, for chips without a floating-point unit.
//!
//! The weights must be binary. Floating point is used for a dozen operations at the end. For a
//! sensor array with dead pixels or queen neighbours, [`MaskedGrid`](crate::MaskedGrid) is faster.

use crate::sums::Pairing;
use crate::weights::Weights;
use crate::{Error, Raw};

/// Moran's I of `i16`, `u16` or `u8` readings.
///
/// ```
/// use moranspec_core::{integer, weights::Stencil};
///
/// let chessboard = [30_000_i16, -30_000, -30_000, 30_000];
/// assert_eq!(integer::moran(&Stencil::<f32, 2, 2>::new(), &chessboard), Ok(-1.0));
/// ```
#[inline]
pub fn moran<W: Weights, R: Raw>(weights: &W, values: &[R]) -> Result<W::Scalar, Error> {
    crate::moran::from_sums(&weights.integer_sums(values)?.centred(Pairing::Product)?)
}

/// Geary's c of `i16`, `u16` or `u8` readings.
///
/// ```
/// use moranspec_core::{integer, weights::Stencil};
///
/// assert_eq!(integer::geary(&Stencil::<f32, 2, 2>::new(), &[0_u8, 2, 2, 0]), Ok(1.5));
/// ```
#[inline]
pub fn geary<W: Weights, R: Raw>(weights: &W, values: &[R]) -> Result<W::Scalar, Error> {
    crate::geary::from_sums(&weights.integer_sums(values)?.centred(Pairing::SquaredDifference)?)
}
