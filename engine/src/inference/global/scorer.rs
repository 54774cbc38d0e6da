//! A statistic on given weights.

use std::sync::OnceLock;

use moranspec_core::inference::{Null, Tail};
use moranspec_core::permutation::Ties;
use moranspec_core::sums::WeightSums;
use moranspec_core::{Error as CoreError, moran};

use super::compact::CompactLinks;
use super::{Counted, DataSums, GlobalStatistic, LinkList, MapSize, Sample};
use crate::data::{Groups, Origin};
use crate::weights::{Graph, Islands, LinkForm, PreparedWeights, Weights};
use crate::{Error, Result};

/// All that turns data into a score.
pub struct Scorer<'a> {
    /// The statistic.
    pub statistic: &'a dyn GlobalStatistic,
    /// The matrix that it sums over.
    pub graph: Graph<'a>,
    /// The sums of that matrix.
    pub sums: WeightSums<f64>,
    /// What the score allows for.
    pub size: MapSize,
    /// The tail in which clustering lies under the style of these weights.
    pub clustered_tail: Tail,
    /// Values are shuffled only within these, if there are any.
    pub groups: Option<&'a Groups>,
    links: OnceLock<LinkList>,
    compact_links: OnceLock<CompactLinks>,
}

impl<'a> Scorer<'a> {
    /// Styles and sums the weights. `islands` says whether n counts them.
    pub fn new(
        statistic: &'a dyn GlobalStatistic,
        weights: &'a PreparedWeights,
        islands: Islands,
    ) -> Result<Self> {
        let graph = weights.matrix_for(statistic.form())?;
        let mut sums = graph.sums();
        sums.require_links()?;
        if islands == Islands::Counted {
            sums = sums.counting_islands();
        }
        if sums.linked < 2 {
            return Err(CoreError::TooFew { needed: 2, found: sums.linked }.into());
        }
        let clustered_tail = weights.style.clustered_tail(statistic.form(), statistic.clustered_tail());
        let mut size = MapSize::of(&sums);
        if statistic.form() == LinkForm::Lags {
            size.normaliser = graph.squared_row_sums()?;
        }
        Ok(Self {
            statistic,
            graph,
            sums,
            size,
            clustered_tail,
            groups: weights.groups.as_ref(),
            links: OnceLock::new(),
            compact_links: OnceLock::new(),
        })
    }

    /// The links for the vector kernels, listed when they are first needed.
    pub fn links(&self) -> &LinkList {
        self.links.get_or_init(|| LinkList::new(&self.graph, self.statistic.form()))
    }

    /// The same for the kernel of cyclic shifts.
    pub(crate) fn compact_links(&self) -> &CompactLinks {
        self.compact_links.get_or_init(|| CompactLinks::new(&self.graph, self.statistic.form()))
    }

    /// Reads `values` for this statistic.
    pub fn sample(&self, values: &[f64], counted: Counted) -> Result<Sample> {
        Sample::new(self.statistic, &self.graph, values, counted)
    }

    /// The score, from a sum over links.
    pub fn score(&self, link_sum: f64, data: &DataSums) -> Result<f64> {
        self.statistic.score(link_sum, self.size, data)
    }

    /// The score of `sample` as it lies on the map.
    pub fn observe(&self, sample: &Sample) -> Result<f64> {
        self.score(sample.link_sum(&self.graph), &sample.sums())
    }

    /// The mean sum over links, for each unit of the total squares, when values are shuffled within `groups`.
    /// They are centred in each, where their `squares` sum to so much.
    pub fn mean_link_sum(&self, groups: &Groups, squares: impl Fn(&[u32]) -> f64) -> f64 {
        let mut link_sum = 0.0;
        for members in groups.each().filter(|members| members.len() > 1) {
            let units = || members.iter().map(|&unit| unit as usize);
            let own: f64 = units().filter_map(|unit| self.graph.link(unit, unit)).sum();
            let between = units().map(|unit| self.graph.row_sum(unit)).sum::<f64>() - own;
            let count = members.len() as f64;
            link_sum += squares(members)
                * match self.statistic.form() {
                    LinkForm::SquaredDifference => 2.0 * between / (count - 1.0),
                    _ => (own - between / (count - 1.0)) / count,
                };
        }
        link_sum / groups.each().map(squares).sum::<f64>()
    }

    /// The scores that tie with an `observed` one. Centred terms cancel, from a total of about 1.
    /// Raw ones do not, and their scores can be far smaller.
    pub fn ties(&self, observed: f64) -> Ties<f64> {
        Ties::around(observed, if self.statistic.origin() == Origin::Mean { 1.0 } else { 0.0 })
    }

    /// Whether every arrangement gets the same score, as on a complete graph. For a statistic without
    /// moments, those of Moran's I tell whether the weights leave it any room to vary.
    pub fn is_fixed(&self, data: &DataSums) -> bool {
        let sums = self.sums.counting_islands();
        let moments =
            self.statistic.moments(&sums, data, Null::Normality).or_else(|_| moran::moments(&sums, None));
        moments.is_ok_and(|moments| moments.variance == 0.0)
    }
}

/// The score of complete `values`, with islands left out of n.
pub fn observed_score(
    statistic: &dyn GlobalStatistic,
    weights: &PreparedWeights,
    values: &[f64],
) -> Result<f64> {
    let scorer = Scorer::new(statistic, weights, Islands::LeftOut)?;
    scorer.observe(&scorer.sample(values, Counted::All)?)
}

/// The size of a map as a caller states it, rightly or not.
#[derive(Clone, Copy, Debug)]
pub struct GivenCounts {
    /// The number of units.
    pub units: f64,
    /// That number less one, where it is stated separately.
    pub units_less_one: Option<f64>,
    /// The sum of the weights.
    pub total_weight: f64,
}

/// A score without a test.
#[derive(Clone, Copy, Debug)]
pub struct GivenScore {
    /// The score.
    pub statistic: f64,
    /// The kurtosis of the data.
    pub kurtosis: f64,
    /// Whether the data differ by rounding error only.
    pub is_rounding_error: bool,
}

/// The score of `values` with the caller's own `counts`, which saves summing the weights.
pub fn given_score(
    statistic: &dyn GlobalStatistic,
    weights: &PreparedWeights,
    values: &[f64],
    counted: Counted,
    counts: GivenCounts,
) -> Result<GivenScore> {
    let graph = weights.matrix_for(statistic.form())?;
    let sample = Sample::new(statistic, &graph, values, counted)?;
    let linked = counts.units_less_one.map_or(counts.units, |fewer| fewer + 1.0);
    let is_count = |count: f64| count >= 1.0 && count.fract() == 0.0;
    if !(is_count(counts.units) && is_count(linked) && counts.total_weight.is_finite()) {
        return Err(Error::ImpossibleCounts);
    }
    let data = sample.sums();
    let size = MapSize { linked: linked as usize, normaliser: counts.total_weight };
    Ok(GivenScore {
        statistic: statistic.score(sample.link_sum(&graph), size, &data)?,
        kurtosis: statistic.kurtosis(graph.len(), counts.units as usize, &data),
        is_rounding_error: data.is_rounding_error(),
    })
}
