//! The global G of Getis and Ord (1992), `Σ w_ij x_i x_j / Σ_(i≠j) x_i x_j`, for values of 0 or more.
//!
//! It is large when large values lie together, and small when small ones do.

use moranspec_core::inference::{Alternative, Moments, Null};
use moranspec_core::sums::{Spread, WeightSums};
use moranspec_core::{Error as CoreError, Real, moran};

use crate::Result;
use crate::data::Origin;
use crate::inference::global::{
    Counted, DataSums, GlobalStatistic, MapSize, NormalTest, Scorer, normal_test,
};
use crate::weights::{Islands, PreparedWeights};

/// G, with the variants by which spdep repeats other programs.
#[derive(Clone, Copy, Debug, Default)]
pub struct GetisOrd {
    /// The total on the islands over that of the other units, if they enter one factor of the
    /// denominator, as in ArcGIS; and otherwise 0.
    pub island_ratio: f64,
    /// Whether the variance has the misprint of the paper, as in CrimeStat.
    pub has_misprint: bool,
}

fn raw_sums(data: &DataSums) -> ValueSums {
    ValueSums { mean: data.own.mean, spread: data.own.spread, cubes: data.own.cubes }
}

impl GlobalStatistic for GetisOrd {
    fn origin(&self) -> Origin {
        Origin::Zero
    }

    fn score(&self, link_sum: f64, _size: MapSize, data: &DataSums) -> Result<f64> {
        statistic(link_sum, &raw_sums(data), self.island_ratio)
    }

    /// G has moments under randomisation only.
    fn moments(&self, weights: &WeightSums<f64>, data: &DataSums, _null: Null) -> Result<Moments<f64>> {
        let values = raw_sums(data).recounted(weights.linked);
        let mut moments = moments(weights, &values)?;
        if self.has_misprint && moments.variance != 0.0 {
            moments.variance += misprint(weights, &values)?;
        }
        Ok(moments)
    }

    fn kurtosis(&self, _units: usize, _linked: usize, data: &DataSums) -> f64 {
        data.spread().kurtosis(data.spread().count as f64)
    }
}

/// Where islands count, and whether the variance is the misprinted one.
#[derive(Clone, Copy, Debug)]
pub struct GetisOptions {
    /// In n.
    pub in_n: Islands,
    /// In the sums of the values.
    pub in_sums: Islands,
    /// In one factor of the denominator, even if they are left out of the sums.
    pub in_denominator: Islands,
    /// See [`GetisOrd::has_misprint`].
    pub has_misprint: bool,
}

/// Tests `values`, which must be 0 or more. The moments are exact if islands count everywhere or nowhere.
pub fn test(
    weights: &PreparedWeights,
    values: &[f64],
    options: GetisOptions,
    alternative: Alternative,
) -> Result<NormalTest> {
    let plain = GetisOrd { island_ratio: 0.0, has_misprint: options.has_misprint };
    let mut scorer = Scorer::new(&plain, weights, options.in_n)?;
    let total_where = |is_summed: bool| -> f64 {
        let units = (0..weights.units()).zip(values);
        units
            .filter(|&(unit, _)| options.in_sums.counts(&scorer.graph, unit) == is_summed)
            .map(|(_, value)| value)
            .sum()
    };
    let island_ratio =
        if options.in_denominator == Islands::Counted { total_where(false) / total_where(true) } else { 0.0 };
    let counted = if options.in_sums == Islands::Counted { Counted::All } else { Counted::Linked };
    let statistic = GetisOrd { island_ratio, ..plain };
    scorer.statistic = &statistic;
    normal_test(&scorer, values, counted, Null::Randomisation, alternative)
}

/// The sums of raw values, held about their mean so that they do not cancel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ValueSums {
    /// The mean.
    pub mean: f64,
    /// The sums of squared and fourth-power deviations.
    pub spread: Spread<f64>,
    /// The sum of cubed deviations.
    pub cubes: f64,
}

impl ValueSums {
    /// `Σ x`.
    pub fn total(&self) -> f64 {
        self.spread.count as f64 * self.mean
    }

