//! The exact skewness of a sum over links, when centred values are put in a random order.
//!
//! The sum is a quadratic form `z'Az`. Because `z` sums to 0, a diagonal `g` can be moved into the
//! other entries as `-(g_i + g_j) / 2`, and a constant can be added so that all sum to 0. The form
//! then has mean 0, and its third moment is a sum over the eight shapes that three entries can
//! make, each a sum of the matrix times a power sum of the values (Mielke 1979, Communications in
//! Statistics A8, 1541-1550). Islands are rows of zeros.
//!
//! The matrix is the sparse links plus `h_i + h_j`, so it is never formed. Terms cancel by a factor
//! of about `n^1.5`, which is why this module is `f64` only.

use moranspec_core::sums::Pairing;
use moranspec_core::{Error, Real};

/// Power sums of centred values that are scaled to `Σz² = 1`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PowerSums {
    /// `Σz³`.
    pub cubes: f64,
    /// `Σz⁴`. Its inverse is roughly the number of values that carry the variance.
    pub fourths: f64,
    /// `Σz⁶`.
    pub sixths: f64,
}

impl PowerSums {
    /// From the power sums of centred values on any scale.
    pub fn new(squares: f64, cubes: f64, fourths: f64, sixths: f64) -> Self {
        Self {
            cubes: cubes / (squares * Real::sqrt(squares)),
            fourths: fourths / squares.squared(),
            sixths: sixths / (squares * squares.squared()),
        }
    }
}

/// Scratch for one unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitSums {
    /// The sum of its sparse entries.
    row: f64,
    /// Its diagonal entry at first, and then `h`.
    shift: f64,
}

/// What the skewness needs to know about the weights, with `d` the row sums of `A`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FormSums {
    pub(crate) units: usize,
    /// `Σ A_ij²`.
    pub(crate) entry_squares: f64,
    /// `Σ A_ij³`.
    pub(crate) entry_cubes: f64,
    /// `Σ d_i²`.
    pub(crate) row_squares: f64,
    /// `Σ d_i³`.
    pub(crate) row_cubes: f64,
    /// `Σ d_i A_ij²`.
    pub(crate) rows_by_squares: f64,
    /// `d'Ad`.
    pub(crate) rows_form: f64,
    /// The trace of `A³`.
    pub(crate) cube_trace: f64,
}

impl FormSums {
    /// Sums the form that adds `weight` times the `pairing` for each `(unit, unit, weight)` of
    /// `links`, in which no pair of units comes twice.
    ///
    /// `triangles` is the sum, over every three units that are all linked, of the product of their
    /// three weights. `scratch` has an element for each unit. Takes two passes over the links.
    pub fn of(
        links: impl Iterator<Item = (usize, usize, f64)> + Clone,
        pairing: Pairing,
        triangles: f64,
        scratch: &mut [UnitSums],
    ) -> Result<Self, Error> {
        Error::unless_enough(4, scratch.len())?;
        let to_entry = if pairing == Pairing::Product { 0.5 } else { -1.0 };
        sum_rows(links.clone(), pairing, to_entry, scratch)?;
        let shifts = Shifts::fold_diagonal(scratch);
        let mut sums = shifts.dense_part(scratch);
        sums.cube_trace += 6.0 * to_entry * to_entry.squared() * triangles;
        for (from, to, weight) in links.filter(|link| link.0 != link.1) {
            if let (Some(from), Some(to)) = (scratch.get(from), scratch.get(to)) {
                sums.add_link(&shifts, to_entry * weight, from, to);
            }
        }
        Ok(sums)
    }

    /// Adds what the sparse `entry` between two units changes, in both directions.
    #[inline(always)]
    fn add_link(&mut self, shifts: &Shifts, entry: f64, from: &UnitSums, to: &UnitSums) {
        let dense = from.shift + to.shift;
        let square = entry * (entry + 2.0 * dense);
        let from_row = shifts.whole_row(from);
        let to_row = shifts.whole_row(to);
        self.entry_squares += 2.0 * square;
        self.entry_cubes += 2.0 * entry * (entry.squared() + 3.0 * dense * (entry + dense));
        self.rows_by_squares += square * (from_row + to_row);
        self.rows_form += 2.0 * entry * from_row * to_row;
        let with_one_dense = from.shift * to.row + to.shift * from.row - entry * dense;
        let with_two_dense =
            shifts.units * from.shift * to.shift + dense * (shifts.sum - 2.0 * dense) + shifts.squares;
        self.cube_trace += 6.0 * entry * (with_one_dense + with_two_dense);
    }

    /// For each number of given values, the chance that they land on as many given units.
    fn chances(&self) -> [f64; 7] {
        let mut chance = [1.0; 7];
        let mut product = 1.0;
        for (placed, slot) in chance.iter_mut().skip(1).enumerate() {
            product = if placed < self.units { product / (self.units - placed) as f64 } else { 0.0 };
            *slot = product;
        }
        chance
    }

    /// The variance of the form over all orders of values with these `powers`.
    pub fn variance(&self, powers: &PowerSums) -> f64 {
        let p4 = powers.fourths;
        let chance = self.chances();
        let double = self.entry_squares;
        let bent = self.row_squares - double;
        2.0 * double * (1.0 - p4) * chance[2] + 4.0 * bent * (2.0 * p4 - 1.0) * chance[3]
            - (4.0 * bent + 2.0 * double) * (3.0 - 6.0 * p4) * chance[4]
    }

