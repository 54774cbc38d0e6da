use heapless::Vec;

use super::rows::Weights;
use crate::{Error, Real};

/// Two-way links among up to 65,536 nodes that come and go. A link takes two of the `ENTRIES`.
///
/// A node without links is an island, whose reading still counts in the mean. Mask it with
/// [`Styled`](super::Styled) if it did not report.
///
/// ```
/// use moranspec_core::weights::{EdgeList, Weights};
///
/// let mut mesh = EdgeList::<f32, 16>::new(5);
/// mesh.connect(0, 3, 1.0)?;
/// mesh.connect(3, 4, 1.0)?;
/// mesh.isolate(4);
/// assert_eq!(mesh.row(3).count(), 1);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EdgeList<T, const ENTRIES: usize> {
    nodes: usize,
    /// Sorted by their two ends, so that a row is one run.
    entries: Vec<([u16; 2], T), ENTRIES>,
}

impl<T: Real, const ENTRIES: usize> EdgeList<T, ENTRIES> {
    /// A network with places for `nodes` nodes, and no links.
    pub const fn new(nodes: usize) -> Self {
        Self { nodes, entries: Vec::new() }
    }

    /// Links two different nodes both ways, or changes their weight. On failure nothing changes.
    pub fn connect(&mut self, unit: usize, neighbour: usize, weight: T) -> Result<(), Error> {
        let (Ok(a), Ok(b)) = (u16::try_from(unit), u16::try_from(neighbour)) else {
            return Err(Error::Link { unit, neighbour });
        };
        if a == b || unit.max(neighbour) >= self.nodes {
            return Err(Error::Link { unit, neighbour });
        }
        if !weight.is_finite() {
            return Err(Error::Weight { unit, neighbour });
        }
        self.disconnect(unit, neighbour);
        let full = Error::Full { capacity: ENTRIES };
        if self.entries.len() + 2 > ENTRIES {
            return Err(full);
        }
        for ends in [[a, b], [b, a]] {
            // Carries the larger entry along; `insert` could panic, and this cannot.
            let mut carried = (ends, weight);
            for entry in self.entries.iter_mut().filter(|entry| entry.0 > ends) {
                core::mem::swap(entry, &mut carried);
            }
            self.entries.push(carried).map_err(|_| full)?;
        }
        Ok(())
    }

    /// Removes the link between two nodes, if there is one.
    pub fn disconnect(&mut self, unit: usize, neighbour: usize) {
        self.remove(|ends| ends == [unit, neighbour] || ends == [neighbour, unit]);
    }

    /// Removes every link of a node that has left.
    pub fn isolate(&mut self, unit: usize) {
        self.remove(|ends| ends.contains(&unit));
    }

    fn remove(&mut self, is_gone: impl Fn([usize; 2]) -> bool) {
        self.entries.retain(|(ends, _)| !is_gone(ends.map(usize::from)));
    }
}

impl<T: Real, const ENTRIES: usize> Weights for EdgeList<T, ENTRIES> {
    type Scalar = T;

    fn len(&self) -> usize {
        self.nodes
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, T)> {
        let start = self.entries.partition_point(|([from, _], _)| usize::from(*from) < unit);
        let run =
            self.entries.iter().skip(start).take_while(move |([from, _], _)| usize::from(*from) == unit);
        run.map(|&([_, to], weight)| (usize::from(to), weight))
    }
}
