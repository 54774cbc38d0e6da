//! The symmetric tridiagonal matrices that the Lanczos process builds.

use moranspec_core::power::End;

use crate::data::largest_size;

/// A point of a Gauss rule.
#[derive(Clone, Copy, Debug)]
pub struct GaussNode {
    /// Where it lies in the spectrum.
    pub value: f64,
    /// Its share of the start vector's squared length.
    pub weight: f64,
}

/// Nodes by rising value, which stand for a vector's parts along all the eigenvectors.
pub type GaussRule = Vec<GaussNode>;

/// An eigenpair of the tridiagonal matrix.
pub struct RitzPair {
    pub value: f64,
    /// The residual of the operator's vector that it stands for.
    pub residual: f64,
    /// That vector in the Lanczos basis.
    pub coordinates: Vec<f64>,
}

/// `diagonal[k]` is joined to the next row by `next[k]`; the last of `next` leads out of the matrix.
#[derive(Clone, Debug, Default)]
pub struct Tridiagonal {
    diagonal: Vec<f64>,
    next: Vec<f64>,
}

impl Tridiagonal {
    /// From its two diagonals, which are equally long.
    pub fn new(diagonal: Vec<f64>, next: Vec<f64>) -> Self {
        Self { diagonal, next }
    }

    /// Adds a row, unless the process has already broken down.
    pub fn push(&mut self, diagonal: f64, next: f64) {
        if !self.is_complete() {
            self.diagonal.push(diagonal);
            self.next.push(next);
        }
    }

    /// Adds the last row that makes `value`, which lies outside the spectrum, an eigenvalue.
    pub fn push_eigenvalue(&mut self, value: f64) {
        if let (Some(pivot), Some(&join)) = (self.pivots(1.0, value).last(), self.next.last())
            && pivot * value > 0.0
        {
            self.push(value - join * join / pivot, 0.0);
        }
    }

    /// Whether the start vector's whole invariant subspace has been found.
    pub fn is_complete(&self) -> bool {
        self.next.last() == Some(&0.0)
    }

    /// A bound on the size of every eigenvalue, within a factor of 3.
    pub fn norm(&self) -> f64 {
        largest_size(&self.diagonal) + 2.0 * largest_size(&self.next)
    }

    /// The pivots of `shift - sign T`, which are all positive when `shift` lies beyond that end.
    fn pivots(&self, sign: f64, shift: f64) -> impl Iterator<Item = f64> {
        self.diagonal.iter().zip(&self.next).scan(0.0, move |carried, (diagonal, next)| {
            let pivot = shift - sign * diagonal - *carried;
            *carried = next * (next / pivot);
            Some(pivot)
        })
    }

    /// The eigenpair at one `end`: bisection, then inverse iteration from just outside the spectrum.
    pub fn extreme(&self, end: End) -> RitzPair {
        let sign = if end == End::Largest { 1.0 } else { -1.0 };
        let norm = self.norm();
        let mut vector = vec![0.0; self.diagonal.len()];
        vector[0] = 1.0;
        if norm == 0.0 {
            return RitzPair { value: 0.0, residual: 0.0, coordinates: vector };
        }
        let mut inside = -2.0 * norm;
        let mut outside = 2.0 * norm;
        while outside - inside > 2.0 * f64::EPSILON * norm {
            let middle = 0.5 * (inside + outside);
            if self.pivots(sign, middle).all(|pivot| pivot > 0.0) {
                outside = middle;
            } else {
                inside = middle;
            }
        }
        let pivots: Vec<f64> = self.pivots(sign, outside + 4.0 * f64::EPSILON * norm).collect();
        let last = vector.len() - 1;
        for _ in 0..3 {
            (0..last).for_each(|k| vector[k + 1] += sign * self.next[k] / pivots[k] * vector[k]);
            vector.iter_mut().zip(&pivots).for_each(|(value, pivot)| *value *= norm / pivot);
            (0..last).rev().for_each(|k| vector[k] += sign * self.next[k] / pivots[k] * vector[k + 1]);
            let length = vector.iter().map(|value| value * value).sum::<f64>().sqrt();
            vector.iter_mut().for_each(|value| *value /= length);
        }
        RitzPair {
            value: sign * 0.5 * (inside + outside),
            residual: (self.next[last] * vector[last]).abs(),
            coordinates: vector,
        }
    }

    /// The Gauss rule of the start vector's spectral measure (Golub and Welsch 1969). Implicit QR
    /// steps that carry the first row of the eigenvectors alone take quadratic time, where a dense
    /// solver would take cubic.
    pub fn quadrature(&self) -> GaussRule {
        let mut nodes = self.diagonal.clone();
        let mut joins = self.next.clone();
        let mut first_row = vec![0.0; nodes.len()];
        first_row[0] = 1.0;
        let negligible = f64::EPSILON * self.norm();
        let mut last = nodes.len() - 1;
        while last > 0 {
            let start = (0..last).rev().find(|&k| joins[k].abs() <= negligible).map_or(0, |k| k + 1);
            if start == last {
                last -= 1;
                continue;
            }
            // Wilkinson's shift, with which the iteration always converges.
            let half_gap = 0.5 * (nodes[last - 1] - nodes[last]);
            let join = joins[last - 1];
            let shift = nodes[last] - join * (join / (half_gap + half_gap.hypot(join).copysign(half_gap)));
            let mut lead = nodes[start] - shift;
            let mut bulge = joins[start];
            for k in start..last {
                let radius = (lead * lead + bulge * bulge).sqrt();
                let (cos, sin) = if radius == 0.0 { (1.0, 0.0) } else { (lead / radius, bulge / radius) };
                if k > start {
                    joins[k - 1] = radius;
                }
                let gap = nodes[k + 1] - nodes[k];
                let join = joins[k];
                let moved = sin * (sin * gap + 2.0 * cos * join);
                nodes[k] += moved;
                nodes[k + 1] -= moved;
                joins[k] = cos * sin * gap + (cos * cos - sin * sin) * join;
                lead = joins[k];
                bulge = sin * joins[k + 1];
                if k + 1 < last {
                    joins[k + 1] *= cos;
                }
                let upper = first_row[k];
                let lower = first_row[k + 1];
                first_row[k] = cos * upper + sin * lower;
                first_row[k + 1] = cos * lower - sin * upper;
            }
        }
        let mut rule: Vec<_> = nodes
            .into_iter()
            .zip(first_row)
            .map(|(value, entry)| GaussNode { value, weight: entry * entry })
            .collect();
        rule.sort_by(|a, b| a.value.total_cmp(&b.value));
        rule
    }
}
