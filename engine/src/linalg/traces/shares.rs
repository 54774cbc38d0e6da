//! How a variable's variance is shared among the modes of a score.

use crate::data::{Interval, Variable, dot};
use crate::linalg::dense::{self, eigenspaces};
use crate::linalg::{GaussNode, GaussRule, Lanczos, Subspace, SymmetricOperator};
use crate::runtime::{Lanes, Narrow, Stream, Wide};
use crate::{Result, Run};

/// Up to this many units, single eigenvalues matter, and more steps and probes are cheap.
const SMALL: usize = 10_000;
/// The Lanczos steps for small maps and for large ones, which resolve cumulative shares to about 0.01.
const SMALL_STEPS: usize = 800;
const LARGE_STEPS: usize = 220;

/// An eigenvalue, or a band of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Share {
    /// The score of the variable's part that lies here.
    pub value: f64,
    /// That part's share of the variance.
    pub share: f64,
    /// The share that noise would have on average.
    pub noise: f64,
    /// The ends of the band.
    pub span: Interval,
}

/// One share for each distinct eigenvalue, rising. `variable` must lie in `subspace`.
pub fn by_mode(
    run: &Run,
    operator: &impl SymmetricOperator,
    subspace: Subspace,
    variable: &Variable,
) -> Result<Vec<Share>> {
    let modes = dense::modes(run, operator, subspace)?;
    let share = |vector| dot(vector, &variable.values).powi(2) / variable.squares();
    let shares: Vec<f64> = modes.vectors.chunks(operator.units()).map(share).collect();
    let pooled = eigenspaces(&modes.values).into_iter().map(|space| {
        let value = modes.values[space.clone()].iter().sum::<f64>() / space.len() as f64;
        let noise = space.len() as f64 / shares.len() as f64;
        Share {
            value,
            share: shares[space].iter().sum(),
            noise,
            span: Interval { lower: value, upper: value },
        }
    });
    Ok(pooled.collect())
}

/// Shares in `bands` bands of equal width, by Lanczos quadrature, in memory linear in the links.
///
/// A Gauss rule has the exact first moment, so the shares still average to the statistic.
pub fn by_band(
    run: &Run,
    operator: &impl SymmetricOperator,
    subspace: Subspace,
    variable: &Variable,
    bands: usize,
) -> Result<Vec<Share>> {
    let rules = if operator.units() <= SMALL {
        quadratures::<Wide>(run, operator, subspace, variable, SMALL_STEPS)?
    } else {
        quadratures::<Narrow>(run, operator, subspace, variable, LARGE_STEPS)?
    };
    let nodes = || rules.iter().flatten().map(|node| node.value);
    let low = nodes().fold(f64::MAX, f64::min);
    let high = nodes().fold(f64::MIN, f64::max);
    let width = (high - low) / bands as f64;
    // The nudge keeps all copies of an eigenvalue that lies on an edge in the same band.
    let band_of = |node: f64| (((node - low) / width + 1e-9) as usize).min(bands - 1);
    let edge = |band: usize| low + width * band as f64;
    let mut shares: Vec<Share> = (0..bands)
        .map(|band| Share { span: Interval { lower: edge(band), upper: edge(band + 1) }, ..Share::default() })
        .collect();
    for &GaussNode { value, weight } in &rules[0] {
        shares[band_of(value)].share += weight;
        shares[band_of(value)].value += weight * value;
    }
    for &GaussNode { value, weight } in rules[1..].iter().flatten() {
        shares[band_of(value)].noise += weight / (rules.len() - 1) as f64;
    }
    for band in &mut shares {
        band.value = if band.share > 1e-200 {
            band.value / band.share
        } else {
            0.5 * (band.span.lower + band.span.upper)
        };
    }
    Ok(shares)
}

/// The Gauss rule of the variable, and then those of random probes, which find the ends of the
/// spectrum and what noise would give.
fn quadratures<V: Lanes>(
    run: &Run,
    operator: &impl SymmetricOperator,
    subspace: Subspace,
    variable: &Variable,
    steps: usize,
) -> Result<Vec<GaussRule>> {
    let mut stream = Stream::new(0, 1);
    let start = variable
        .values
        .iter()
        .map(|&x| V::from_fn(|lane| if lane == 0 { x } else { stream.uniform() - 0.5 }));
    Lanczos::new(operator, subspace, start.collect())
        .quadratures(steps, |step| run.report(step as f64 / steps as f64))
}
