//! The eigenvalues of a dense symmetric matrix, by way of a band (Bischof, Lang and Sun 2000).
//!
//! A direct reduction to three diagonals reads the whole matrix once for each column. This one reads it
//! twice for each 32, and can be interrupted. Every reflection is `I - vv'`.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::tridiagonal::Tridiagonal;
use crate::runtime::{ExtraWide, Lanes, vectorised};
use crate::{Result, Run};

const BAND: usize = ExtraWide::WIDTH;
/// Below this squared length, a vector is left as it is, since its square has lost its digits.
const NEGLIGIBLE: f64 = 1e-290;

/// The falling eigenvalues of a symmetric `matrix`.
pub fn falling_values(run: &Run, mut matrix: Mat<f64>) -> Result<Vec<f64>> {
    let units = matrix.nrows();
    for first in (0..units.saturating_sub(BAND + 1)).step_by(BAND) {
        clear_panel(&mut matrix, first);
        run.report(1.0 - (1.0 - first as f64 / units as f64).powi(3))?;
    }
    let mut band = Band::of(&matrix);
    for column in 0..units {
        vectorised(
            #[inline(always)]
            || band.clear_column(column, units),
        );
        run.check()?;
    }
    let along =
        |offset: usize| (0..units).map(|column| band.entries[Band::place(column + offset, column)]).collect();
    Ok(Tridiagonal::new(along(0), along(1)).quadrature().iter().rev().map(|node| node.value).collect())
}

/// The inner product, in an order that suits vector instructions.
#[inline(always)]
fn product(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest
}

/// Reflects `vector` onto its first axis, and leaves the v that does so in `householder`.
#[inline(always)]
fn find_householder(vector: &mut [f64], householder: &mut [f64]) {
    let squares = product(vector, vector);
    let length = squares.sqrt().copysign(vector[0]);
    let scale = if squares < NEGLIGIBLE { 0.0 } else { 1.0 / (squares + length * vector[0]).sqrt() };
    vector[0] += length;
    for (entry, value) in householder.iter_mut().zip(&mut *vector) {
        *entry = scale * std::mem::take(value);
    }
    vector[0] = -length;
}

#[inline(always)]
fn reflect(vector: &mut [f64], householder: &[f64]) {
    let along = product(vector, householder);
    for (value, entry) in vector.iter_mut().zip(householder) {
        *value -= along * entry;
    }
}

/// Clears what lies below the band in the columns from `first`, and updates the lower right of the matrix.
fn clear_panel(matrix: &mut Mat<f64>, first: usize) {
    let top = first + BAND;
    let rows = matrix.nrows() - top;
    let mut householders = Mat::zeros(rows, BAND);
    vectorised(
        #[inline(always)]
        || {
            for step in 0..BAND.min(rows) {
                let householder = &mut householders.col_as_slice_mut(step)[step..];
                find_householder(&mut matrix.col_as_slice_mut(first + step)[top + step..], householder);
                for column in first + step + 1..top {
                    reflect(&mut matrix.col_as_slice_mut(column)[top + step..], householder);
                }
            }
        },
    );
    // The reflections together are `I - Y T Y'`, for the Householder vectors Y and a triangular T.
    let overlaps = householders.transpose() * &householders;
    let mut triangle = Mat::<f64>::identity(BAND, BAND);
    for column in 1..BAND {
        for row in 0..column {
            triangle[(row, column)] =
                -(row..column).map(|k| triangle[(row, k)] * overlaps[(k, column)]).sum::<f64>();
        }
    }
    let scaled = &householders * triangle;
    let images = matrix.get(top.., top..) * &scaled;
    let partners = &images - &householders * (scaled.transpose() * &images * 0.5);
    let joined = |left: &Mat<f64>, right: &Mat<f64>| {
        Mat::from_fn(
            rows,
            2 * BAND,
            |row, column| if column < BAND { left } else { right }[(row, column % BAND)],
        )
    };
    let (left, right) = (joined(&householders, &partners), joined(&partners, &householders));
    matmul(matrix.get_mut(top.., top..), Accum::Add, left, right.transpose(), -1.0, Par::Seq);
}

