use moranspec_core::weights::Weights;

use crate::runtime::memory;
use crate::weights::{Builder, Graph};
use crate::{Result, Run};

/// What a stored link costs while it is built and handed over.
const BYTES_PER_LINK: f64 = 12.0;
/// What a row costs besides, counted in links.
const LINKS_PER_ROW: usize = 4;

impl Graph<'_> {
    /// Binary weights that link units exactly 1, 2, and up to `order` steps apart. There are fewer
    /// if no two units are that far apart.
    pub fn lags(&self, run: &Run, order: usize) -> Result<Vec<Graph<'static>>> {
        let mut builders: Vec<Builder> = Vec::new();
        // The last origin from which each unit was reached.
        let mut seen_from = vec![u32::MAX; self.len()];
        let mut frontier = Vec::new();
        let mut next = Vec::new();
        let mut links = 0;
        let mut links_checked = 0;
        for origin in 0..self.len() {
            let mut is_new =
                |unit: u32| std::mem::replace(&mut seen_from[unit as usize], origin as u32) != origin as u32;
            frontier.clear();
            frontier.extend(self.neighbours(origin));
            for &unit in frontier.iter().chain([&(origin as u32)]) {
                is_new(unit);
            }
            for lag in 0..order {
                if lag == builders.len() {
                    if frontier.is_empty() {
                        break;
                    }
                    let mut builder = Builder::new(self.len(), 0)?;
                    (0..origin).try_for_each(|_| builder.push(std::iter::empty(), &[]))?;
                    builders.push(builder);
                }
                builders[lag].push(frontier.iter().copied(), &[])?;
                links += frontier.len() + LINKS_PER_ROW;
                if lag + 1 < order {
                    next.clear();
                    for &unit in &frontier {
                        next.extend(
                            self.neighbours(unit as usize).iter().filter(|&&neighbour| is_new(neighbour)),
                        );
                    }
                    next.sort_unstable();
                    std::mem::swap(&mut frontier, &mut next);
                }
            }
            // The whole size is foreseen afresh whenever the links have grown by a quarter.
            if links > links_checked + links_checked / 4 {
                let share_done = (origin + 1) as f64 / self.len() as f64;
                memory::require(BYTES_PER_LINK * links as f64 / share_done, "So many lags")?;
                links_checked = links;
            }
            run.report(origin as f64 / self.len() as f64)?;
        }
        builders.into_iter().map(|builder| Ok(builder.finish()?.graph)).collect()
    }
}
