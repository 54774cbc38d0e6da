//! Products with W and G, on the scale of the case weights.

use crate::linalg::conjugate::lag_into;
use crate::linalg::resolvent::{Orientation, Resolvent};
use crate::runtime::Lanes;
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// The matrix of a product.
#[derive(Clone, Copy)]
pub enum Operator<'a> {
    /// W, which is G when rho is 0.
    Weights(&'a Graph<'a>, Orientation),
    /// G.
    Multiplier(&'a Resolvent, Orientation),
}

/// Takes products, and keeps its scratch between them. On a large map fresh memory costs more than they do.
pub struct Products<'a, V> {
    run: &'a Run,
    /// The diagonal of C.
    roots: &'a [f64],
    scratch: Vec<V>,
}

impl<'a, V: Lanes> Products<'a, V> {
    pub fn new(run: &'a Run, roots: &'a [f64]) -> Self {
        Self { run, roots, scratch: Vec::new() }
    }

    /// Writes the product of an `operator` with `x`.
    pub fn multiply(&mut self, operator: Operator, x: &[V], result: &mut Vec<V>) -> Result<()> {
        let (graph, orientation) = match operator {
            Operator::Weights(graph, orientation) => (graph, orientation),
            Operator::Multiplier(resolvent, orientation) => (resolvent.weights(orientation), orientation),
        };
        let roots = self.roots;
        let scale =
            |unit: usize| if orientation == Orientation::Plain { roots[unit] } else { roots[unit].recip() };
        self.scratch.clear();
        self.scratch.extend(x.iter().enumerate().map(|(unit, &value)| value * V::splat(scale(unit).recip())));
        // W and the inverse of A commute, so the inverse comes first in either orientation.
        if let Operator::Multiplier(resolvent, _) = operator {
            resolvent.solve(self.run, orientation, &mut self.scratch, result)?;
        }
        lag_into(
            graph,
            &self.scratch,
            result,
            #[inline(always)]
            |unit, lag| lag * V::splat(scale(unit)),
        );
        Ok(())
    }
}

/// W both ways round, and the means to multiply by G if the model has a rho.
#[derive(Clone, Copy)]
pub struct Operators<'a> {
    pub run: &'a Run,
    pub roots: &'a [f64],
    pub graph: &'a Graph<'a>,
    pub transposed: &'a Graph<'a>,
    pub resolvent: Option<&'a Resolvent>,
}

impl<'a> Operators<'a> {
    pub fn of(run: &'a Run, roots: &'a [f64], resolvent: &'a Resolvent) -> Self {
        let transposed = resolvent.weights(Orientation::Transposed);
        Self { run, roots, graph: &resolvent.graph, transposed, resolvent: Some(resolvent) }
    }

    pub fn units(&self) -> usize {
        self.graph.len()
    }

    pub fn weights(&self, orientation: Orientation) -> Operator<'a> {
        Operator::Weights(
            if orientation == Orientation::Plain { self.graph } else { self.transposed },
            orientation,
        )
    }

    /// G, or W if the model has no rho.
    pub fn multiplier(&self, orientation: Orientation) -> Operator<'a> {
        self.resolvent
            .map_or(self.weights(orientation), |resolvent| Operator::Multiplier(resolvent, orientation))
    }

    pub fn products<V: Lanes>(&self) -> Products<'a, V> {
        Products::new(self.run, self.roots)
    }

    /// The product with one vector.
    pub fn times(&self, operator: Operator, x: &[f64]) -> Result<Vec<f64>> {
        let mut result = Vec::new();
        self.products().multiply(operator, x, &mut result)?;
        Ok(result)
    }

    /// The rough cost of so many `panels` of products with G, if threads may share them. Each thread
    /// has several vectors of its own, so on a very large map they are taken one at a time.
    pub fn parallel_cost(&self, panels: usize) -> f64 {
        if self.units() <= 300_000 { 100.0 * (panels * self.graph.links()) as f64 } else { 0.0 }
    }
}