/// Each column from `BAND` above the diagonal to twice that below, with zeros beyond the matrix.
struct Band {
    entries: Vec<f64>,
}

impl Band {
    #[inline(always)]
    fn place(row: usize, column: usize) -> usize {
        3 * BAND * column + BAND + row - column
    }

    /// From the lower band of `matrix`.
    fn of(matrix: &Mat<f64>) -> Self {
        let units = matrix.nrows();
        let mut entries = vec![0.0; 3 * BAND * (units + 2 * BAND)];
        for column in 0..units {
            for row in column..units.min(column + BAND + 1) {
                entries[Self::place(row, column)] = matrix[(row, column)];
                entries[Self::place(column, row)] = matrix[(row, column)];
            }
        }
        Self { entries }
    }

    #[inline(always)]
    fn piece(&mut self, row: usize, column: usize) -> &mut [f64] {
        &mut self.entries[Self::place(row, column)..][..BAND]
    }

    /// The square block that starts at `row` and `column`, times `vector`.
    #[inline(always)]
    fn times(&mut self, row: usize, column: usize, vector: &ExtraWide) -> ExtraWide {
        let mut image = ExtraWide::splat(0.0);
        for offset in 0..BAND {
            let piece = self.piece(row, column + offset);
            image += ExtraWide::from_fn(|lane| piece[lane]) * ExtraWide::splat(vector.0[offset]);
        }
        image
    }

    #[inline(always)]
    fn subtract(&mut self, row: usize, column: usize, change: ExtraWide) {
        for (entry, change) in self.piece(row, column).iter_mut().zip(change.0) {
            *entry -= change;
        }
    }

    /// Leaves one entry below the diagonal in `column`, and chases the bulge that this makes off the end.
    #[inline(always)]
    fn clear_column(&mut self, column: usize, units: usize) {
        let mut householder = ExtraWide::splat(0.0);
        find_householder(self.piece(column + 1, column), &mut householder.0);
        for top in (column + 1..units).step_by(BAND) {
            // The last chase kept only the lower copy of what is now the block's last row.
            let last = top + BAND - 1;
            for other in top..last {
                self.entries[Self::place(other, last)] = self.entries[Self::place(last, other)];
            }
            let image = self.times(top, top, &householder);
            let partner = image - householder * ExtraWide::splat(0.5 * product(&image.0, &householder.0));
            let below = self.times(top + BAND, top, &householder);
            for offset in 0..BAND {
                let own = ExtraWide::splat(householder.0[offset]);
                self.subtract(
                    top,
                    top + offset,
                    partner * own + householder * ExtraWide::splat(partner.0[offset]),
                );
                self.subtract(top + BAND, top + offset, below * own);
            }
            find_householder(self.piece(top + BAND, top), &mut householder.0);
            for offset in 1..BAND {
                reflect(self.piece(top + BAND, top + offset), &householder.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use faer::Side;

    use super::*;
    use crate::runtime::Stream;

    #[test]
    fn the_values_are_those_of_a_direct_reduction() {
        let mut stream = Stream::new(1, 0);
        for units in [1, 2, 5, 33, 34, 35, 66, 150] {
            let random = Mat::from_fn(units, units, |_, _| stream.normal());
            let star = Mat::from_fn(units, units, |row, column| f64::from((row == 0) != (column == 0)));
            let diagonal =
                Mat::from_fn(units, units, |row, column| f64::from(row == column) * (row % 3) as f64);
            for matrix in [&random + random.transpose(), star, diagonal] {
                let direct = matrix.self_adjoint_eigen(Side::Lower).unwrap();
                let found = falling_values(&Run::new(1), matrix).unwrap();
                assert_eq!(found.len(), units);
                for (found, direct) in found.iter().rev().zip(direct.S().column_vector().iter()) {
                    assert!((found - direct).abs() < 1e-11, "{units} {found} {direct}");
                }
            }
        }
    }
}
