//! An upper bound on the p-value of a unit with too many neighbours to simulate.

/// Each point of the grid of exponents is this share of the one before.
const GRID_RATIO: f64 = 0.75;
const GRID_POINTS: usize = 20;

/// Bounds the chance that `Σ w_j v_j` reaches `observed`, where the `weights` are positive and the
/// `v_j` are drawn from `values` without replacement.
///
/// This is Chernoff's bound for draws with replacement, which holds without it too (Hoeffding 1963,
/// JASA 58, 13-30; Joag-Dev and Proschan 1983, Annals of Statistics 11, 286-295). In the far tail of
/// normal data it is about ten times the true chance.
pub fn chernoff_bound(weights: &[f64], values: &[f64], observed: f64) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / count;
    let excess = observed - mean * weights.iter().sum::<f64>();
    let highest = values.iter().copied().fold(f64::MIN, f64::max);
    let heaviest = weights.iter().copied().fold(0.0, f64::max);
    // The best exponent if the values were normal. Skewed ones need a smaller.
    let normal = excess / (variance * weights.iter().map(|weight| weight * weight).sum::<f64>());
    if !(normal > 0.0 && normal.is_finite()) {
        return 1.0;
    }
    let mut grid = [(0.0, 0.0); GRID_POINTS + 1];
    let mut rate = normal * heaviest;
    for point in grid.iter_mut().take(GRID_POINTS) {
        let total: f64 = values.iter().map(|value| libm::exp(rate * (value - highest))).sum();
        *point = (rate, libm::log(total / count) + rate * (highest - mean));
        rate *= GRID_RATIO;
    }
    // The logarithm of the generating function is convex, so chords between the points lie above it.
    let log_generating = |rate: f64| {
        let chord = grid.iter().zip(grid.iter().skip(1)).find(|(_, low)| low.0 <= rate);
        chord
            .map_or(f64::INFINITY, |(high, low)| low.1 + (high.1 - low.1) * (rate - low.0) / (high.0 - low.0))
    };
    let log_bound = |&(rate, _): &(f64, f64)| {
        let terms = weights.iter().map(|weight| log_generating(rate * (weight / heaviest)));
        terms.sum::<f64>() - rate / heaviest * excess
    };
    libm::exp(grid.iter().map(log_bound).fold(0.0, f64::min)).max(f64::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::chernoff_bound;

    #[test]
    fn it_lies_above_the_enumerated_tail() {
        let values = [0.0, 0.1, 0.3, 0.4, 1.0, 1.5, 2.0, 9.0, -1.0];
        let weights = [0.2, 1.0, 3.0];
        for observed in [-5.0, 8.0, 12.0, 20.0, 28.0, 29.3] {
            let draws = (0..729).map(|code| [code / 81, code / 9 % 9, code % 9]);
            let distinct = draws.filter(|[a, b, c]| a != b && a != c && b != c);
            let sum = |draw: [usize; 3]| {
                draw.iter().zip(weights).map(|(&at, weight)| weight * values[at]).sum::<f64>()
            };
            let tail = distinct.filter(|&draw| sum(draw) >= observed - 1e-9).count() as f64 / 504.0;
            let bound = chernoff_bound(&weights, &values, observed);
            assert!(bound >= tail && (bound < 0.5 || observed < 20.0), "{bound} for {tail}");
        }
    }

    #[test]
    fn it_is_near_the_known_bound_for_coins() {
        // 75 heads in 100 throws: exp(-100 KL(0.75, 0.5)).
        let bound = chernoff_bound(&[1.0; 100], &[0.0, 1.0], 75.0);
        assert!((2.08e-6..2.4e-6).contains(&bound), "{bound}");
    }
}
