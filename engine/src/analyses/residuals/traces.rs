//! The traces on which the moments of a residual I depend.

use faer::Mat;
use moranspec_core::inference::Moments;
use moranspec_core::sums::WeightSums;
use moranspec_core::{Error as CoreError, Real, moran};

use crate::Result;
use crate::data::{Groups, columns, dot};
use crate::weights::{Graph, Weights};

/// The sum of the products of the entries of two square matrices.
fn inner(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    (0..a.ncols()).map(|column| dot(a.col_as_slice(column), b.col_as_slice(column))).sum()
}

/// The traces for residuals with covariance `I - FF'`, where F holds the `fitted` vectors. They follow
/// from `AF`, so the cost is one sparse product for each vector.
pub(super) fn traces(graph: &Graph, sums: &WeightSums<f64>, fitted: &[f64]) -> ResidualTraces {
    let units = graph.len();
    let mut images = Vec::with_capacity(fitted.len());
    for vector in fitted.chunks_exact(units) {
        images.extend(graph.symmetric_lag(vector));
    }
    let vectors = columns(fitted, units);
    let overlaps = vectors.transpose() * vectors;
    let within = vectors.transpose() * columns(&images, units);
    let used = dot(fitted, fitted);
    let taken = dot(fitted, &images);
    ResidualTraces {
        covariance: units as f64 - used,
        squared_covariance: units as f64 - 2.0 * used + inner(&overlaps, &overlaps),
        product: sums.trace - taken,
        product_with_square: sums.trace - 2.0 * taken + inner(&overlaps, &within),
        squared_product: 0.5 * sums.s1 - 2.0 * dot(&images, &images) + inner(&within, &within),
    }
}

/// As [`traces`], where a constant in each of the `groups` is fitted too. No link joins two of them, and the
/// `fitted` vectors are centred in each.
pub(super) fn traces_within(
    graph: &Graph,
    sums: &WeightSums<f64>,
    fitted: &[f64],
    groups: &Groups,
) -> ResidualTraces {
    let mut found = traces(graph, sums, fitted);
    // A group's constant has these as its image, on that group.
    let totals = graph.symmetric_lag(&vec![1.0; graph.len()]);
    for members in groups.each() {
        let count = members.len() as f64;
        let along = |vector: &[f64]| {
            members.iter().map(|&unit| totals[unit as usize] * vector[unit as usize]).sum::<f64>()
        };
        let taken = members.iter().map(|&unit| totals[unit as usize]).sum::<f64>() / count;
        let crossed: f64 = fitted.chunks_exact(graph.len()).map(|vector| along(vector).powi(2)).sum();
        found.covariance -= 1.0;
        found.squared_covariance -= 1.0;
        found.product -= taken;
        found.product_with_square -= taken;
        found.squared_product += taken * taken + 2.0 * (crossed - along(&totals)) / count;
    }
    found
}

/// The moments of I for least-squares residuals with `freedom` degrees of freedom, from the
/// traces of `MA` and `(MA)²`, where M makes residuals and A is the symmetric part of W
/// (Cliff and Ord 1981, ch. 8).
pub fn residual_moments(
    sums: &WeightSums<f64>,
    freedom: usize,
    trace: f64,
    trace_of_square: f64,
) -> Result<Moments<f64>> {
    sums.require_links()?;
    CoreError::unless_enough(2, freedom)?;
    let traces = ResidualTraces {
        covariance: freedom as f64,
        squared_covariance: freedom as f64,
        product: trace,
        product_with_square: trace,
        squared_product: trace_of_square,
    };
    Ok(traces.moments(sums))
}

/// Traces of the covariance S of some residuals, and of the symmetric part A of the weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ResidualTraces {
    /// Of S.
    pub covariance: f64,
    /// Of `SS`.
    pub squared_covariance: f64,
    /// Of `AS`.
    pub product: f64,
    /// Of `ASS`.
    pub product_with_square: f64,
    /// Of `ASAS`.
    pub squared_product: f64,
}

impl ResidualTraces {
    /// The moments of I for normal residuals. They are exact if S is a projection, and hold to first
    /// order for the residuals of a penalised fit.
    pub fn moments(&self, sums: &WeightSums<f64>) -> Moments<f64> {
        let scale = moran::scale(sums);
        let mean = self.product / self.covariance;
        let factor = 2.0 * scale.squared() / (self.covariance.squared() + 2.0 * self.squared_covariance);
        let spread =
            self.squared_product - mean * (2.0 * self.product_with_square - mean * self.squared_covariance);
        Moments::cleaned(scale * mean, factor * spread, factor * sums.s1)
    }
}
