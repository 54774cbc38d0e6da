//! The Chebyshev moments of vectors under a Laplacian: a spectrum without eigenvectors.

use crate::data::squares;
use crate::linalg::{Recurrence, SparseSymmetric, SymmetricOperator};
use crate::runtime::{Lanes, WIDE, Wide};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// `M = I - 2L / top`, whose eigenvalues fall from 1, for the smoothest modes, to no less than -1.
pub(crate) struct Chebyshev {
    laplacian: SparseSymmetric,
}

impl Chebyshev {
    /// For the Laplacian of symmetric `links`, none of which joins a unit to itself.
    pub fn new(links: &Graph) -> Result<Self> {
        // No eigenvalue exceeds a degree plus the mean degree of that unit's neighbours (Merris 1998).
        let degrees = links.row_sums();
        let largest = degrees.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let degrees: Vec<f64> = degrees.iter().map(|degree| degree / largest).collect();
        let around = links.lag(&degrees);
        let bound = |unit: usize| largest * degrees[unit] + around[unit] / degrees[unit];
        let top = (0..links.len()).map(bound).fold(largest, f64::max);
        Ok(Self { laplacian: SparseSymmetric::new(&links.laplacian()?, 1.0 / top) })
    }

    /// The rough number of steps that so many `moments` of a vector take.
    pub fn cost(&self, moments: usize) -> f64 {
        self.laplacian.cost() * moments as f64 / 2.0
    }

    /// `x' T_k(M) x` for each `k` below the even `count`, for each of up to eight `vectors`.
    ///
    /// One product gives two, since `T_(j+k) = 2 T_j T_k - T_(j-k)`. `report` is told the share that is done.
    pub fn moments(
        &self,
        vectors: &[Vec<f64>],
        count: usize,
        report: impl Fn(f64) -> Result<()>,
    ) -> Result<Vec<Vec<f64>>> {
        let entry = |unit: usize| Wide::from_fn(|lane| vectors.get(lane).map_or(0.0, |vector| vector[unit]));
        let mut current: Vec<Wide> = (0..self.laplacian.units()).map(entry).collect();
        let mut previous = vec![Wide::default(); current.len()];
        let mut moments: Vec<Wide> = Vec::with_capacity(count);
        for step in 0..count / 2 {
            let twice = Wide::splat(if step == 0 { 1.0 } else { 2.0 });
            let recurrence = Recurrence {
                product: twice * Wide::splat(-2.0),
                current: twice,
                previous: Wide::splat(-1.0),
            };
            let products =
                [squares(&current), self.laplacian.update(&current, &mut previous, recurrence).dot];
            for (parity, product) in products.into_iter().enumerate() {
                moments.push(if step == 0 { product } else { twice * product - moments[parity] });
            }
            std::mem::swap(&mut current, &mut previous);
            report(2.0 * step as f64 / count as f64)?;
        }
        let of_lane = |lane: usize| moments.iter().map(|moment| moment.0[lane]).collect();
        Ok((0..vectors.len()).map(of_lane).collect())
    }

    /// The [`moments`](Self::moments) of `vector(index)` for each index below `vectors`, passed through `finish`.
    pub fn for_each(
        &self,
        run: &Run,
        vectors: usize,
        count: usize,
        vector: &(dyn Fn(usize) -> Result<Vec<f64>> + Sync),
        finish: &(dyn Fn(Vec<f64>) -> Vec<f64> + Sync),
    ) -> Result<Vec<Vec<f64>>> {
        let panels = vectors.div_ceil(WIDE);
        let of_panel = |_: &mut (), panel: usize| {
            let own: Vec<_> =
                (panel * WIDE..vectors.min((panel + 1) * WIDE)).map(vector).collect::<Result<_>>()?;
            let moments =
                self.moments(&own, count, |done| run.report((panel as f64 + done) / panels as f64))?;
            Ok(moments.into_iter().map(finish).collect::<Vec<_>>())
        };
        Ok(run.blocks(panels, 2.0 * panels as f64 * self.cost(count), || (), of_panel)?.concat())
    }
}
