//! Turns values into whole numbers: counts, 0/1 data and rounded values as they are, on any scale,
//! and others by rounding.

/// Values that take finer steps than this share of their range are treated as continuous.
const FINEST_STEP: f64 = 1e-6;
/// A value lies on a step if it is off by no more than this share of the range.
const TOLERANCE: f64 = 1e-11;

/// Rounding puts no more than one in this many of the distinct values on one step.
const FEWEST_STEPS: usize = 400;

/// The number of equal steps by which each of the `values` lies above the least, if there are such
/// steps. A missing value gets 0.
pub(super) fn steps(values: &[f64]) -> Option<Vec<u32>> {
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    let low = present().fold(f64::MAX, f64::min);
    let range = present().fold(f64::MIN, f64::max) - low;
    let share = |value: f64| if value.is_nan() { 0.0 } else { (value - low) / range };
    let mut count = 1.0;
    for share in present().map(share) {
        let place = share * count;
        if (place - place.round()).abs() > TOLERANCE * count {
            count *= denominator(place.fract(), TOLERANCE * count, 1.0 / (FINEST_STEP * count))?;
        }
    }
    range.is_normal().then(|| values.iter().map(|&value| (share(value) * count).round() as u32).collect())
}

/// As [`steps`], by rounding so finely that few values merge. The steps depend on the values alone
/// and not on where they lie, so a permutation test of the result is exact.
pub(super) fn rounded(values: &[f64]) -> Option<Vec<u32>> {
    let mut distinct: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    let spans = distinct.windows(distinct.len() / FEWEST_STEPS + 2).map(|run| run[run.len() - 1] - run[0]);
    let step = spans.fold(f64::MAX, f64::min);
    let (low, high) = (distinct.first()?, distinct.last()?);
    let steps = || values.iter().map(|value| ((value - low) / step).round() as u32).collect();
    (step >= FINEST_STEP * (high - low)).then(steps)
}

/// The least denominator, up to `most`, of a fraction that is `within` that distance of `number`. Only
/// those of its continued fraction need to be tried.
fn denominator(number: f64, within: f64, most: f64) -> Option<f64> {
    let (mut earlier, mut denominator) = (0.0, 1.0);
    let mut rest = number;
    while denominator <= most {
        if (number - (number * denominator).round() / denominator).abs() <= within {
            return Some(denominator);
        }
        rest = rest.fract().recip();
        (earlier, denominator) = (denominator, rest.floor() * denominator + earlier);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::steps;
    use crate::seeded::skewed;

    #[test]
    fn steps_are_found_on_any_scale_and_only_where_they_are() {
        let counts = [3, 0, 12, 997, 40, 1];
        for (level, step) in [(0.0, 1.0), (-7.3, 0.1), (1e3, 1.0 / 3.0), (0.0, 1e-200)] {
            assert_eq!(steps(&counts.map(|count| level + step * f64::from(count))), Some(counts.to_vec()));
        }
        assert_eq!(steps(&[2.5, f64::NAN, 7.1, 2.5]), Some(vec![0, 0, 1, 0]));
        assert_eq!(steps(&skewed(1, 50)), None);
    }
}
