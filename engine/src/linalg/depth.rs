//! How long a map is, in links. Only the places of the entries are copied, since most maps turn out
//! compact and never need the entries themselves.

use std::collections::VecDeque;

use super::SymmetricOperator;
use crate::Result;
use crate::runtime::memory;

/// The most steps from the first unit of any part to another of its units.
pub(super) fn depth(operator: &impl SymmetricOperator) -> Result<u32> {
    let pattern = Sparsity::of(operator)?;
    let mut steps = vec![u32::MAX; operator.units()];
    let mut queue = VecDeque::new();
    for start in 0..steps.len() {
        if steps[start] == u32::MAX {
            steps[start] = 0;
            queue.push_back(start);
        }
        while let Some(unit) = queue.pop_front() {
            for other in pattern.neighbours(unit) {
                if steps[other] == u32::MAX {
                    steps[other] = steps[unit] + 1;
                    queue.push_back(other);
                }
            }
        }
    }
    Ok(steps.into_iter().max().unwrap_or(0))
}

/// The columns that each row has entries in.
struct Sparsity {
    starts: Vec<usize>,
    columns: Vec<u32>,
}

impl Sparsity {
    fn of(operator: &impl SymmetricOperator) -> Result<Self> {
        memory::require(4.0 * operator.cost() + 16.0 * operator.units() as f64, "The walk along the map")?;
        let mut starts = vec![0; operator.units() + 1];
        operator.for_each_entry(|row, _, entry| starts[row] += usize::from(entry != 0.0));
        let mut links = 0;
        for start in &mut starts {
            links += *start;
            *start = links;
        }
        // Each row is filled from its end, which leaves its mark at its start.
        let mut columns = vec![0; links];
        operator.for_each_entry(|row, column, entry| {
            if entry != 0.0 {
                starts[row] -= 1;
                columns[starts[row]] = column as u32;
            }
        });
        Ok(Self { starts, columns })
    }

    fn neighbours(&self, unit: usize) -> impl Iterator<Item = usize> {
        self.columns[self.starts[unit]..self.starts[unit + 1]].iter().map(|&column| column as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::depth;
    use crate::linalg::SparseSymmetric;
    use crate::weights::Builder;

    #[test]
    fn the_longest_part_sets_the_depth() {
        // A triangle, an island, and the path 4 - 7 - 5 - 6.
        let (from, to) = ([0, 1, 2, 4, 7, 5], [1, 2, 0, 7, 5, 6]);
        let (rows, columns) = ([from, to].concat(), [to, from].concat());
        let graph = Builder::from_links(8, &rows, &columns, &[1.0; 12]).unwrap().graph;
        assert_eq!(depth(&SparseSymmetric::new(&graph, 1.0)).unwrap(), 3);
    }
}
