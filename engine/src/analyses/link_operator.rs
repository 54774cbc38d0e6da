//! The matrix of a score, read from the links that its permutation test has listed.

use crate::inference::global::{LinkList, ListedLink};
use crate::linalg::{ProductSums, Recurrence, SymmetricOperator};
use crate::runtime::Lanes;
use crate::weights::LinkForm;

/// `scale` times the symmetric part of the weights or, for squared differences, its Laplacian.
pub(super) struct LinkOperator<'a> {
    /// Each linked pair once, with the weights of both ways.
    pub list: &'a LinkList,
    pub units: usize,
    pub scale: f64,
}

impl LinkOperator<'_> {
    /// Adds to both ends of each link the `terms` of its weight and of the two values.
    #[inline(always)]
    fn add<V: Lanes>(&self, x: &[V], y: &mut [V], terms: impl Fn(V, V, V) -> [V; 2]) {
        let y = &mut y[..x.len()];
        let mut add = |&ListedLink { from, to, weight }: &ListedLink| {
            let [forward, back] = terms(V::splat(weight), x[from as usize], x[to as usize]);
            y[from as usize] += forward;
            y[to as usize] += back;
        };
        // Successive links share units, so each would wait for the last. Those of four far parts do not.
        let links = self.list.links();
        let quarter = links.len() / 4;
        let part = |index: usize| &links[index * quarter..][..quarter];
        for (((first, second), third), fourth) in part(0).iter().zip(part(1)).zip(part(2)).zip(part(3)) {
            add(first);
            add(second);
            add(third);
            add(fourth);
        }
        links[4 * quarter..].iter().for_each(add);
    }

    fn is_laplacian(&self) -> bool {
        self.list.form() == LinkForm::SquaredDifference
    }
}

impl SymmetricOperator for LinkOperator<'_> {
    fn units(&self) -> usize {
        self.units
    }

    fn cost(&self) -> f64 {
        (2 * self.list.links().len() + self.units) as f64
    }

    fn update<V: Lanes>(&self, x: &[V], y: &mut [V], step: Recurrence<V>) -> ProductSums<V> {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = step.current * x + step.previous * *y);
        let half = step.product * V::splat(0.5 * self.scale);
        if self.is_laplacian() {
            self.add(x, y, |weight, own, other| {
                [half * weight * (own - other), half * weight * (other - own)]
            });
        } else {
            self.add(x, y, |weight, own, other| [half * weight * other, half * weight * own]);
        }
        ProductSums::of(x, y)
    }

    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let mut diagonal = vec![0.0; self.units];
        for link in self.list.links() {
            let entry = 0.5 * self.scale * link.weight;
            for [row, column] in
                [[link.from, link.to], [link.to, link.from]].map(|ends| ends.map(|end| end as usize))
            {
                if self.is_laplacian() != (row == column) {
                    diagonal[row] += entry;
                }
                if row != column {
                    visit(row, column, if self.is_laplacian() { -entry } else { entry });
                }
            }
        }
        diagonal.into_iter().enumerate().for_each(|(unit, entry)| visit(unit, unit, entry));
    }
}
