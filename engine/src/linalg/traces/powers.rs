//! The traces of the first powers of a sparse matrix, and quadrature rules that share them.
//!
//! Projecting a unit vector q out of a matrix B multiplies `det(I - xB)` by `Σ x^j q'B^j q`. So what each
//! trace loses follows from the moments `q'B^j q`, by Newton's identities. Taking out one unit after
//! another gives the whole traces, from walks that stay among the later units. Hubs go first, so that
//! no other walk passes through them.

use crate::data::dot;
use crate::linalg::tridiagonal::Tridiagonal;
use crate::linalg::{GaussNode, GaussRule, Subspace};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// The products taken from each vector, and the nodes of the Gauss rule.
const DEPTH: usize = 4;
const HIGHEST: usize = 2 * DEPTH;
/// A unit with this many times the mean number of links is a hub.
const HUB: usize = 4;
/// A spectrum has no more distinct values when a polynomial's norm cancels to this share of its terms.
const BREAKDOWN: f64 = 1e-12;
const BLOCK_UNITS: usize = 1024;

/// A number for each power from 0.
type ByPower = [f64; HIGHEST + 1];

/// The traces of the powers of a symmetric matrix within a subspace.
#[derive(Clone, Copy, Debug)]
pub struct PowerTraces {
    /// Those of the matrix over `size`.
    traces: ByPower,
    /// A bound on the size of every eigenvalue.
    size: f64,
}

impl PowerTraces {
    /// Those of a symmetric `graph`, among vectors orthogonal to an orthonormal `basis`.
    pub fn of(run: &Run, graph: &Graph, basis: &[f64]) -> Result<Self> {
        let units = graph.len();
        let size = graph.largest_row();
        let ranked = hubs_first(graph, 1.0 / size)?;
        let trace_block = |walks: &mut Walks, block: usize| {
            let mut traces = [0.0; HIGHEST + 1];
            for unit in block * BLOCK_UNITS..units.min((block + 1) * BLOCK_UNITS) {
                add(&mut traces, 1.0, &share_of_traces(&walks.moments(&ranked, unit)));
                if unit % 16 == 0 {
                    run.check()?;
                }
            }
            Ok(traces)
        };
        let cost = 100.0 * graph.links() as f64;
        let mut traces = [0.0; HIGHEST + 1];
        for block in run.blocks(units.div_ceil(BLOCK_UNITS), cost, || Walks::new(units), trace_block)? {
            add(&mut traces, 1.0, &block);
        }
        for (count, vector) in basis.chunks_exact(units).enumerate() {
            let moments =
                vector_moments(graph, size, Subspace::OrthogonalTo(&basis[..count * units]), vector);
            add(&mut traces, -1.0, &share_of_traces(&moments));
            run.check()?;
        }
        Ok(Self { traces, size })
    }

    /// The mean eigenvalue.
    pub fn mean(&self) -> f64 {
        self.size * self.traces[1] / self.traces[0]
    }

    /// The Gauss rule, whose weights count eigenvalues. It understates both tails.
    pub fn inner_rule(&self) -> GaussRule {
        self.nodes(&self.recurrence())
    }

    /// The Gauss-Radau rule with a further node at `end`, which must lie at or beyond one end of the
    /// spectrum. It overstates that tail.
    pub fn rule_reaching(&self, end: f64) -> GaussRule {
        let mut matrix = self.recurrence();
        matrix.push_eigenvalue(end / self.size);
        self.nodes(&matrix)
    }

    fn nodes(&self, matrix: &Tridiagonal) -> GaussRule {
        let scaled = |node: GaussNode| GaussNode {
            value: self.size * node.value,
            weight: self.traces[0] * node.weight,
        };
        matrix.quadrature().into_iter().map(scaled).collect()
    }

