//! Products with sparse weights, and conjugate gradients, in several lanes at once.

use crate::data::squares;
use crate::runtime::{Lanes, Solver, vectorised};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// The residual that is left, relative to the right-hand side.
const TOLERANCE: f64 = 1e-11;
const MOST_STEPS: usize = 50_000;

/// Writes `finish(unit, lag)` for each unit, with its entry of `Wx`.
pub fn lag_into<V: Lanes>(graph: &Graph, x: &[V], result: &mut Vec<V>, finish: impl Fn(usize, V) -> V) {
    result.resize(x.len(), V::splat(0.0));
    vectorised(
        #[inline(always)]
        || {
            for (unit, slot) in result.iter_mut().enumerate() {
                let mut lag = V::splat(0.0);
                for (other, weight) in graph.row(unit) {
                    lag += x[other] * V::splat(weight);
                }
                *slot = finish(unit, lag);
            }
        },
    );
}

/// Multiplies `vector` by the inverse of a positive definite matrix, which `multiply` applies.
pub fn solve<V: Lanes>(
    run: &Run,
    vector: &mut [V],
    mut multiply: impl FnMut(&[V], &mut Vec<V>),
) -> Result<()> {
    let ratio =
        |above: V, below: V| above.zip(below, |above, below| if below > 0.0 { above / below } else { 0.0 });
    let mut residual = vector.to_vec();
    let mut direction = residual.clone();
    let mut image = Vec::new();
    vector.fill(V::splat(0.0));
    let mut size = squares(&residual);
    let allowed = size * V::splat(TOLERANCE * TOLERANCE);
    for _ in 0..MOST_STEPS {
        if (0..V::WIDTH).all(|lane| size.lane(lane) <= allowed.lane(lane)) {
            return Ok(());
        }
        run.check()?;
        multiply(&direction, &mut image);
        let curvature = direction.iter().zip(&image).fold(V::splat(0.0), |sum, (&a, &b)| sum + a * b);
        let step = ratio(size, curvature);
        vector.iter_mut().zip(&direction).for_each(|(value, &direction)| *value += step * direction);
        residual.iter_mut().zip(&image).for_each(|(value, &image)| *value = *value - step * image);
        let last_size = std::mem::replace(&mut size, squares(&residual));
        let kept = ratio(size, last_size);
        direction.iter_mut().zip(&residual).for_each(|(value, &residual)| *value = residual + kept * *value);
    }
    Err(Error::Solver(Solver::Iteration))
}
