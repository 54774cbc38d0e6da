//! The three-term Lanczos process, which keeps two vectors and nothing else.
//!
//! Without reorthogonalisation it repeats eigenvalues that it has found, which harms neither the
//! ends of a spectrum nor quadrature (Paige 1980; Greenbaum 1989).

use super::operator::Symmetric;
use super::tridiagonal::Tridiagonal;
use crate::Result;
use crate::simd::{Lanes, vectorised};

/// A new vector shorter than this share of the operator's size is rounding error.
const BREAKDOWN: f64 = 1e-13;

/// One process in each lane of `V`.
pub struct Lanczos<'a, V> {
    operator: &'a Symmetric,
    current: Vec<V>,
    previous: Vec<V>,
    /// The vectors are not normalised, which saves a pass; these are their lengths.
    length: V,
    previous_length: V,
    current_total: V,
    size: V,
    /// What each lane has built so far.
    pub matrices: Vec<Tridiagonal>,
}

fn inverse<V: Lanes>(length: V) -> V {
    length.map(|length| if length > 0.0 { 1.0 / length } else { 0.0 })
}

impl<'a, V: Lanes> Lanczos<'a, V> {
    /// Starts from the part of `start` on which the operator acts.
    pub fn new(operator: &'a Symmetric, mut start: Vec<V>) -> Self {
        let zero = V::splat(0.0);
        operator.project(&mut start);
        Self {
            operator,
            previous: vec![zero; start.len()],
            length: start.iter().fold(zero, |sum, &value| sum + value * value).map(f64::sqrt),
            previous_length: zero,
            current_total: start.iter().fold(zero, |sum, &value| sum + value),
            current: start,
            size: zero,
            matrices: vec![Tridiagonal::default(); V::WIDTH],
        }
    }

    /// The current basis vector, of unit length.
    pub fn basis_vector(&self) -> impl Iterator<Item = V> {
        let scale = inverse(self.length);
        self.current.iter().map(move |&value| value * scale)
    }

    /// The Gauss rule of each lane after at most `steps` steps. `after_step` may stop the work.
    pub fn quadratures(
        mut self,
        steps: usize,
        after_step: impl Fn(usize) -> Result<()>,
    ) -> Result<Vec<Vec<(f64, f64)>>> {
        for step in 0..steps {
            if self.matrices.iter().all(Tridiagonal::is_complete) {
                break;
            }
            self.step();
            after_step(step)?;
        }
        Ok(self.matrices.iter().map(Tridiagonal::quadrature).collect())
    }

    /// `next = A q - β q_before - α q`, projected.
    pub fn step(&mut self) {
        let (zero, scale) = (V::splat(0.0), inverse(self.length));
        let back = zero - self.length * inverse(self.previous_length);
        let [dot, total] = self.operator.update(&self.current, &mut self.previous, [scale, zero, back]);
        let (alpha, along) = (dot * scale, dot * scale * scale);
        let share = if self.operator.is_centred() { 1.0 / self.current.len() as f64 } else { 0.0 };
        let mean = (total - along * self.current_total) * V::splat(share);
        let [squares, total] = orthogonalise(&mut self.previous, &self.current, along, mean);
        let beta = squares.map(f64::sqrt);
        self.size = self.size.zip(alpha.map(f64::abs) + beta + mean.map(f64::abs), f64::max);
        let beta = beta.zip(self.size, |beta, size| if beta > BREAKDOWN * size { beta } else { 0.0 });
        for (lane, matrix) in self.matrices.iter_mut().enumerate() {
            matrix.push(alpha.lane(lane), beta.lane(lane));
        }
        std::mem::swap(&mut self.current, &mut self.previous);
        (self.previous_length, self.length, self.current_total) = (self.length, beta, total);
    }
}

/// Subtracts `along × current + mean` from `next`; returns its sum of squares and its sum.
fn orthogonalise<V: Lanes>(next: &mut [V], current: &[V], along: V, mean: V) -> [V; 2] {
    const UNROLL: usize = 8;
    let zero = V::splat(0.0);
    let (squares, totals) = vectorised(
        #[inline(always)]
        || {
            let (mut squares, mut totals) = ([zero; UNROLL], [zero; UNROLL]);
            let ((next, next_rest), (current, current_rest)) =
                (next.as_chunks_mut::<UNROLL>(), current.as_chunks::<UNROLL>());
            for (next, current) in next.iter_mut().zip(current) {
                for k in 0..UNROLL {
                    let value = next[k] - along * current[k] - mean;
                    (next[k], squares[k], totals[k]) = (value, squares[k] + value * value, totals[k] + value);
                }
            }
            let mut rest = [zero; 2];
            for (next, &current) in next_rest.iter_mut().zip(current_rest) {
                *next = *next - along * current - mean;
                rest = [rest[0] + *next * *next, rest[1] + *next];
            }
            ((squares, rest[0]), (totals, rest[1]))
        },
    );
    [squares, totals].map(|(parts, rest)| parts.into_iter().fold(rest, |sum, part| sum + part))
}
