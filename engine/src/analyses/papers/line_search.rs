//! Minimises a function of a logarithm that may have several minima.

#[derive(Default)]
pub struct Minimum {
    pub point: f64,
    pub error: f64,
}

/// Scans from -12 to 4 in quarters, and then tries ever smaller steps from the best point.
pub fn line_search(error: &dyn Fn(f64) -> f64) -> Minimum {
    let best_of = |points: &mut dyn Iterator<Item = f64>| {
        let tried = points.map(|point| Minimum { point, error: error(point) });
        tried.min_by(|a, b| a.error.total_cmp(&b.error)).unwrap_or_default()
    };
    let mut best = best_of(&mut (-48..=16).map(|quarter| f64::from(quarter) / 4.0));
    for halving in 3..20 {
        let step = 0.5f64.powi(halving);
        best = best_of(&mut [best.point - step, best.point, best.point + step].into_iter());
    }
    best
}
