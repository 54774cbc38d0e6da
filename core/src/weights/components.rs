//! The parts into which a network falls.

use super::rows::{Weights, units};
use crate::{Error, Real};

/// Counts the connected parts among the units that are present, exactly and in near linear time.
/// A link joins its ends whichever way it runs, unless its weight is 0.
///
/// Each unit's entry in `labels` becomes the lowest unit of its part.
///
/// ```
/// use moranspec_core::weights::{EdgeList, components};
///
/// let mut mesh = EdgeList::<f32, 8>::new(4);
/// mesh.connect(0, 1, 1.0)?;
/// mesh.connect(1, 3, 1.0)?;
/// let mut labels = [0; 4];
/// assert_eq!(components(&mesh, &mut labels), Ok(2));
/// assert_eq!(labels, [0, 0, 2, 0]);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
pub fn components<W: Weights>(weights: &W, labels: &mut [u32]) -> Result<usize, Error> {
    Error::unless_length(weights.len(), labels.len())?;
    Ok(Forest { parents: labels, store: |unit| unit as u32, load: |label| label as usize }.label(weights))
}

/// A union-find forest, in whichever type of number the caller has room for.
pub(crate) struct Forest<'a, L> {
    pub parents: &'a mut [L],
    pub store: fn(usize) -> L,
    pub load: fn(L) -> usize,
}

impl<L: Copy> Forest<'_, L> {
    /// As [`components`].
    pub fn label<W: Weights>(mut self, weights: &W) -> usize {
        (0..self.parents.len()).for_each(|unit| self.set_parent(unit, unit));
        for unit in units(weights) {
            for (neighbour, _) in weights.row(unit).filter(|link| link.1 != W::Scalar::ZERO) {
                let own = self.root(unit);
                let other = self.root(neighbour);
                self.set_parent(own.max(other), own.min(other));
            }
        }
        let mut count = 0;
        for unit in units(weights) {
            let root = self.root(unit);
            self.set_parent(unit, root);
            count += usize::from(root == unit);
        }
        count
    }

    fn root(&mut self, mut unit: usize) -> usize {
        while self.parent(unit) != unit {
            let grandparent = self.parent(self.parent(unit));
            self.set_parent(unit, grandparent);
            unit = grandparent;
        }
        unit
    }

    fn parent(&self, unit: usize) -> usize {
        self.parents.get(unit).map_or(unit, |&parent| (self.load)(parent))
    }

    fn set_parent(&mut self, unit: usize, parent: usize) {
        if let Some(slot) = self.parents.get_mut(unit) {
            *slot = (self.store)(parent);
        }
    }
}
