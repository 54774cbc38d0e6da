//! Least squares at any rho, from one QR decomposition of the data.

use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Col, Mat, Par};
use moranspec_core::Error as CoreError;

use super::model::{Dependence, Sample, has_unequal_rows, in_order};
use crate::linalg::Span;
use crate::runtime::memory;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// Residuals below this share of the response are rounding error.
const PERFECT: f64 = 1e-11;

pub struct Design {
    pub dependence: Dependence,
    /// The response less the offset, its lag, Z, and for an error model WZ. Rows are scaled.
    data: Mat<f64>,
    /// R of that, in which any combination of the columns has the same length.
    triangle: Mat<f64>,
    /// The columns of Z.
    width: usize,
    /// Those that are not aliased.
    pub kept: Vec<usize>,
    offset: Vec<f64>,
}

/// The fit at one rho. Its vectors and matrices are given as combinations of the data's columns.
pub struct LeastSquares {
    pub coefficients: Col<f64>,
    /// F.
    regressors: Mat<f64>,
    /// R⁻¹, where F = QR.
    pub inverse_root: Mat<f64>,
    /// e.
    residuals: Col<f64>,
    /// `e'e`.
    pub squares: f64,
    /// `e'v`, where e falls by v as rho rises.
    pub product: f64,
}

/// Where Z starts among the data's columns.
const FIRST: usize = 2;

impl Design {
    /// `graph` has the units in this `order`, and `roots` are the roots of their case weights.
    pub fn new(
        run: &Run,
        sample: &Sample,
        dependence: Dependence,
        graph: &Graph,
        order: &[u32],
        roots: &[f64],
    ) -> Result<Self> {
        let units = graph.len();
        let width = sample.row_sums_column() + 1 + sample.lagged_columns.len();
        let all = FIRST + if dependence == Dependence::Error { 2 * width } else { width };
        memory::require(32.0 * (all * (units + all)) as f64, "The regressors")?;
        let mut data = Mat::zeros(units, all);
        let mut write = |column: usize, values: &[f64]| {
            let slots = data.col_as_slice_mut(column).iter_mut();
            slots.zip(values.iter().zip(roots)).for_each(|(slot, (value, root))| *slot = value * root);
        };
        let response = in_order(sample.response, order, 0.0);
        let offset = in_order(sample.offset, order, 0.0);
        let rest: Vec<f64> =
            response.iter().zip(&offset).map(|(response, offset)| response - offset).collect();
        write(0, &rest);
        write(1, &graph.lag(if dependence == Dependence::Lag { &response } else { &rest }));
        for (column, values) in sample.design(graph, order).enumerate() {
            run.check()?;
            write(FIRST + column, &values);
            if dependence == Dependence::Error {
                write(FIRST + width + column, &graph.lag(&values));
            }
        }
        let (triangle, data) =
            run.detached((units * all * all) as f64, move || (data.qr().thin_R().to_owned(), data))?;
        if !triangle.squared_norm_l2().is_finite() {
            return Err(CoreError::Overflow.into());
        }
        let has_row_sums = sample.has_row_sums && has_unequal_rows(graph);
        let offered = (0..width).filter(|&column| has_row_sums || column != sample.row_sums_column());
        let mut span = Span::default();
        let kept: Vec<usize> =
            offered.filter(|column| span.add(triangle.col_as_slice(FIRST + column).to_vec())).collect();
        CoreError::unless_enough(kept.len() + 2 + usize::from(dependence != Dependence::None), units)?;
        let offset = offset.iter().zip(roots).map(|(offset, root)| offset * root).collect();
        let design = Self { dependence, data, triangle, width, kept, offset };
        design.require_imperfect(&design.at(0.0))?;
        Ok(design)
    }

    pub fn at(&self, rho: f64) -> LeastSquares {
        let all = self.triangle.ncols();
        let mut regressors = Mat::zeros(all, self.kept.len());
        let mut lags = regressors.clone();
        for (at, &column) in self.kept.iter().enumerate() {
            regressors[(FIRST + column, at)] = 1.0;
            if self.dependence == Dependence::Error {
                regressors[(FIRST + self.width + column, at)] = -rho;
                lags[(FIRST + self.width + column, at)] = 1.0;
            }
        }
        let target = Col::from_fn(all, |column| [1.0, -rho].get(column).copied().unwrap_or(0.0));
        let decomposed = (&self.triangle * &regressors).qr();
        let mut inverse_root = Mat::identity(self.kept.len(), self.kept.len());
        solve_upper_triangular_in_place(decomposed.thin_R(), inverse_root.as_mut(), Par::Seq);
        let coefficients =
            &inverse_root * (decomposed.compute_thin_Q().transpose() * (&self.triangle * &target));
        let residuals = target - &regressors * &coefficients;
        let slopes = Col::from_fn(all, |column| f64::from(column == 1)) - lags * &coefficients;
        let short = &self.triangle * &residuals;
        LeastSquares {
            squares: short.squared_norm_l2(),
            product: short.transpose() * (&self.triangle * &slopes),
            coefficients,
            regressors,
            inverse_root,
            residuals,
        }
    }

    pub fn require_imperfect(&self, fit: &LeastSquares) -> Result<()> {
        if fit.squares.sqrt() > PERFECT * self.triangle.col(0).norm_l2() {
            Ok(())
        } else {
            Err(Error::PerfectFit)
        }
    }

    pub fn residuals(&self, fit: &LeastSquares) -> Vec<f64> {
        (&self.data * &fit.residuals).iter().copied().collect()
    }

    /// Q.
    pub fn basis(&self, fit: &LeastSquares) -> Mat<f64> {
        &self.data * (&fit.regressors * &fit.inverse_root)
    }

    /// `Zb` plus the offset, in a lag model.
    pub fn mean(&self, fit: &LeastSquares) -> Vec<f64> {
        let explained = &self.data * (&fit.regressors * &fit.coefficients);
        explained.iter().zip(&self.offset).map(|(explained, offset)| explained + offset).collect()
    }
}
