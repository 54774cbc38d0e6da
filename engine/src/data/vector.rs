//! Arithmetic on plain vectors.

use faer::MatRef;

use crate::runtime::{Lanes, vectorised};

/// Coordinates beyond this size could overflow when they are squared.
const LARGEST_COORDINATE: f64 = 1e150;

/// An entry counts as clearly not zero from this share of the root mean square of all.
const CLEAR_SHARE: f64 = 1e-3;

/// Whether the coordinates of a point are numbers from which distances can be found.
#[inline]
pub(crate) fn is_measurable(point: &[f64]) -> bool {
    point.iter().all(|value| value.abs() < LARGEST_COORDINATE)
}

/// Vectors of `units` entries, laid end to end, as a matrix.
pub(crate) fn columns(vectors: &[f64], units: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(vectors, units, vectors.len() / units)
}

/// The inner product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The sum of the squares in each lane.
pub(crate) fn squares<V: Lanes>(vector: &[V]) -> V {
    vectorised(
        #[inline(always)]
        || {
            let mut sum = V::splat(0.0);
            for &value in vector {
                sum += value * value;
            }
            sum
        },
    )
}

/// The largest absolute value, passing over NaN; 0 if there is none.
pub fn largest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// Scales `vector` to unit length, with the sign that makes its first clear entry positive.
pub fn normalise(vector: &mut [f64]) {
    let length = dot(vector, vector).sqrt();
    let clear = CLEAR_SHARE * length / (vector.len() as f64).sqrt();
    let first_clear = vector.iter().copied().find(|value| value.abs() > clear).unwrap_or(1.0);
    let scale = (1.0 / length).copysign(first_clear);
    vector.iter_mut().for_each(|value| *value *= scale);
}

/// The mean of the values that are not NaN, to the last bit. Units that lie exactly at the mean
/// would otherwise fall on either side of it by chance.
pub fn exact_mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let present = values.filter(|value| !value.is_nan());
    let mut count = 0.0;
    let mut sum = 0.0;
    // What rounding has dropped from the sum, by Knuth's two-sum.
    let mut dropped = 0.0;
    for value in present.clone() {
        let next = sum + value;
        let added = next - sum;
        dropped += (sum - (next - added)) + (value - added);
        sum = next;
        count += 1.0;
    }
    if !sum.is_finite() {
        return present.map(|value| value / count).sum();
    }
    let rough = sum / count;
    rough + (rough.mul_add(-count, sum) + dropped) / count
}

/// The median of the values that are not NaN.
pub fn median(values: &[f64]) -> f64 {
    let mut present: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let count = present.len();
    if count == 0 {
        return f64::NAN;
    }
    let (below, &mut middle, _) = present.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 { middle } else { below.iter().copied().fold(f64::MIN, f64::max).midpoint(middle) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_keeps_what_a_plain_sum_loses() {
        assert_eq!(exact_mean(std::iter::repeat_n(0.1, 1000)), 0.1);
        assert_eq!(exact_mean([1e20, 3.0, f64::NAN, -1e20].into_iter()), 1.0);
        assert_eq!(exact_mean([f64::MAX; 2].into_iter()), f64::MAX);
    }

    #[test]
    fn the_median_passes_over_gaps() {
        assert_eq!(median(&[9.0, f64::NAN, 1.0, 2.0]), 2.0);
        assert_eq!(median(&[9.0, 4.0, 1.0, 2.0]), 3.0);
    }
}