    /// The recurrence of the orthogonal polynomials, by Chebyshev's algorithm. Entry j of `current` is
    /// the sum over the spectrum of one of them times the j-th power.
    fn recurrence(&self) -> Tridiagonal {
        let mut matrix = Tridiagonal::default();
        let mut previous = [0.0; HIGHEST + 1];
        let mut current = self.traces;
        let mut earlier_ratio = 0.0;
        let mut squared_join = 0.0;
        for degree in 0..DEPTH {
            let ratio = current[degree + 1] / current[degree];
            let diagonal = ratio - earlier_ratio;
            let mut next = [0.0; HIGHEST + 1];
            for power in degree + 1..HIGHEST - degree {
                next[power] = current[power + 1] - diagonal * current[power] - squared_join * previous[power];
            }
            let is_complete = next[degree + 1] <= BREAKDOWN * self.traces[2 * degree + 2];
            squared_join = if is_complete { 0.0 } else { next[degree + 1] / current[degree] };
            matrix.push(diagonal, squared_join.sqrt());
            earlier_ratio = ratio;
            previous = current;
            current = next;
        }
        matrix
    }
}

fn add(traces: &mut ByPower, sign: f64, part: &ByPower) {
    traces.iter_mut().zip(part).for_each(|(trace, part)| *trace += sign * part);
}

/// What the traces lose with a unit vector that has these `moments`.
fn share_of_traces(moments: &ByPower) -> ByPower {
    let mut shares = [1.0; HIGHEST + 1];
    for power in 1..=HIGHEST {
        let shorter: f64 = (1..power).map(|first| shares[first] * moments[power - first]).sum();
        shares[power] = power as f64 * moments[power] - shorter;
    }
    shares
}

/// The moments of `vector` under `graph / size` within `subspace`.
fn vector_moments(graph: &Graph, size: f64, subspace: Subspace, vector: &[f64]) -> ByPower {
    let mut moments = [1.0; HIGHEST + 1];
    let mut current = vector.to_vec();
    for step in 1..=DEPTH {
        let mut next = graph.lag(&current);
        next.iter_mut().for_each(|value| *value /= size);
        subspace.project(&mut next);
        moments[2 * step - 1] = dot(&current, &next);
        moments[2 * step] = dot(&next, &next);
        current = next;
    }
    moments
}

/// `factor` times `graph`, with the hubs first and the other units in a compact order.
fn hubs_first(graph: &Graph, factor: f64) -> Result<Graph<'static>> {
    let is_hub = |unit: &u32| graph.neighbours(*unit as usize).len() * graph.len() > HUB * graph.links();
    let (mut order, others): (Vec<u32>, Vec<u32>) = graph.compact_order().into_iter().partition(is_hub);
    order.extend(others);
    graph.relabelled(&order, factor)
}

/// Scratch for products with a vector that is zero outside a few units.
struct Walks {
    current: Vec<f64>,
    next: Vec<f64>,
    is_reached: Vec<bool>,
    /// The units reached, with a spare slot that lets them be listed without a branch.
    reached: Vec<u32>,
}

impl Walks {
    fn new(units: usize) -> Self {
        let zeros = vec![0.0; units];
        Self {
            current: zeros.clone(),
            next: zeros,
            is_reached: vec![false; units],
            reached: vec![0; units + 1],
        }
    }

    /// The moments of the axis of `start`, among the units from there on.
    fn moments(&mut self, graph: &Graph, start: usize) -> ByPower {
        let Self { current, next, is_reached, reached } = self;
        let mut moments = [1.0; HIGHEST + 1];
        current[start] = 1.0;
        is_reached[start] = true;
        reached[0] = start as u32;
        let mut count = 1;
        for step in 1..=DEPTH {
            let sources = count;
            for source in 0..sources {
                let unit = reached[source] as usize;
                let value = current[unit];
                for (other, weight) in graph.row(unit).skip_while(|&(other, _)| other < start) {
                    next[other] += weight * value;
                    reached[count] = other as u32;
                    count += usize::from(!std::mem::replace(&mut is_reached[other], true));
                }
            }
            let (mut odd, mut even) = (0.0, 0.0);
            for unit in reached[..count].iter().map(|&unit| unit as usize) {
                odd += current[unit] * next[unit];
                even += next[unit] * next[unit];
                current[unit] = std::mem::take(&mut next[unit]);
            }
            moments[2 * step - 1] = odd;
            moments[2 * step] = even;
        }
        for &unit in &reached[..count] {
            current[unit as usize] = 0.0;
            is_reached[unit as usize] = false;
        }
        moments
    }
}
