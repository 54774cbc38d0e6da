use moranspec_core::weights::Weights;

use super::{Builder, Graph};
use crate::{Result, Run, memory};

impl Graph<'_> {
    /// Binary weights that link units exactly 1, 2, and up to `order` steps apart. There are fewer
    /// if no two units are that far apart.
    pub fn lags(&self, run: &Run, order: usize) -> Result<Vec<Graph<'static>>> {
        let (mut builders, mut seen_from): (Vec<Builder>, _) = (Vec::new(), vec![u32::MAX; self.len()]);
        let (mut ring, mut next, mut links, mut checked) = (Vec::new(), Vec::new(), 0, 0);
        for origin in 0..self.len() {
            ring.clear();
            ring.extend(self.neighbours(origin));
            ring.iter().chain([&(origin as u32)]).for_each(|&unit| seen_from[unit as usize] = origin as u32);
            for lag in 0..order {
                if lag == builders.len() {
                    if ring.is_empty() {
                        break;
                    }
                    let mut builder = Builder::new(self.len(), 0)?;
                    (0..origin).try_for_each(|_| builder.push(std::iter::empty(), &[]))?;
                    builders.push(builder);
                }
                builders[lag].push(ring.iter().copied(), &[])?;
                links += ring.len() + 4;
                next.clear();
                for &unit in ring.iter().take(if lag + 1 < order { usize::MAX } else { 0 }) {
                    let is_new = |&&j: &&u32| {
                        std::mem::replace(&mut seen_from[j as usize], origin as u32) != origin as u32
                    };
                    next.extend(self.neighbours(unit as usize).iter().filter(is_new));
                }
                next.sort_unstable();
                std::mem::swap(&mut ring, &mut next);
            }
            if links > checked + checked / 4 {
                memory::require(
                    12.0 * links as f64 * self.len() as f64 / (origin + 1) as f64,
                    "So many lags",
                )?;
                checked = links;
            }
            run.report(origin as f64 / self.len() as f64)?;
        }
        Ok(builders.into_iter().map(|builder| builder.finish().graph).collect())
    }
}
