//! What the global and the local exact tests share.

use faer::Mat;
use moranspec_core::inference::{Alternative, Moments, Tail, Test};

use crate::data::columns;
use crate::inference::distributions::ratio::{
    Eigenvalue, LogTail, RatioShape, Saddlepoint, exact_tail, saddlepoint,
};
use crate::inference::global::test_or_nan;
use crate::linalg::{banded, dense};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

const NAN: f64 = f64::NAN;
const UNKNOWN_SHAPE: RatioShape =
    RatioShape { expectation: NAN, variance: NAN, skewness: NAN, kurtosis: NAN, min: NAN, max: NAN };

/// A statistic against its distribution under normal errors. What cannot be said of it is NaN.
#[derive(Clone, Copy, Debug)]
pub struct RatioTest {
    /// The statistic, with the normal approximation.
    pub normal: Test<f64>,
    /// Its moments and range.
    pub shape: RatioShape,
    /// Its exact tail.
    pub tail: LogTail,
    /// The p-value from that.
    pub p_exact: f64,
    /// The saddlepoint approximation.
    pub saddlepoint: Saddlepoint,
    /// The p-value from that.
    pub p_saddlepoint: f64,
}

impl RatioTest {
    pub(super) fn new(
        statistic: f64,
        shape: RatioShape,
        tail: LogTail,
        saddlepoint: Saddlepoint,
        alternative: Alternative,
    ) -> Self {
        let moments = Moments { expectation: shape.expectation, variance: shape.variance };
        Self {
            normal: test_or_nan(moments, statistic, Tail::Upper, alternative),
            shape,
            tail,
            p_exact: tail.p_value(alternative),
            saddlepoint,
            p_saddlepoint: alternative.normal_p_value(saddlepoint.z),
        }
    }

    /// A statistic that cannot vary.
    pub(super) fn untested(statistic: f64) -> Self {
        Self {
            normal: Test { statistic, expectation: NAN, variance: NAN, z: NAN, p_value: NAN },
            shape: UNKNOWN_SHAPE,
            tail: LogTail { side: Tail::Upper, log: NAN },
            p_exact: NAN,
            saddlepoint: Saddlepoint { z: NAN, omega: NAN, r: NAN, u: NAN, slope: NAN, steps: 0 },
            p_saddlepoint: NAN,
        }
    }

    /// Under correlated errors, given the [`CorrelatedErrors::eigenvalues`] at this `statistic`.
    pub(super) fn correlated(statistic: f64, eigenvalues: &[f64], alternative: Alternative) -> Self {
        let spectrum = each_once(eigenvalues);
        Self::new(
            statistic,
            UNKNOWN_SHAPE,
            exact_tail(&spectrum, 0.0),
            saddlepoint(&spectrum, 0.0),
            alternative,
        )
    }
}

pub(super) fn each_once(eigenvalues: &[f64]) -> Vec<Eigenvalue> {
    eigenvalues.iter().map(|&value| Eigenvalue { value, multiplicity: 1.0 }).collect()
}

/// Errors with a known covariance `LL'`, so that the residuals are `ML` times independent ones.
pub(super) struct CorrelatedErrors {
    /// `ML`.
    mixing: Mat<f64>,
}

impl CorrelatedErrors {
    /// `root` holds the columns of L.
    pub fn new(root: &[f64], basis: &[f64], units: usize) -> Result<Self> {
        Error::unless_length(units * units, root.len())?;
        let [root, basis] = [root, basis].map(|vectors| columns(vectors, units));
        Ok(Self { mixing: root - basis * (basis.transpose() * root) })
    }

    /// The falling eigenvalues of the form that is positive when `e'We / e'e` exceeds `observed`.
    pub fn eigenvalues(&self, run: &Run, graph: &Graph, observed: f64) -> Result<Vec<f64>> {
        let units = graph.len();
        let mut images = dense::zeros(units)?;
        for column in 0..units {
            let vector = self.mixing.col_as_slice(column);
            let lag = graph.symmetric_lag(vector);
            for (unit, entry) in images.col_as_slice_mut(column).iter_mut().enumerate() {
                *entry = lag[unit] - observed * vector[unit];
            }
        }
        banded::falling_values(run, self.mixing.transpose() * images)
    }
}
