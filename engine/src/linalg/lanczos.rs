//! The three-term Lanczos process, which keeps two vectors and nothing else.
//!
//! Without reorthogonalisation it repeats eigenvalues that it has found, which harms neither the
//! ends of a spectrum nor quadrature (Paige 1980; Greenbaum 1989).

use super::subspace::total;
use super::tridiagonal::Tridiagonal;
use super::{GaussRule, Recurrence, Subspace, SymmetricOperator};
use crate::Result;
use crate::data::squares;
use crate::runtime::{Lanes, vectorised};

/// A new vector shorter than this share of the operator's size is rounding error.
const BREAKDOWN: f64 = 1e-13;
/// The share of a centred vector's length that may lie along the constant.
const OFF_CENTRE: f64 = 1e-13;

/// One process in each lane of `V`.
pub struct Lanczos<'a, O, V> {
    operator: &'a O,
    subspace: Subspace<'a>,
    current: Vec<V>,
    previous: Vec<V>,
    /// The vectors are not normalised, which saves a pass; these are their lengths.
    length: V,
    previous_length: V,
    current_total: V,
    /// An estimate of the operator's size.
    size: V,
    /// What each lane has built so far.
    pub(super) matrices: Vec<Tridiagonal>,
}

/// The sums of a vector's entries and of their squares.
#[derive(Clone, Copy)]
struct VectorSums<V> {
    total: V,
    squares: V,
}

impl<V: Lanes> VectorSums<V> {
    /// Whether cancellation has left a mean that matters, as it does beside a large hub.
    fn is_off_centre(&self, units: usize) -> bool {
        let is_off = |lane| {
            self.total.lane(lane).powi(2) > OFF_CENTRE.powi(2) * units as f64 * self.squares.lane(lane)
        };
        (0..V::WIDTH).any(is_off)
    }
}

fn inverse<V: Lanes>(length: V) -> V {
    length.map(|length| if length > 0.0 { 1.0 / length } else { 0.0 })
}

impl<'a, O: SymmetricOperator, V: Lanes> Lanczos<'a, O, V> {
    /// Starts from the part of `start` that lies in `subspace`.
    pub fn new(operator: &'a O, subspace: Subspace<'a>, mut start: Vec<V>) -> Self {
        let zero = V::splat(0.0);
        subspace.project(&mut start);
        Self {
            operator,
            subspace,
            previous: vec![zero; start.len()],
            length: squares(&start).map(f64::sqrt),
            previous_length: zero,
            current_total: total(&start),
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
    ) -> Result<Vec<GaussRule>> {
        for step in 0..steps {
            if self.matrices.iter().all(Tridiagonal::is_complete) {
                break;
            }
            self.step();
            after_step(step)?;
        }
        Ok(self.matrices.iter().map(Tridiagonal::quadrature).collect())
    }

    /// `next = A q - β q_before - α q`, projected. Projecting comes last, or what rounding leaves
    /// outside the subspace would grow from step to step.
    pub fn step(&mut self) {
        let zero = V::splat(0.0);
        let scale = inverse(self.length);
        let back = zero - self.length * inverse(self.previous_length);
        let next = &mut self.previous;
        let product = self.operator.update(
            &self.current,
            next,
            Recurrence { product: scale, current: zero, previous: back },
        );
        let alpha = product.dot * scale;
        let along = alpha * scale;
        // The mean that `next` will have is known already, so centring needs no pass of its own.
        let mean = match self.subspace {
            Subspace::Centred => {
                (product.total - along * self.current_total) * V::splat(1.0 / next.len() as f64)
            }
            _ => zero,
        };
        let mut sums = orthogonalise(next, &self.current, along, mean);
        let mut removed = mean.map(f64::abs);
        if let Subspace::OrthogonalTo(_) = self.subspace {
            removed = sums.squares.map(f64::sqrt);
            self.subspace.project_with_total(next, sums.total);
            sums.squares = squares(next);
        } else if matches!(self.subspace, Subspace::Centred) && sums.is_off_centre(next.len()) {
            self.subspace.project_with_total(next, sums.total);
            sums = VectorSums { total: total(next), squares: squares(next) };
        }
        let beta = sums.squares.map(f64::sqrt);
        self.size = self.size.zip(alpha.map(f64::abs) + beta + removed, f64::max);
        let beta = beta.zip(self.size, |beta, size| if beta > BREAKDOWN * size { beta } else { 0.0 });
        for (lane, matrix) in self.matrices.iter_mut().enumerate() {
            matrix.push(alpha.lane(lane), beta.lane(lane));
        }
        std::mem::swap(&mut self.current, &mut self.previous);
        self.previous_length = self.length;
        self.length = beta;
        self.current_total = sums.total;
    }
}

/// Subtracts `along × current + mean` from `next`, and sums what is left.
fn orthogonalise<V: Lanes>(next: &mut [V], current: &[V], along: V, mean: V) -> VectorSums<V> {
    // Separate running sums let successive additions overlap.
    const UNROLL: usize = 8;
    let zero = V::splat(0.0);
    let (next, next_rest) = next.as_chunks_mut::<UNROLL>();
    let (current, current_rest) = current.as_chunks::<UNROLL>();
    let (squares, totals) = vectorised(
        #[inline(always)]
        || {
            let mut squares = [zero; UNROLL];
            let mut totals = [zero; UNROLL];
            for (next, current) in next.iter_mut().zip(current) {
                for k in 0..UNROLL {
                    let value = next[k] - along * current[k] - mean;
                    next[k] = value;
                    squares[k] += value * value;
                    totals[k] += value;
                }
            }
            (squares, totals)
        },
    );
    let mut sums = VectorSums { total: zero, squares: zero };
    for (next, &current) in next_rest.iter_mut().zip(current_rest) {
        *next = *next - along * current - mean;
        sums.squares += *next * *next;
        sums.total += *next;
    }
    squares.into_iter().for_each(|part| sums.squares += part);
    totals.into_iter().for_each(|part| sums.total += part);
    sums
}
