//! Moran's I, `(n / S0) z'Wz / z'z` for centred values `z`, and its moments.
//!
//! As in spdep, `n` leaves out islands, while the mean and `z'z` use every value.

use crate::inference::{Alternative, Moments, Null, Test};
use crate::sums::{Pairing, ScoreSums, Spread, WeightSums};
use crate::weights::Weights;
use crate::{Error, Real};

/// Moran's I of `values`.
///
/// ```
/// use moranspec_core::{moran, weights::Stencil};
///
/// let chessboard = [0.0, 1.0, 1.0, 0.0];
/// assert_eq!(moran::statistic(&Stencil::<f32, 2, 2>::new(), &chessboard), Ok(-1.0));
/// ```
#[inline]
pub fn statistic<W: Weights>(weights: &W, values: &[W::Scalar]) -> Result<W::Scalar, Error> {
    from_sums(&weights.score_sums(values, Pairing::Product)?)
}

/// Moran's I from the sums of a kernel.
#[inline]
pub fn from_sums<T: Real>(sums: &ScoreSums<T>) -> Result<T, Error> {
    Ok(T::count(sums.linked) * sums.ratio()?)
}

/// What turns the quotient `z'Wz / z'z`, or an eigenvalue of the centred weights, into I.
pub fn scale<T: Real>(sums: &WeightSums<T>) -> T {
    T::count(sums.linked) / sums.normaliser
}

/// Tests `values` by the normal approximation. `sums` must be those of `weights`; other counts or
/// another total weight are [`Error::Parameter`].
///
/// ```
/// use moranspec_core::inference::{Alternative, Null};
/// use moranspec_core::{moran, sums::WeightSums, weights::Stencil};
///
/// let grid = Stencil::<f32, 4, 4>::new();
/// let sums = WeightSums::of(&grid);
/// let ramp: [f32; 16] = core::array::from_fn(|cell| cell as f32);
/// let test = moran::test(&grid, &sums, &ramp, Null::Randomisation, Alternative::Greater)?;
/// assert!(test.statistic > 0.5 && test.p_value < 0.001);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn test<T: Real, W: Weights<Scalar = T>>(
    weights: &W,
    sums: &WeightSums<T>,
    values: &[T],
    null: Null,
    alternative: Alternative,
) -> Result<Test<T>, Error> {
    let found = weights.score_sums(values, Pairing::Product)?;
    let observed = from_sums(&found)?;
    sums.require_layout(weights, &found)?;
    let kurtosis = match null {
        Null::Normality => None,
        Null::Randomisation => Some(Spread::within(weights, values)?.kurtosis(T::count(sums.units))),
    };
    moments(sums, kurtosis)?.test(observed, alternative)
}

/// The mean of [`moments`] under either null: `-1 / (n - 1)` when the diagonal is zero.
pub fn expectation<T: Real>(sums: &WeightSums<T>) -> T {
    let n = T::count(sums.linked);
    (n * sums.trace - sums.s0) / sums.normaliser / (n - T::ONE)
}

/// The moments of I under randomisation of data with this `kurtosis`, or else under normality.
///
/// Let B be the symmetric part of W, doubly centred and shifted to zero trace. The variance
/// depends on W only through `Σ B_ij²` and `Σ B_ii²`. With a zero diagonal this is the formula of
/// Cliff and Ord (1981, ch. 2).
///
/// With islands these are spdep's approximations, unless its variance is not positive; see
/// [`exact_moments`].
pub fn moments<T: Real>(sums: &WeightSums<T>, kurtosis: Option<T>) -> Result<Moments<T>, Error> {
    require_testable(sums, kurtosis)?;
    let moments = moments_among_linked(sums, kurtosis);
    if moments.variance > T::ZERO { Ok(moments) } else { exact_moments(sums, kurtosis) }
}

/// As [`moments`], when the values of islands are shuffled with the rest.
pub fn exact_moments<T: Real>(sums: &WeightSums<T>, kurtosis: Option<T>) -> Result<Moments<T>, Error> {
    require_testable(sums, kurtosis)?;
    let variance = moments_among_linked(&sums.counting_islands(), kurtosis).variance;
    Ok(Moments { expectation: exact_expectation(sums), variance: linked_share(sums).squared() * variance })
}

/// The mean of [`exact_moments`], which needs no data.
pub fn exact_expectation<T: Real>(sums: &WeightSums<T>) -> T {
    linked_share(sums) * expectation(&sums.counting_islands())
}

/// I over what it would be if its `n` counted the islands.
fn linked_share<T: Real>(sums: &WeightSums<T>) -> T {
    T::count(sums.linked) / T::count(sums.units)
}

fn require_testable<T: Real>(sums: &WeightSums<T>, kurtosis: Option<T>) -> Result<(), Error> {
    sums.require_links()?;
    Error::unless_enough(if kurtosis.is_some() { 4 } else { 2 }, sums.linked)
}

fn moments_among_linked<T: Real>(sums: &WeightSums<T>, kurtosis: Option<T>) -> Moments<T> {
    let one = T::ONE;
    let two = T::of(2.0);
    let three = T::of(3.0);
    let n = T::count(sums.linked);
    let mean_row = sums.s0 / n;
    let entries =
        (sums.s1 - sums.s2 / n) / two + mean_row.squared() - (sums.trace - mean_row).squared() / (n - one);
    let variance = match kurtosis {
        None => two * entries / (n * n - one),
        Some(kurtosis) => {
            let diagonal = sums.diagonal_squares
                + (sums.s2 / n - two * sums.diagonal_margins - (sums.trace - two * mean_row).squared()) / n;
            let from_entries = two * entries * (n * n - three * n + three - kurtosis * (n - one)) / n;
            let from_diagonal = diagonal * (kurtosis * (n + one) - three * (n - one));
            (from_entries + from_diagonal) / ((n - one) * (n - two) * (n - three))
        }
    };
    let factor = scale(sums).squared();
    Moments::cleaned(expectation(sums), factor * variance, factor * sums.s1 / (n * n))
}
