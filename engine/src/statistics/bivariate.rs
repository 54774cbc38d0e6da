//! Scores of two centred variables: the bivariate Moran of Anselin, Syabri and Smirnov (2002), and
//! Lee's L (Lee 2001, Journal of Geographical Systems 3, 369-385).
//!
//! Their null is that the pairs of values lie at random. It is not that the variables are unrelated,
//! which `analyses::association` tests.

use moranspec_core::Real;
use moranspec_core::inference::Moments;

use crate::Result;
use crate::inference::distributions::mantel::{self, MatrixSums};
use crate::inference::global::{DataSums, GlobalStatistic, MapSize};
use crate::weights::LinkForm;

/// The units in which two centred variables are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scaling {
    /// Their standard deviations.
    Standardised,
    /// Their own.
    Centred,
}

/// `Σ w_ij x_i y_j / Σ x_i²`: the slope of the lag of y on x. It has a permutation test only.
#[derive(Clone, Copy, Debug)]
pub struct BivariateMoran(pub Scaling);

pub(super) fn squares_of(data: &DataSums) -> Squares {
    Squares { x: data.own.spread.squares, y: data.other.spread.squares }
}

impl GlobalStatistic for BivariateMoran {
    fn form(&self) -> LinkForm {
        LinkForm::Cross
    }

    fn score(&self, link_sum: f64, _size: MapSize, data: &DataSums) -> Result<f64> {
        let ratio_of_units = match self.0 {
            Scaling::Standardised => 1.0,
            Scaling::Centred => data.other.standard_deviation() / data.own.standard_deviation(),
        };
        Ok(squares_of(data).standardise(link_sum) * ratio_of_units)
    }
}

/// The sums of squares of the two variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Squares {
    /// `Σ x²`.
    pub x: f64,
    /// `Σ y²`.
    pub y: f64,
}

impl Squares {
    /// What a sum of products of x and y would be if both had length 1. Of `Σ x_i y_i` this is
    /// Pearson's correlation, and of `Σ w_ij x_i y_j` the bivariate Moran.
    pub fn standardise(self, products: f64) -> f64 {
        products / Real::sqrt(self.x * self.y)
    }

    /// Lee's L, from the sum of the products of the two lags. `row_squares` is the sum of the squared
    /// row sums of the weights. With 1 for it and one unit's product, this is that unit's L.
    pub fn lee(self, lag_products: f64, units: f64, row_squares: f64) -> f64 {
        units / row_squares * self.standardise(lag_products)
    }

    /// The exact moments of L when the pairs of values are shuffled. `overlaps` holds the sums of
    /// `W'W`; `products` is `Σ x_i y_i`, and `squared_products` is `Σ x_i² y_i²`.
    pub fn lee_moments(
        self,
        overlaps: &MatrixSums,
        products: f64,
        squared_products: f64,
    ) -> Result<Moments<f64>> {
        // The matrix `(x_i y_j + x_j y_i) / 2`, each whole row of which sums to 0.
        let data = MatrixSums {
            units: overlaps.units,
            total: -products,
            squares: 0.5 * (self.x * self.y + products.squared()) - squared_products,
            row_squares: squared_products,
            trace: products,
            diagonal_squares: squared_products,
            diagonal_rows: -squared_products,
        };
        let Moments { expectation, variance } = mantel::moments(overlaps, &data)?;
        let scale = self.lee(1.0, overlaps.units as f64, overlaps.total + overlaps.trace);
        Ok(Moments { expectation: scale * expectation, variance: scale.squared() * variance })
    }
}
