//! Scores of raw readings from exact integer sums, for chips without a floating-point unit.
//!
//! The weights must be binary. Floating point is used for a dozen operations at the end. For a
//! sensor array with dead pixels or queen neighbours, [`MaskedGrid`](crate::MaskedGrid) is faster.

use crate::sums::Pairing;
pub use crate::sums::integer::IntegerSums;
use crate::weights::Weights;
use crate::{Error, Raw};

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
///
/// ```
/// use moranspec_core::{integer, weights::Stencil};
///
/// assert_eq!(integer::geary(&Stencil::<f32, 2, 2>::new(), &[7, -7, -7, 7]), Ok(1.5));
/// ```
#[inline]
pub fn geary<W: Weights>(weights: &W, values: &[i16]) -> Result<W::Scalar, Error> {
    crate::geary::from_sums(&weights.integer_sums(values)?.centred(Pairing::SquaredDifference)?)
}

/// As [`moran`], for `u8` and `u16` too.
///
/// ```
/// use moranspec_core::{integer, weights::Csr};
///
/// let path = Csr::<f32>::new(&[0, 1, 3, 4], &[1, 0, 2, 1], None)?;
/// assert_eq!(integer::moran_of(&path, &[65_535_u16, 0, 65_535]), Ok(-1.0));
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn moran_of<W: Weights, R: Raw>(weights: &W, values: &[R]) -> Result<W::Scalar, Error> {
    crate::moran::from_sums(&IntegerSums::of_raw(weights, values)?.centred(Pairing::Product)?)
}

/// As [`geary`], for `u8` and `u16` too.
///
/// ```
/// use moranspec_core::{integer, weights::Stencil};
///
/// assert_eq!(integer::geary_of(&Stencil::<f32, 2, 2>::new(), &[0_u8, 2, 2, 0]), Ok(1.5));
/// ```
pub fn geary_of<W: Weights, R: Raw>(weights: &W, values: &[R]) -> Result<W::Scalar, Error> {
    crate::geary::from_sums(&IntegerSums::of_raw(weights, values)?.centred(Pairing::SquaredDifference)?)
}
