//! Solutions of `Ax = b` and `A'x = b` for `A = I - rho W`, with any weights.
//!
//! | method | runs for |
//! |---|---|
//! | `Factor` | weights whose sparse Cholesky factor is affordable, judged by its size and not by the clock |
//! | `Iteration` | the rest, by conjugate gradients |
//!
//! Either works on the symmetric matrix that is similar to A if there is one, and otherwise on A'A.

use super::conjugate::{self, lag_into};
use super::factor::{Analysis, Factor};
use crate::runtime::{Choice, Lanes};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// A fit takes about ten factors.
const AFFORDABLE_SECONDS: f64 = 12.0;
/// A change of scale that spans more than this would cost too many digits.
const WIDEST_SCALES: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SolveMethod {
    Factor,
    Iteration,
}

/// Which of a matrix and its transpose is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    Plain,
    Transposed,
}

/// `W = D⁻¹SD`.
struct Similar {
    symmetric: Graph<'static>,
    scales: Vec<f64>,
}

pub struct Resolvent {
    pub graph: Graph<'static>,
    transposed: Graph<'static>,
    similar: Option<Similar>,
    analysis: Option<Analysis>,
    rho: f64,
    factor: Option<Factor>,
}

impl Similar {
    fn of(graph: &Graph) -> Result<Option<Self>> {
        let symmetric = match graph.similar() {
            Err(Error::NoSimilarMatrix { .. }) => return Ok(None),
            found => found?,
        };
        let mut scales = vec![0.0; graph.len()];
        let mut waiting = Vec::new();
        for start in 0..graph.len() {
            if scales[start] == 0.0 {
                scales[start] = 1.0;
                waiting.push(start);
            }
            while let Some(unit) = waiting.pop() {
                for ((other, weight), (_, entry)) in graph.row(unit).zip(symmetric.row(unit)) {
                    if scales[other] == 0.0 && entry != 0.0 {
                        scales[other] = scales[unit] * weight / entry;
                        if !(WIDEST_SCALES.recip()..WIDEST_SCALES).contains(&scales[other]) {
                            return Ok(None);
                        }
                        waiting.push(other);
                    }
                }
            }
        }
        Ok(Some(Self { symmetric, scales }))
    }
}

impl Resolvent {
    /// Prepares for many values of rho. [`set`](Self::set) must give one before anything is solved.
    pub fn new(run: &Run, graph: Graph<'static>) -> Result<Self> {
        let similar = Similar::of(&graph)?;
        let analysis = match &similar {
            Some(similar) => Some(Analysis::of_symmetric(run, &similar.symmetric)?),
            None => Analysis::of_square(run, &graph)?,
        };
        let factor = Choice {
            method: SolveMethod::Factor,
            can_serve: analysis.is_some(),
            is_quickest: analysis
                .as_ref()
                .is_some_and(|analysis| analysis.expected_seconds() <= AFFORDABLE_SECONDS),
        };
        let method = run.methods.using(run.methods.choose(&[factor], SolveMethod::Iteration));
        let analysis = analysis.filter(|_| method == SolveMethod::Factor);
        analysis.as_ref().map(Analysis::require_room).transpose()?;
        Ok(Self { transposed: graph.transposed()?, graph, similar, analysis, rho: f64::NAN, factor: None })
    }

    /// The symmetric matrix with the eigenvalues of W, if there is one.
    pub fn symmetric(&self) -> Option<&Graph<'static>> {
        self.similar.as_ref().map(|similar| &similar.symmetric)
    }

    pub fn is_factorised(&self) -> bool {
        self.analysis.is_some()
    }

    pub fn weights(&self, orientation: Orientation) -> &Graph<'static> {
        if orientation == Orientation::Plain { &self.graph } else { &self.transposed }
    }

    /// Moves to a `rho` within the valid interval, and gives `log det A` if that comes with it.
    pub fn set(&mut self, run: &Run, rho: f64) -> Result<Option<f64>> {
        if let Some(analysis) = self.analysis.as_ref().filter(|_| rho != self.rho) {
            let values = self.factor.take().map_or(Vec::new(), |factor| factor.values);
            self.factor = Some(analysis.factorise(run, rho, values)?.ok_or(Error::Singular { rho })?);
        }
        self.rho = rho;
        Ok(self.factor.as_ref().map(Factor::log_determinant))
    }

    /// Multiplies `vector` by the inverse of A or of A'.
    pub fn solve<V: Lanes>(
        &self,
        run: &Run,
        orientation: Orientation,
        vector: &mut Vec<V>,
        scratch: &mut Vec<V>,
    ) -> Result<()> {
        if let Some(Similar { scales, .. }) = &self.similar {
            let rescale = |vector: &mut [V], when: Orientation| {
                for (value, &scale) in vector.iter_mut().zip(scales) {
                    *value = *value * V::splat(if orientation == when { scale } else { scale.recip() });
                }
            };
            rescale(vector, Orientation::Plain);
            self.solve_definite(run, vector, scratch)?;
            rescale(vector, Orientation::Transposed);
        } else if orientation == Orientation::Plain {
            self.difference(&self.transposed, vector, scratch);
            std::mem::swap(vector, scratch);
            self.solve_definite(run, vector, scratch)?;
        } else {
            self.solve_definite(run, vector, scratch)?;
            self.difference(&self.graph, vector, scratch);
            std::mem::swap(vector, scratch);
        }
        Ok(())
    }

    /// Writes `x` less rho times its lag by this `graph`.
    pub fn difference<V: Lanes>(&self, graph: &Graph, x: &[V], result: &mut Vec<V>) {
        lag_into(
            graph,
            x,
            result,
            #[inline(always)]
            |unit, lag| x[unit] - V::splat(self.rho) * lag,
        );
    }

    fn solve_definite<V: Lanes>(&self, run: &Run, vector: &mut [V], scratch: &mut Vec<V>) -> Result<()> {
        match (&self.factor, self.symmetric()) {
            (Some(factor), _) => {
                factor.solve(vector, scratch);
                run.check()
            }
            (None, Some(symmetric)) => {
                conjugate::solve(run, vector, |x, image| self.difference(symmetric, x, image))
            }
            (None, None) => conjugate::solve(run, vector, |x, image| {
                self.difference(&self.graph, x, scratch);
                self.difference(&self.transposed, scratch, image);
            }),
        }
    }
}
