//! Turns values into whole numbers: counts, 0/1 data and rounded values as they are, on any scale,
//! and others by rounding.

use crate::data::dot;

/// Values that take finer steps than this share of their range are treated as continuous.
const FINEST_STEP: f64 = 1e-6;
/// A value lies on a step if it is off by no more than this share of the range.
const TOLERANCE: f64 = 1e-11;

/// Rounding puts no more than one in this many of the distinct values on one step.
const FEWEST_STEPS: usize = 400;
/// So few distinct values make sums that often tie, and can afford fine steps.
const FEW_VALUES: usize = 40;
/// Those are this share of the range...
const FINE_STEP: f64 = 1e-5;
/// ...and there must be so many between any two values.
const FINE_STEPS_APART: f64 = 100.0;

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

/// Values that were rounded to whole steps. The steps depend on the values alone and not on where they
/// lie, so a permutation test of the result is valid.
pub(super) struct Rounded {
    pub steps: Vec<u32>,
    /// Whether the steps are so fine that sums within rounding of each other can be taken as equal.
    pub is_fine: bool,
    /// What rounding took from each value, in steps, less the mean of that.
    errors: Vec<f64>,
    /// Their standard deviation.
    spread: f64,
}

impl Rounded {
    /// Rounds so finely that few of the `values` merge, unless that would take too many steps.
    pub fn of(values: &[f64]) -> Option<Self> {
        let mut distinct: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let spans =
            distinct.windows(distinct.len() / FEWEST_STEPS + 2).map(|run| run[run.len() - 1] - run[0]);
        let coarse_step = spans.fold(f64::MAX, f64::min);
        let low = distinct.first()?;
        let range = distinct.last()? - low;
        let is_fine = distinct.len() <= FEW_VALUES && coarse_step >= FINE_STEPS_APART * FINE_STEP * range;
        let step = if is_fine { FINE_STEP * range } else { coarse_step };
        if step < FINEST_STEP * range {
            return None;
        }
        let places = || values.iter().map(|value| (value - low) / step);
        let mut errors: Vec<f64> = places().map(|place| place - place.round()).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        errors.iter_mut().for_each(|error| *error -= mean);
        let spread = (dot(&errors, &errors) / errors.len() as f64).sqrt();
        Some(Self { steps: places().map(|place| place.round() as u32).collect(), is_fine, errors, spread })
    }

    /// Two offsets to the rounded sum over some `units`. The tails of the unrounded sum lie between those
    /// at the two.
    pub fn doubt(&self, units: impl Iterator<Item = usize>) -> [i64; 2] {
        let (count, error) =
            units.fold((0_usize, 0.0), |(count, error), unit| (count + 1, error + self.errors[unit]));
        if self.is_fine {
            return [-(count as i64), count as i64];
        }
        let reach = self.spread * (count as f64).sqrt();
        [(error - reach).floor().min(-1.0) as i64, (error + reach).ceil().max(1.0) as i64]
    }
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