    /// `Σ x_i x_j` over distinct units, which G is divided by. Fails unless two values are positive.
    pub fn products(&self) -> Result<f64> {
        let products = self.total() * (self.total() - self.mean) - self.spread.squares;
        if products > f64::NOISE * self.total().squared() {
            Ok(products)
        } else {
            Err(CoreError::Untestable.into())
        }
    }

    /// The same `Σx` to `Σx⁴`, taken as those of `count` values: as if zeros were added or removed.
    pub fn recounted(&self, count: usize) -> Self {
        let before = self.spread.count as f64;
        let zeros = count as f64 - before;
        let mean = self.total() / count as f64;
        let shift = self.mean * zeros / count as f64;
        let Spread { squares, fourths, .. } = self.spread;
        let from_shift = shift * (4.0 * self.cubes + shift * (6.0 * squares + before * shift.squared()));
        let spread = Spread {
            count,
            squares: squares + before * shift.squared() + zeros * mean.squared(),
            fourths: fourths + from_shift + zeros * mean.squared().squared(),
        };
        let cubes =
            self.cubes + shift * (3.0 * squares + before * shift.squared()) - zeros * mean * mean.squared();
        Self { mean, spread, cubes }
    }
}

/// G, from `Σ w_ij x_i x_j`. Units that are not among `values` may enter one factor of the
/// denominator: `outside_ratio` is their total over that of `values`, and is usually 0.
pub fn statistic(link_sum: f64, values: &ValueSums, outside_ratio: f64) -> Result<f64> {
    Ok(link_sum / (values.products()? + outside_ratio * values.total().squared()))
}

/// The exact moments of G over all permutations of `values` among as many units.
///
/// With `x = mean + z`, the numerator is a constant, plus the mean times `Σ m_i z_i` for the margins
/// `m` (row sum plus column sum), plus Moran's `z'Wz`. Adding the variances and the covariance of
/// those parts gives the paper's formula without its subtraction of nearly equal terms, and allows
/// for links to oneself.
pub fn moments(weights: &WeightSums<f64>, values: &ValueSums) -> Result<Moments<f64>> {
    let ValueSums { mean, spread, cubes } = *values;
    let weights = WeightSums { linked: spread.count, ..*weights };
    let n = spread.count as f64;
    let of_moran = moran::moments(&weights, Some(spread.kurtosis(n)))?;
    let per_moran = spread.squares / moran::scale(&weights);

    let mean_margin = 2.0 * weights.s0 / n;
    let margin_squares = weights.s2 - n * mean_margin.squared();
    let margin_squares = if margin_squares.abs() > f64::NOISE * weights.s2 { margin_squares } else { 0.0 };
    let diagonal_margins = weights.diagonal_margins - weights.trace * mean_margin;
    let linear_variance = margin_squares * spread.squares / (n - 1.0);
    let covariance = cubes * (n * diagonal_margins - margin_squares) / ((n - 1.0) * (n - 2.0));

    let products = values.products()?;
    let expectation = (mean.squared() * weights.s0 + per_moran * of_moran.expectation) / products;
    let variance =
        mean * (mean * linear_variance + 2.0 * covariance) + per_moran.squared() * of_moran.variance;
    // A spread within the rounding error of G itself is none.
    Ok(Moments::cleaned(expectation, variance / products.squared(), f64::NOISE * expectation.squared()))
}

/// What the paper's misprint of 3 for 6, in its coefficient B1, adds to the variance.
pub fn misprint(weights: &WeightSums<f64>, values: &ValueSums) -> Result<f64> {
    let ValueSums { mean, spread, cubes } = *values;
    let n = spread.count as f64;
    let fourths = spread.fourths + mean * (4.0 * cubes + mean * (6.0 * spread.squares + n * mean.squared()));
    let quadruples = n * (n - 1.0) * (n - 2.0) * (n - 3.0);
    Ok(3.0 * (weights.s0 / values.products()?).squared() * fourths / quadruples)
}
