//! The dissimilarity index of segregation (Duchin and Murphy 2022). It ignores who neighbours whom.

use crate::{Error, Real};

/// `Σ |a_i / a - b_i / b| / 2` over the `(a_i, b_i)` counts of two groups in each unit.
///
/// Fails on a negative count, or with [`Error::Constant`] if a group has nobody.
pub fn between<T: Real>(counts: impl Iterator<Item = (T, T)> + Clone) -> Result<T, Error> {
    let (mut first, mut second) = (T::ZERO, T::ZERO);
    for (unit, (a, b)) in counts.clone().enumerate() {
        if !(a >= T::ZERO && b >= T::ZERO && (a + b).is_finite()) {
            return Err(Error::Count { unit });
        }
        (first, second) = (first + a, second + b);
    }
    if first == T::ZERO || second == T::ZERO {
        return Err(Error::Constant);
    }
    Ok(T::of(0.5) * counts.map(|(a, b)| (a / first - b / second).abs()).sum())
}

/// The classical index from 0 to 1, of a group against the rest, from `(group, total)` counts.
pub fn classical<T: Real>(counts: impl Iterator<Item = (T, T)> + Clone) -> Result<T, Error> {
    between(counts.map(|(group, total)| (group, total - group)))
}

/// The index of a group against the whole population, and its maximum: 1 less the group's share.
pub fn against_population<T: Real>(counts: impl Iterator<Item = (T, T)> + Clone) -> Result<[T; 2], Error> {
    let index = classical(counts.clone())?;
    let (group, total) = counts.fold((T::ZERO, T::ZERO), |sums, unit| (sums.0 + unit.0, sums.1 + unit.1));
    let maximum = T::ONE - group / total;
    Ok([index * maximum, maximum])
}
