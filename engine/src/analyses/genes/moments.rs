//! The mean, variance and skewness of a level's score `e'Ae / e'e` under either null.

use faer::Mat;

use super::design::Design;
use super::level::{EntrySums, Level};
use crate::inference::distributions::quadratic::{FormSums, PowerSums};
use crate::{Result, Run};

/// A unit with less of its variance left than this is fitted exactly.
const FITTED: f64 = 1e-8;
/// With less than this share of its squares left, the covariates have taken all that a level could show.
const EXPLAINED: f64 = 1e-9;

pub enum Null {
    /// The values are in a random order. The score's mean is minus the mean entry of A.
    Shuffled { sums: FormSums, mean_entry: f64 },
    /// They are independent, with variances that follow their means.
    Independent(Projected),
}

/// With `M = 1 - UU'`, C is `MAM` less the multiple of M that leaves it no trace.
pub struct Projected {
    units: f64,
    freedom: f64,
    entries: EntrySums,
    /// The traces of C² and C³.
    square: f64,
    cube: f64,
}

/// What one variable gives on one level.
#[derive(Clone, Copy, Debug, Default)]
pub struct Observed {
    pub score: f64,
    /// The mean of the diagonal ratios, weighted by the squared residuals.
    pub leaning: f64,
    /// The sum of `A_ij² v_i v_j`, over that of `v_i v_j`, for the variances v.
    pub paired_variance: f64,
}

pub struct Moments {
    pub mean: f64,
    pub variance: f64,
    pub skewness: f64,
}

impl Null {
    pub fn shuffled(run: &Run, level: &Level) -> Result<Self> {
        let (sums, mean_entry) = level.centred_sums(run)?;
        Ok(Self::Shuffled { sums, mean_entry })
    }

    /// Also gives each unit's diagonal ratio, `(MAM)_ii / M_ii`.
    pub fn independent(run: &Run, level: &Level, design: &Design) -> Result<(Self, Vec<f64>)> {
        let entries = level.entry_sums(run)?;
        let basis = design.basis();
        let mut images = Mat::zeros(design.units(), design.rank);
        let mut third = 0.0;
        for column in 0..design.rank {
            run.check()?;
            let image = level.times(&basis.col(column).iter().copied().collect::<Vec<f64>>());
            third += crate::data::dot(&image, &level.times(&image));
            images.col_as_slice_mut(column).copy_from_slice(&image);
        }
        let first = basis.transpose() * &images;
        let second = images.transpose() * &images;
        let trace = |matrix: &Mat<f64>| matrix.diagonal().column_vector().sum();
        let square = entries.squares - 2.0 * trace(&second) + first.squared_norm_l2();
        let cube = entries.triangles - 3.0 * third + 3.0 * trace(&(&first * &second))
            - trace(&(&first * &first * &first));
        let freedom = (design.units() - design.rank) as f64;
        let mean = -trace(&first) / freedom;
        let rest = basis * &first - images * 2.0;
        let ratio = |unit: usize| {
            let left = 1.0 - basis.row(unit).squared_norm_l2();
            if left > FITTED { basis.row(unit) * rest.row(unit).transpose() / left } else { 0.0 }
        };
        let projected = Projected {
            units: design.units() as f64,
            freedom,
            entries,
            square: square - freedom * mean * mean,
            cube: cube - 3.0 * mean * square + 2.0 * freedom * mean.powi(3),
        };
        Ok((Self::Independent(projected), (0..design.units()).map(ratio).collect()))
    }

    /// The variance is NaN if the score cannot vary.
    pub fn moments(&self, observed: &Observed, powers: &PowerSums) -> Moments {
        match self {
            Self::Shuffled { sums, mean_entry } => {
                let variance = sums.variance(powers);
                let can_vary = variance > EXPLAINED * mean_entry * mean_entry;
                Moments {
                    mean: -mean_entry,
                    variance: if can_vary { variance } else { f64::NAN },
                    skewness: sums.skewness(powers),
                }
            }
            Self::Independent(projected) => projected.moments(observed, powers),
        }
    }
}

impl Projected {
    fn moments(&self, observed: &Observed, powers: &PowerSums) -> Moments {
        let PowerSums { cubes, fourths, sixths, .. } = *powers;
        let Self { units, freedom, entries, .. } = *self;
        let pairs = units * (units - 1.0);
        let free_pairs = freedom * (freedom - 1.0);
        // How much the variances cluster. They are estimates, so no credit is taken for the reverse.
        let clustering = (pairs * observed.paired_variance / entries.squares).max(1.0);
        let variance = 2.0 * self.square * (1.0 - fourths) * clustering / free_pairs;
        let third = 4.0 * entries.cubes * (cubes * cubes - sixths) * clustering / pairs
            + 8.0 * self.cube * (1.0 - 3.0 * fourths + 2.0 * sixths) * clustering.powi(2)
                / (free_pairs * (freedom - 2.0));
        let variance = if self.square > EXPLAINED * entries.squares { variance } else { f64::NAN };
        Moments {
            mean: observed.leaning,
            variance,
            skewness: (third / (variance * variance.sqrt())).max(0.0),
        }
    }
}
