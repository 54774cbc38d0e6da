//! Geary's c, `(n - 1) Σ w_ij (x_i - x_j)² / (2 S0 z'z)`, and its moments.
//!
//! Values below 1 mean clustering. As in spdep, `n` leaves out islands, while `z'z` uses every
//! value. Islands therefore lower the mean of c, and the moments here allow for that.

use crate::inference::{Alternative, Moments, Null, Tail, Test};
use crate::sums::{Pairing, ScoreSums, Spread, WeightSums};
use crate::weights::Weights;
use crate::{Error, Real};

/// Geary's c of `values`.
///
/// ```
/// use moranspec_core::{geary, weights::Stencil};
///
/// let ramp = [1.0, 2.0, 3.0, 4.0];
/// assert!((geary::statistic(&Stencil::<f64, 1, 4>::new(), &ramp)? - 0.3).abs() < 1e-12);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[inline]
pub fn statistic<W: Weights>(weights: &W, values: &[W::Scalar]) -> Result<W::Scalar, Error> {
    from_sums(&weights.score_sums(values, Pairing::SquaredDifference)?)
}

/// Geary's c from the sums of a kernel.
#[inline]
pub fn from_sums<T: Real>(sums: &ScoreSums<T>) -> Result<T, Error> {
    Ok((T::count(sums.linked) - T::ONE) * T::of(0.5) * sums.ratio()?)
}

/// What turns an eigenvalue of the Laplacian of the symmetrised weights into c.
pub fn scale<T: Real>(sums: &WeightSums<T>) -> T {
    (T::count(sums.linked) - T::ONE) / sums.normaliser
}

/// Tests `values` by the normal approximation. `sums` must be those of `weights`; other counts or
/// another total weight are [`Error::Parameter`].
///
/// ```
/// use moranspec_core::inference::{Alternative, Null};
/// use moranspec_core::{geary, sums::WeightSums, weights::Stencil};
///
/// let grid = Stencil::<f32, 4, 4>::new();
/// let sums = WeightSums::of(&grid);
/// let ramp: [f32; 16] = core::array::from_fn(|cell| cell as f32);
/// let test = geary::test(&grid, &sums, &ramp, Null::Randomisation, Alternative::Greater)?;
/// assert!(test.statistic < 0.5 && test.p_value < 0.001);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn test<T: Real, W: Weights<Scalar = T>>(
    weights: &W,
    sums: &WeightSums<T>,
    values: &[T],
    null: Null,
    alternative: Alternative,
) -> Result<Test<T>, Error> {
    let found = weights.score_sums(values, Pairing::SquaredDifference)?;
    let observed = from_sums(&found)?;
    sums.require_layout(weights, &found)?;
    let kurtosis = match null {
        Null::Normality => None,
        Null::Randomisation => Some(Spread::within(weights, values)?.kurtosis(T::count(sums.units))),
    };
    compare(moments(sums, kurtosis)?, observed, alternative)
}

/// Compares an observed c with its moments, with the sign that makes clustering positive.
pub fn compare<T: Real>(
    moments: Moments<T>,
    observed: T,
    alternative: Alternative,
) -> Result<Test<T>, Error> {
    moments.test_towards(Tail::Lower, observed, alternative)
}

/// The mean of c under either null. It is 1 without islands or weights on the diagonal.
pub fn expectation<T: Real>(sums: &WeightSums<T>) -> T {
    island_factor(sums) * (sums.s0 - sums.trace) / sums.normaliser
}

/// c over what it would be if its `n` counted the islands.
fn island_factor<T: Real>(sums: &WeightSums<T>) -> T {
    (T::count(sums.linked) - T::ONE) / (T::count(sums.units) - T::ONE)
}

/// The exact moments of c under randomisation of data with this `kurtosis`, or else under
/// normality (Cliff and Ord 1981, ch. 2). The kurtosis is that of all values, islands included.
pub fn moments<T: Real>(sums: &WeightSums<T>, kurtosis: Option<T>) -> Result<Moments<T>, Error> {
    sums.require_links()?;
    Error::unless_enough(if kurtosis.is_some() { 4 } else { 2 }, sums.linked)?;
    let WeightSums { s0, s1, s2, .. } = sums.without_diagonal();
    let one = T::ONE;
    let two = T::of(2.0);
    let three = T::of(3.0);
    let four = T::of(4.0);
    let n = T::count(sums.units);
    let fewer = n - one;
    let n_squared = n * n;
    let variance = match kurtosis {
        None => ((two * s1 + s2) * fewer - four * s0 * s0) / (two * (n + one)),
        Some(kurtosis) => {
            let from_s1 = fewer * s1 * (n_squared - three * n + three - kurtosis * fewer);
            let from_s2 = fewer * s2 * (n_squared + three * (n - two) - kurtosis * (n_squared - n + two));
            let from_s0 = s0 * s0 * (n_squared - three - kurtosis * fewer * fewer);
            (from_s1 - from_s2 / four + from_s0) / (n * (n - two) * (n - three))
        }
    };
    let factor = island_factor(sums).squared() / sums.normaliser.squared();
    Ok(Moments::cleaned(expectation(sums), factor * variance, factor * s2))
}

/// Von Neumann's ratio of a series of `n` values, from its c on a path (Yamada 2021).
pub fn von_neumann<T: Real>(c: T, n: usize) -> T {
    T::of(2.0) * T::count(n) * c / (T::count(n) - T::ONE)
}
