//! The symmetric tridiagonal matrices that the Lanczos process builds.

use moranspec_core::power::End;

/// `diagonal[k]` is joined to the next row by `next[k]`; the last of `next` leads out of the matrix.
#[derive(Clone, Debug, Default)]
pub struct Tridiagonal {
    diagonal: Vec<f64>,
    next: Vec<f64>,
}

impl Tridiagonal {
    /// Adds a row, unless the process has already broken down.
    pub fn push(&mut self, diagonal: f64, next: f64) {
        if !self.is_complete() {
            self.diagonal.push(diagonal);
            self.next.push(next);
        }
    }

    /// Whether the start vector's whole invariant subspace has been found.
    pub fn is_complete(&self) -> bool {
        self.next.last() == Some(&0.0)
    }

    /// A bound on the size of every eigenvalue, within a factor of 3.
    pub fn norm(&self) -> f64 {
        let largest =
            |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        largest(&self.diagonal) + 2.0 * largest(&self.next)
    }

    /// The pivots of `shift - sign T`, which are all positive when `shift` lies beyond that end.
    fn pivots(&self, sign: f64, shift: f64) -> impl Iterator<Item = f64> {
        self.diagonal.iter().zip(&self.next).scan(0.0, move |carried, (diagonal, next)| {
            let pivot = shift - sign * diagonal - *carried;
            *carried = next * (next / pivot);
            Some(pivot)
        })
    }

    /// The eigenvalue at one `end`, the Lanczos residual of its Ritz vector, and its eigenvector:
    /// bisection, then inverse iteration from just outside the spectrum.
    pub fn extreme(&self, end: End) -> (f64, f64, Vec<f64>) {
        let (sign, norm) = (if end == End::Largest { 1.0 } else { -1.0 }, self.norm());
        let mut vector = vec![0.0; self.diagonal.len()];
        vector[0] = 1.0;
        if norm == 0.0 {
            return (0.0, 0.0, vector);
        }
        let (mut inside, mut outside) = (-2.0 * norm, 2.0 * norm);
        while outside - inside > 2.0 * f64::EPSILON * norm {
            let middle = 0.5 * (inside + outside);
            *(if self.pivots(sign, middle).all(|pivot| pivot > 0.0) { &mut outside } else { &mut inside }) =
                middle;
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
        (sign * 0.5 * (inside + outside), (self.next[last] * vector[last]).abs(), vector)
    }

    /// The Gauss rule of the start vector's spectral measure, as `(node, weight)` by rising node
    /// (Golub and Welsch 1969). Implicit QR steps that carry the first row of the eigenvectors
    /// alone take quadratic time, where a dense solver would take cubic.
    pub fn quadrature(&self) -> Vec<(f64, f64)> {
        let (mut nodes, mut joins) = (self.diagonal.clone(), self.next.clone());
        let mut first_row = vec![0.0; nodes.len()];
        first_row[0] = 1.0;
        let (negligible, mut last) = (f64::EPSILON * self.norm(), nodes.len() - 1);
        while last > 0 {
            let start = (0..last).rev().find(|&k| joins[k].abs() <= negligible).map_or(0, |k| k + 1);
            if start == last {
                last -= 1;
                continue;
            }
            // Wilkinson's shift, with which the iteration always converges.
            let (half_gap, join) = (0.5 * (nodes[last - 1] - nodes[last]), joins[last - 1]);
            let shift = nodes[last] - join * (join / (half_gap + half_gap.hypot(join).copysign(half_gap)));
            let (mut lead, mut bulge) = (nodes[start] - shift, joins[start]);
            for k in start..last {
                let radius = (lead * lead + bulge * bulge).sqrt();
                let (cos, sin) = if radius == 0.0 { (1.0, 0.0) } else { (lead / radius, bulge / radius) };
                if k > start {
                    joins[k - 1] = radius;
                }
                let (gap, join) = (nodes[k + 1] - nodes[k], joins[k]);
                let moved = sin * (sin * gap + 2.0 * cos * join);
                nodes[k] += moved;
                nodes[k + 1] -= moved;
                joins[k] = cos * sin * gap + (cos * cos - sin * sin) * join;
                (lead, bulge) = (joins[k], sin * joins[k + 1]);
                if k + 1 < last {
                    joins[k + 1] *= cos;
                }
                let (upper, lower) = (first_row[k], first_row[k + 1]);
                (first_row[k], first_row[k + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
            }
        }
        let mut rule: Vec<_> =
            nodes.into_iter().zip(first_row).map(|(node, entry)| (node, entry * entry)).collect();
        rule.sort_by(|a, b| a.0.total_cmp(&b.0));
        rule
    }
}
