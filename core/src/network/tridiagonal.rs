//! The ends of the spectrum of the tridiagonal matrix that Lanczos's method builds.

use crate::Error;
use crate::power::End;

/// The most steps of one search. A chain of n nodes, which is the hardest layout, takes about n.
pub const MOST_STEPS: usize = 512;
/// Bisection halves the whole range down to the last digit of an `f32`.
const HALVINGS: usize = 26;

/// A row of the matrix.
#[derive(Clone, Copy, Debug)]
struct Row {
    diagonal: f32,
    /// What joins it to the row above.
    beside: f32,
}

#[derive(Clone, Debug)]
pub struct Tridiagonal {
    rows: [Row; MOST_STEPS],
    length: usize,
    /// No eigenvalue is larger in size than three times this.
    pub largest_entry: f32,
}

impl Tridiagonal {
    pub const EMPTY: Self =
        Self { rows: [Row { diagonal: 0.0, beside: 0.0 }; MOST_STEPS], length: 0, largest_entry: 0.0 };

    pub fn clear(&mut self) {
        self.length = 0;
        self.largest_entry = 0.0;
    }

    pub fn push(&mut self, diagonal: f32, beside: f32) -> Result<(), Error> {
        *self.rows.get_mut(self.length).ok_or(Error::Full { capacity: MOST_STEPS })? =
            Row { diagonal, beside };
        self.length += 1;
        self.largest_entry = self.largest_entry.max(diagonal.abs()).max(beside);
        Ok(())
    }

    fn rows(&self) -> &[Row] {
        self.rows.get(..self.length).unwrap_or(&[])
    }

    /// The eigenvalue at an `end`.
    pub fn eigenvalue(&self, end: End) -> f32 {
        let wanted = if end == End::Smallest { 1 } else { self.length };
        let mut high = 3.0 * self.largest_entry;
        let mut low = -high;
        for _ in 0..HALVINGS {
            let middle = 0.5 * (low + high);
            *if self.count_below(middle) >= wanted { &mut high } else { &mut low } = middle;
        }
        0.5 * (low + high)
    }

    /// By Sylvester's law, the number of negative pivots.
    #[inline(never)]
    fn count_below(&self, value: f32) -> usize {
        let mut pivot = 1.0;
        let is_negative = |row: &&Row| {
            pivot = row.diagonal - value - row.beside * (row.beside / pivot);
            pivot < 0.0
        };
        self.rows().iter().filter(is_negative).count()
    }

    /// Whether less than this `share` of the first vector's square can lie in eigenvectors beyond `value`,
    /// where the next row would be joined by `beside`.
    ///
    /// The share is at most 1 / Σ p², over Lanczos's polynomials p at that value: the inequality of
    /// Chebyshev, Markov and Stieltjes.
    pub fn rules_out(&self, value: f32, share: f32, beside: f32) -> bool {
        let mut polynomial = 1.0;
        let mut previous = 0.0;
        let mut squares = 1.0;
        let below = self.rows().iter().skip(1).map(|row| row.beside).chain([beside]);
        self.rows().iter().zip(below).any(|(row, below)| {
            let next = ((value - row.diagonal) * polynomial - row.beside * previous) / below;
            previous = polynomial;
            polynomial = next;
            squares += next * next;
            squares * share >= 1.0
        })
    }
}
