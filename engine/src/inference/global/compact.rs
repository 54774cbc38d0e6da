//! The kernel that sums over links at many cyclic shifts of the values; see `cyclic_shifts.rs`.

use moranspec_core::sums::Pairing;

use super::LinkList;
use crate::runtime::{ExtraWide, Lanes, vectorised};
use crate::weights::{Graph, LinkForm, Ranking, Weights};

/// The units that are summed together. Their values and their neighbours' fit the fastest cache.
const TILE: usize = 32;

/// Links among the units in an order that keeps neighbours in cache.
pub struct CompactLinks {
    ranking: Ranking,
    /// The links between ranks.
    list: LinkList,
    /// Those of each tile, by rising length. Runs of equal length leave no loop to be mispredicted.
    rows: Vec<TileRow>,
}

/// The links of one rank.
#[derive(Clone, Copy, Default)]
struct TileRow {
    /// That of the rank within its tile.
    place: u32,
    /// Where they start among those of the tile.
    start: u32,
    length: u32,
}

impl CompactLinks {
    /// Orders the units of `graph`, and lists its links for terms of this `form`.
    pub fn new(graph: &Graph, form: LinkForm) -> Self {
        let ranking = Ranking::new(&graph.order_in_tiles(TILE));
        let list = LinkList::ranked(graph, &ranking, form);
        let mut rows = vec![TileRow::default(); graph.len()];
        list.links().iter().for_each(|link| rows[link.from as usize].length += 1);
        for tile in rows.chunks_mut(TILE) {
            let mut start = 0;
            for (row, place) in tile.iter_mut().zip(0..) {
                *row = TileRow { place, start, ..*row };
                start += row.length;
            }
            tile.sort_unstable_by_key(|row| u64::from(row.length) << 32 | u64::from(row.place));
        }
        Self { ranking, list, rows }
    }

    /// The links between ranks.
    pub fn list(&self) -> &LinkList {
        &self.list
    }

    /// The unit at each rank.
    pub fn units(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).map(|rank| self.ranking.unit(rank))
    }

    /// The sum over links at each of so many `shifts`. The start of a link reads the values `own` and its end the values
    /// `other`, from the `positions` of their ranks on.
    pub(super) fn shifted_sums(
        &self,
        own: &[f64],
        other: &[f64],
        positions: &[u32],
        shifts: usize,
    ) -> Vec<f64> {
        let mut sums = vec![ExtraWide::default(); shifts / ExtraWide::WIDTH];
        vectorised(
            #[inline(always)]
            // Naming each form lets the compiler keep the choice out of the loop.
            || match self.list.form() {
                LinkForm::Product | LinkForm::Cross => {
                    self.sum(LinkForm::Product, [own, other], positions, &mut sums)
                }
                LinkForm::SquaredDifference => {
                    self.sum(LinkForm::SquaredDifference, [own, other], positions, &mut sums)
                }
                LinkForm::Lags => self.sum(LinkForm::Lags, [own, other], positions, &mut sums),
            },
        );
        sums.iter().flat_map(|sums| sums.0).collect()
    }

    #[inline(always)]
    fn sum(&self, form: LinkForm, values: [&[f64]; 2], positions: &[u32], sums: &mut [ExtraWide]) {
        let mut fetched: Vec<(u32, f64)> = Vec::new();
        let mut first = 0;
        for (rows, positions_here) in self.rows.chunks(TILE).zip(positions.chunks(TILE)) {
            // In a loop of their own, these reads overlap. Among the arithmetic they would stall it.
            let last = first + rows.iter().map(|row| row.length as usize).sum::<usize>();
            let links = self.list.links()[first..last].iter();
            fetched.clear();
            fetched.extend(links.map(|link| (positions[link.to as usize], link.weight)));
            for (pass, total) in sums.iter_mut().enumerate() {
                let own = &values[0][pass * ExtraWide::WIDTH..];
                let other = &values[1][pass * ExtraWide::WIDTH..];
                let mut sum = *total;
                for row in rows {
                    let position = positions_here[row.place as usize];
                    let links = fetched[row.start as usize..][..row.length as usize].iter().copied();
                    match form {
                        LinkForm::Product | LinkForm::Cross => {
                            sum += shifts(own, position) * lag(other, links)
                        }
                        LinkForm::Lags => sum += lag(own, links.clone()) * lag(other, links),
                        LinkForm::SquaredDifference => {
                            let own = shifts(own, position);
                            for (neighbour, weight) in links {
                                let term = |own, other| weight * Pairing::SquaredDifference.term(own, other);
                                sum += own.zip(shifts(other, neighbour), term);
                            }
                        }
                    }
                }
                *total = sum;
            }
            first = last;
        }
    }
}

/// The weighted sum of the values at some positions, at each shift.
#[inline(always)]
fn lag(values: &[f64], links: impl Iterator<Item = (u32, f64)>) -> ExtraWide {
    let mut lag = ExtraWide::splat(0.0);
    for (position, weight) in links {
        lag += shifts(values, position) * ExtraWide::splat(weight);
    }
    lag
}

/// The value of a position at each shift.
#[inline(always)]
fn shifts(values: &[f64], position: u32) -> ExtraWide {
    let values = &values[position as usize..position as usize + ExtraWide::WIDTH];
    ExtraWide::from_fn(|lane| values[lane])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::dot;
    use crate::seeded::{assert_close, random_graph, random_orders, skewed};

    const UNITS: usize = 301;

    fn plain_sum(graph: &Graph, form: LinkForm, x: &[f64], y: &[f64]) -> f64 {
        let differences =
            |unit: usize| graph.row(unit).map(move |(other, weight)| weight * (x[unit] - x[other]).powi(2));
        match form {
            LinkForm::Product | LinkForm::Cross => dot(x, &graph.lag(y)),
            LinkForm::Lags => dot(&graph.lag(x), &graph.lag(y)),
            LinkForm::SquaredDifference => (0..UNITS).flat_map(differences).sum(),
        }
    }

    #[test]
    fn each_lane_is_the_plain_sum_of_its_shift() {
        let graph = random_graph(3, UNITS, false).relabelled(&random_orders(UNITS as u32, 1), 1.0).unwrap();
        let cycles = [1, 2].map(|seed| skewed(seed, UNITS + 128));
        for form in [LinkForm::Product, LinkForm::SquaredDifference, LinkForm::Cross, LinkForm::Lags] {
            let [own, other] = [&cycles[0][..], &cycles[form.variables() - 1][..]];
            let links = CompactLinks::new(&graph, form);
            let positions: Vec<u32> = links.units().map(|unit| unit as u32).collect();
            for (lane, sum) in links.shifted_sums(own, other, &positions, 128).into_iter().enumerate() {
                assert_close(sum, plain_sum(&graph, form, &own[lane..][..UNITS], &other[lane..][..UNITS]));
            }
        }
    }
}