    /// The skewness of the form over all orders of values with these `powers`. It means nothing if
    /// the form cannot vary.
    pub fn skewness(&self, powers: &PowerSums) -> f64 {
        let p33 = powers.cubes.squared();
        let p4 = powers.fourths;
        let p6 = powers.sixths;
        let chance = self.chances();
        let variance = self.variance(powers);

        // The sums of the matrix over each shape, times the ways in which the shape arises.
        let triple = 4.0 * self.entry_cubes;
        let tailed = 24.0 * (self.rows_by_squares - self.entry_cubes);
        let triangle = 8.0 * self.cube_trace;
        let star = 8.0 * (self.row_cubes - 3.0 * self.rows_by_squares + 2.0 * self.entry_cubes);
        let path = 24.0 * (self.rows_form - 2.0 * self.rows_by_squares + self.entry_cubes - self.cube_trace);
        let double_and_one = 12.0 * (self.entry_cubes - 2.0 * self.rows_by_squares);
        let bent_and_one = -(2.0 * path + 3.0 * star + 2.0 * tailed + 3.0 * triangle);
        let apart = -(triple + tailed + triangle + star + path + double_and_one + bent_and_one);
        let third = triple * (p33 - p6) * chance[2]
            + (tailed * (2.0 * p6 - p4 - p33) + triangle * (1.0 - 3.0 * p4 + 2.0 * p6)) * chance[3]
            + star * (3.0 * p4 + 2.0 * p33 - 6.0 * p6) * chance[4]
            + (path + double_and_one) * (5.0 * p4 + 2.0 * p33 - 6.0 * p6 - 1.0) * chance[4]
            + bent_and_one * (3.0 - 18.0 * p4 - 8.0 * p33 + 24.0 * p6) * chance[5]
            + apart * (90.0 * p4 + 40.0 * p33 - 120.0 * p6 - 15.0) * chance[6];
        third / (variance * Real::sqrt(variance))
    }
}

/// Fills `units` with the row sums and the diagonal of the sparse matrix.
fn sum_rows(
    links: impl Iterator<Item = (usize, usize, f64)>,
    pairing: Pairing,
    to_entry: f64,
    units: &mut [UnitSums],
) -> Result<(), Error> {
    units.fill(UnitSums::default());
    for (from, to, weight) in links {
        if from.max(to) >= units.len() {
            return Err(Error::Link { unit: from, neighbour: to });
        }
        if let Ok(ends) = units.get_disjoint_mut([from, to]) {
            ends.into_iter().for_each(|unit| unit.row += to_entry * weight);
        } else if let (Some(unit), Pairing::Product) = (units.get_mut(from), pairing) {
            unit.shift += weight;
        }
    }
    if pairing == Pairing::SquaredDifference {
        units.iter_mut().for_each(|unit| unit.shift = -unit.row);
    }
    Ok(())
}

/// The power sums of `h`.
struct Shifts {
    units: f64,
    sum: f64,
    squares: f64,
    cubes: f64,
}

impl Shifts {
    /// Replaces each unit's diagonal entry by its `h`.
    fn fold_diagonal(units: &mut [UnitSums]) -> Self {
        let n = units.len() as f64;
        let mean_diagonal = units.iter().map(|unit| unit.shift).sum::<f64>() / n;
        let mean_entry = units.iter().map(|unit| unit.row).sum::<f64>() / (n * (n - 1.0));
        let mut shifts = Self { units: n, sum: 0.0, squares: 0.0, cubes: 0.0 };
        for unit in units {
            unit.shift = 0.5 * (mean_diagonal - unit.shift - mean_entry);
            shifts.sum += unit.shift;
            shifts.squares += unit.shift.squared();
            shifts.cubes += unit.shift * unit.shift.squared();
        }
        shifts
    }

    /// `d_i`.
    #[inline(always)]
    fn whole_row(&self, unit: &UnitSums) -> f64 {
        unit.row + (self.units - 2.0) * unit.shift + self.sum
    }

    /// The sums as they would be if every entry were `h_i + h_j`, with the true `d`.
    fn dense_part(&self, units: &[UnitSums]) -> FormSums {
        let &Self { units: n, sum, squares, cubes } = self;
        let distinct_triples = sum * (sum.squared() - 3.0 * squares) + 2.0 * cubes;
        let mut sums = FormSums {
            units: units.len(),
            entry_cubes: (2.0 * n - 8.0) * cubes + 6.0 * squares * sum,
            cube_trace: 6.0 * (n - 2.0) * (squares * sum - cubes) + 2.0 * distinct_triples,
            ..FormSums::default()
        };
        for unit in units {
            let row = self.whole_row(unit);
            let entry_squares = unit.shift * ((n - 4.0) * unit.shift + 2.0 * sum) + squares;
            sums.entry_squares += entry_squares;
            sums.row_squares += row.squared();
            sums.row_cubes += row * row.squared();
            sums.rows_by_squares += row * entry_squares;
            sums.rows_form -= 2.0 * unit.shift * row.squared();
        }
        sums
    }
}
