//! The styles, and all that each implies. Other code asks here, and tests for no style by name.

use moranspec_core::Error as CoreError;
use moranspec_core::inference::Tail;
use moranspec_core::weights::{Style as ChipStyle, Weights};

use super::{Graph, LinkForm};
use crate::{Error, Result};

/// How base weights become the weights of a statistic. The core applies four of these on a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The base weights.
    AsGiven,
    /// Each row sums to 1.
    RowStandardised,
    /// All weights sum to the number of linked units.
    GloballyStandardised,
    /// All weights sum to 1.
    UnitSum,
    /// The variance-stabilising scheme of Tiefelsdorf, Griffith and Boots (1999).
    Stabilised,
    /// Divided by the largest row sum or the largest column sum, whichever is smaller.
    MinMax,
    /// The symmetric chain closest to the row-standardised one.
    Metropolis,
    /// Row sums on the diagonal, less the weights.
    Laplacian,
}

impl Style {
    /// Every style.
    pub const ALL: [Self; 8] = [
        Self::AsGiven,
        Self::RowStandardised,
        Self::GloballyStandardised,
        Self::UnitSum,
        Self::Stabilised,
        Self::MinMax,
        Self::Metropolis,
        Self::Laplacian,
    ];

    /// The name under which weights are stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::AsGiven => "B",
            Self::RowStandardised => "W",
            Self::GloballyStandardised => "C",
            Self::UnitSum => "U",
            Self::Stabilised => "S",
            Self::MinMax => "minmax",
            Self::Metropolis => "metropolis",
            Self::Laplacian => "laplacian",
        }
    }

    /// The style that has this `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|style| style.name() == name)
    }

    /// A few words that tell a reader what the name means.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::AsGiven => "as given",
            Self::RowStandardised => "row-standardised",
            Self::GloballyStandardised => "globally standardised",
            Self::UnitSum => "summing to 1",
            Self::Stabilised => "variance-stabilising",
            Self::MinMax => "min-max scaled",
            Self::Metropolis => "symmetric chain",
            Self::Laplacian => "small I means clustered",
        }
    }

    /// Whether it only multiplies each row by a factor, as all of spdep's styles do.
    pub fn only_scales_rows(self) -> bool {
        !matches!(self, Self::Metropolis | Self::Laplacian)
    }

    /// Whether it multiplies all weights by one factor, so that binary weights stay even.
    pub fn keeps_proportions(self) -> bool {
        self.only_scales_rows() && self.row_rule() == ChipStyle::Binary
    }

    /// Whether it links an island to itself. The island then counts in n and in every mean.
    pub fn links_islands(self) -> bool {
        self == Self::Metropolis
    }

    /// Whether its matrix holds the links with their signs reversed.
    pub fn negates_links(self) -> bool {
        self == Self::Laplacian
    }

    /// The tail in which clustering lies, for a statistic of this `form` whose `usual` tail is known.
    pub fn clustered_tail(self, form: LinkForm, usual: Tail) -> Tail {
        if self.for_form(form).negates_links() { usual.opposite() } else { usual }
    }

    /// The number by which firmware tables name the style to apply on the chip. It is 0 for the
    /// styles that are one common factor, which goes into the values.
    pub fn firmware_code(self) -> Option<u32> {
        let on_chip = self.row_rule();
        (0..)
            .map_while(|code| ChipStyle::from_code(code).ok())
            .position(|style| style == on_chip)
            .map(|code| code as u32)
            .filter(|_| !self.negates_links())
    }

    /// The style whose matrix a statistic of this `form` sums over. Squared differences use the
    /// links of a Laplacian, because its own entries would only negate them, and so do lags, which
    /// must smooth.
    pub(super) fn for_form(self, form: LinkForm) -> Self {
        let needs_links = matches!(form, LinkForm::SquaredDifference | LinkForm::Lags);
        if self.negates_links() && needs_links { Self::AsGiven } else { self }
    }

    /// The styled matrix, from the base weights with their [`factors`](Self::factors).
    pub(super) fn matrix<'a>(self, stored: &'a Graph) -> Result<Graph<'a>> {
        match self {
            Self::Metropolis => stored.metropolis(|_| 1.0),
            Self::Laplacian => stored.laplacian(),
            _ => Ok(stored.view()),
        }
    }

    /// The factor of each row of `base`; none if all are 1.
    pub(super) fn factors(self, base: &Graph) -> Result<Vec<f64>> {
        match self {
            Self::Metropolis => base.require_non_negative("The style \"metropolis\"")?,
            Self::Laplacian => base.require_non_negative("The style \"laplacian\"")?,
            _ => {}
        }
        if matches!(self, Self::AsGiven | Self::Laplacian) || base.links() == 0 {
            return Ok(Vec::new());
        }
        let weights_of = |unit: usize| base.row(unit).map(|(_, weight)| weight);
        let mut factors: Vec<f64> = (0..base.len()).map(|unit| self.row_factor(weights_of(unit))).collect();
        let common = self.common_factor(base, &factors);
        if !common.is_finite() {
            return Err(CoreError::NoLinks.into());
        }
        factors.iter_mut().for_each(|factor| *factor *= common);
        let is_lost = |unit: usize| factors[unit] == 0.0 && weights_of(unit).any(|weight| weight != 0.0);
        match (0..base.len()).find(|&unit| !factors[unit].is_finite() || is_lost(unit)) {
            Some(unit) => Err(Error::Unstandardisable { unit }),
            None => Ok(factors),
        }
    }

    /// The factor of a row of these base `weights`, before any factor that all rows share.
    pub(crate) fn row_factor(self, weights: impl Iterator<Item = f64>) -> f64 {
        self.row_rule().row_factor(weights)
    }

    fn row_rule(self) -> ChipStyle {
        match self {
            Self::RowStandardised => ChipStyle::RowStandardised,
            Self::Stabilised => ChipStyle::Stabilised,
            Self::Metropolis => ChipStyle::Metropolis,
            _ => ChipStyle::Binary,
        }
    }

    /// What all rows are multiplied by, after their own `factors`.
    fn common_factor(self, base: &Graph, factors: &[f64]) -> f64 {
        let row_sums = || (0..base.len()).map(|unit| factors[unit] * base.row_sum(unit));
        match self {
            Self::GloballyStandardised => {
                (base.len() - base.islands().count()) as f64 / row_sums().sum::<f64>()
            }
            Self::UnitSum => 1.0 / row_sums().sum::<f64>(),
            Self::Stabilised => base.len() as f64 / row_sums().sum::<f64>(),
            Self::MinMax => {
                let column_sums = base.transposed_lag(&vec![1.0; base.len()]);
                let largest_column = column_sums.into_iter().fold(f64::MIN, f64::max);
                1.0 / row_sums().fold(f64::MIN, f64::max).min(largest_column)
            }
            _ => 1.0,
        }
    }
}
