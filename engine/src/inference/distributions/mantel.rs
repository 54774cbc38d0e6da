//! The exact moments of `Σ a_ij b_ij`, when the units of the matrix `b` are put in a random order
//! (Mantel 1967, Cancer Research 27, 209-220; with diagonals, Lee 2004, Environment and Planning A
//! 36, 1687-1703).
//!
//! Join counts and Lee's L are such sums: `a` comes from the weights, and `b` from the data.

use moranspec_core::inference::Moments;
use moranspec_core::sums::WeightSums;
use moranspec_core::{Error, Real};

/// The sums of a symmetric matrix. An *entry* lies off the diagonal, and a *row* is a sum of entries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MatrixSums {
    /// The number of rows.
    pub units: usize,
    /// The sum of the entries.
    pub total: f64,
    /// The sum of their squares.
    pub squares: f64,
    /// The sum of the squares of the rows.
    pub row_squares: f64,
    /// The sum of the diagonal.
    pub trace: f64,
    /// The sum of its squares.
    pub diagonal_squares: f64,
    /// The sum of its products with the rows.
    pub diagonal_rows: f64,
}

impl MatrixSums {
    /// Those of the symmetric part of the weights, among as many `units` as count.
    pub fn of_weights(sums: &WeightSums<f64>, units: usize) -> Self {
        let links = sums.without_diagonal();
        Self {
            units,
            total: links.s0,
            squares: 0.5 * links.s1,
            row_squares: 0.25 * links.s2,
            trace: sums.trace,
            diagonal_squares: sums.diagonal_squares,
            diagonal_rows: 0.5 * sums.diagonal_margins - sums.diagonal_squares,
        }
    }

    /// The sums once the entries and the diagonal have each lost their mean.
    fn centred(&self) -> Self {
        let n = self.units as f64;
        Self {
            units: self.units,
            total: 0.0,
            squares: self.squares - self.total.squared() / (n * (n - 1.0)),
            row_squares: self.row_squares - self.total.squared() / n,
            trace: 0.0,
            diagonal_squares: self.diagonal_squares - self.trace.squared() / n,
            diagonal_rows: self.diagonal_rows - self.trace * self.total / n,
        }
    }

    /// The sum of products of two entries that share one unit.
    fn bent(&self) -> f64 {
        self.row_squares - self.squares
    }

    /// The same for two entries that share none, if the entries sum to 0.
    fn apart(&self) -> f64 {
        2.0 * self.squares - 4.0 * self.row_squares
    }
}

/// The mean and variance over all orders of the units, of which there must be four.
pub fn moments(a: &MatrixSums, b: &MatrixSums) -> Result<Moments<f64>, Error> {
    Error::unless_length(a.units, b.units)?;
    Error::unless_enough(4, a.units)?;
    let n = a.units as f64;
    let pairs = n * (n - 1.0);
    let expectation = a.total * b.total / pairs + a.trace * b.trace / n;
    let magnitude = (a.squares + a.diagonal_squares) * (b.squares / pairs + b.diagonal_squares / n);
    // Centred matrices give the variance itself, and no square of the mean to subtract.
    let a = a.centred();
    let b = b.centred();
    let from_entries = 2.0 * a.squares * b.squares
        + (4.0 * a.bent() * b.bent() + a.apart() * b.apart() / (n - 3.0)) / (n - 2.0);
    let from_diagonal =
        a.diagonal_squares * b.diagonal_squares + 4.0 * a.diagonal_rows * b.diagonal_rows / (n - 2.0);
    Ok(Moments::cleaned(expectation, from_entries / pairs + from_diagonal / (n - 1.0), magnitude))
}
