//! One scale of the test: a symmetric matrix A with a zero diagonal, whose entry for two units is the
//! entry of a smaller matrix B for their groups.

use crate::inference::distributions::quadratic::FormSums;
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

pub struct Level {
    /// The group of each unit.
    pub group_of: Vec<u32>,
    /// B below its diagonal.
    pub lower: Graph<'static>,
    /// Its diagonal, b.
    pub own: Vec<f64>,
    /// The units in each group, m.
    sizes: Vec<f64>,
    /// About how many neighbours a unit has.
    pub neighbours: f64,
}

/// Sums over the entries of A.
#[derive(Clone, Copy, Debug)]
pub struct EntrySums {
    pub total: f64,
    pub squares: f64,
    pub cubes: f64,
    /// The trace of A³.
    pub triangles: f64,
}

impl Level {
    pub fn new(group_of: Vec<u32>, lower: Graph<'static>, own: Vec<f64>) -> Self {
        let mut sizes = vec![0.0; own.len()];
        group_of.iter().for_each(|&group| sizes[group as usize] += 1.0);
        let mut level = Self { group_of, lower, own, sizes, neighbours: 0.0 };
        level.neighbours = level.power_sum(1).powi(2) / (level.units() * level.power_sum(2));
        level
    }

    fn units(&self) -> f64 {
        self.group_of.len() as f64
    }

    /// The product of `values`, one for each group, with this entrywise `power` of B.
    fn by_groups(&self, power: i32, values: &[f64]) -> Vec<f64> {
        let mut image: Vec<f64> =
            values.iter().zip(&self.own).map(|(value, own)| value * own.powi(power)).collect();
        for group in 0..image.len() {
            for (other, entry) in self.lower.row(group) {
                let entry = (1..power).fold(entry, |product, _| product * entry);
                image[group] += entry * values[other];
                image[other] += entry * values[group];
            }
        }
        image
    }

    /// For a unit of each group, the sum of this `power` of its entries of A.
    fn row_sums(&self, power: i32) -> Vec<f64> {
        self.by_groups(power, &self.sizes)
            .iter()
            .zip(&self.own)
            .map(|(sum, own)| sum - own.powi(power))
            .collect()
    }

    fn over_units(&self, of_group: impl Fn(usize) -> f64) -> f64 {
        self.sizes.iter().enumerate().map(|(group, size)| size * of_group(group)).sum()
    }

    fn power_sum(&self, power: i32) -> f64 {
        let rows = self.row_sums(power);
        self.over_units(|group| rows[group])
    }

    /// `Ax`.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.own.len()];
        self.group_of.iter().zip(x).for_each(|(&group, value)| sums[group as usize] += value);
        let image = self.by_groups(1, &sums);
        self.group_of
            .iter()
            .zip(x)
            .map(|(&group, value)| image[group as usize] - self.own[group as usize] * value)
            .collect()
    }

    pub fn entry_sums(&self, run: &Run) -> Result<EntrySums> {
        let Self { lower, own, sizes, .. } = self;
        let mut among_three = 0.0;
        let mut marked = vec![0.0; own.len()];
        for group in 0..own.len() {
            lower.row(group).for_each(|(other, entry)| marked[other] = entry * sizes[other]);
            for (other, _) in lower.row(group) {
                let closing: f64 = lower.row(other).map(|(third, entry)| entry * marked[third]).sum();
                among_three += sizes[group] * marked[other] * closing;
            }
            lower.row(group).for_each(|(other, _)| marked[other] = 0.0);
            if group.is_multiple_of(256) {
                run.check()?;
            }
        }
        let squares = self.row_sums(2);
        let within_groups = self.over_units(|group| {
            let others = sizes[group] - 1.0;
            let outside = squares[group] - others * own[group].powi(2);
            others * own[group] * (3.0 * outside + (others - 1.0) * own[group].powi(2))
        });
        Ok(EntrySums {
            total: self.power_sum(1),
            squares: self.over_units(|group| squares[group]),
            cubes: self.power_sum(3),
            triangles: 6.0 * among_three + within_groups,
        })
    }

    /// The sums that give the moments over all orders of the values. They are those of A less its mean
    /// entry, which is given too.
    pub fn centred_sums(&self, run: &Run) -> Result<(FormSums, f64)> {
        let n = self.units();
        let plain = self.entry_sums(run)?;
        let mean = plain.total / (n * (n - 1.0));
        let rows = self.row_sums(1);
        let row_squares = self.row_sums(2);
        let centred: Vec<f64> = rows.iter().map(|sum| sum - mean * (n - 1.0)).collect();
        let weighted: Vec<f64> = centred.iter().zip(&self.sizes).map(|(sum, size)| sum * size).collect();
        let image = self.by_groups(1, &weighted);
        let bent = self.over_units(|group| rows[group].powi(2)) - plain.squares;
        let sums = FormSums {
            units: self.group_of.len(),
            entry_squares: plain.squares - mean * plain.total,
            entry_cubes: plain.cubes - 3.0 * mean * plain.squares + 2.0 * mean * mean * plain.total,
            row_squares: self.over_units(|group| centred[group].powi(2)),
            row_cubes: self.over_units(|group| centred[group].powi(3)),
            rows_by_squares: self
                .over_units(|group| centred[group] * (row_squares[group] - 2.0 * mean * rows[group])),
            rows_form: self.over_units(|group| {
                centred[group] * (image[group] + (mean - self.own[group]) * centred[group])
            }),
            cube_trace: plain.triangles - 3.0 * mean * bent + 2.0 * mean * mean * (n - 2.0) * plain.total,
        };
        Ok((sums, mean))
    }
}

#[cfg(test)]
mod tests {
    use super::Level;
    use crate::Run;
    use crate::inference::distributions::quadratic::PowerSums;
    use crate::weights::Builder;

    #[test]
    fn the_moments_are_those_of_all_orders() {
        let lower =
            Builder::from_links(4, &[1, 2, 2, 3], &[0, 0, 1, 2], &[0.5, 2.0, -1.0, 3.0]).unwrap().graph;
        let level = Level::new(vec![0, 0, 0, 1, 1, 2, 3], lower, vec![1.5, 0.7, 2.0, 0.0]);
        let values = [-3.0, -2.0, -2.0, -1.0, 0.0, 1.0, 7.0].map(|value| value / 68_f64.sqrt());
        let (sums, mean) = level.centred_sums(&Run::new(1)).unwrap();
        let mut moments = [0.0; 3];
        for mut code in 0..5040 {
            let mut order = values;
            for place in 1..7 {
                order.swap(place, code % (place + 1));
                code /= place + 1;
            }
            let form = crate::data::dot(&order, &level.times(&order)) + mean;
            (1..).zip(&mut moments).for_each(|(power, moment)| *moment += form.powi(power) / 5040.0);
        }
        let sum = |power| values.iter().map(|value| value.powi(power)).sum();
        let powers = PowerSums::new(1.0, sum(3), sum(4), sum(6));
        assert!(moments[0].abs() < 1e-12 && (moments[1] - sums.variance(&powers)).abs() < 1e-12);
        assert!((moments[2] / moments[1].powf(1.5) - sums.skewness(&powers)).abs() < 1e-11);
    }
}
