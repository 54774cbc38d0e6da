//! The correlation and Lee's L of pairs that lack some units, on the units that both variables have.

use super::block::Block;
use crate::data::dot;
use crate::runtime::{Lanes, WIDE, Wide, vectorised};
use crate::statistics::bivariate::Squares;
use crate::weights::{LinkForm, PreparedWeights, Style, Weights};
use crate::{Result, Run};

/// A variable whose shared units hold less than this share of its variance is constant there.
const CONSTANT: f64 = 1e-12;

/// The scores of one pair, which are NaN if it has none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scores {
    pub units: f64,
    pub correlation: f64,
    pub lee: f64,
}

/// The value of one variable in each lane, with 1 where it is present. Both are 0 in a gap.
#[derive(Clone, Copy)]
struct Cell {
    value: Wide,
    presence: Wide,
}

/// Sums over units of two vectors `x` and `y`, and of a third `one` that stands for the constant 1.
#[derive(Clone, Copy)]
struct Products {
    one_one: Wide,
    x_one: Wide,
    y_one: Wide,
    x_y: Wide,
}

impl Products {
    #[inline(always)]
    fn new() -> Self {
        let zero = Wide::splat(0.0);
        Self { one_one: zero, x_one: zero, y_one: zero, x_y: zero }
    }

    #[inline(always)]
    fn add(&mut self, one: Wide, x: Wide, y: Wide) {
        self.one_one += one * one;
        self.x_one += x * one;
        self.y_one += y * one;
        self.x_y += x * y;
    }

    /// The sum of `(x - x_mean × one) (y - y_mean × one)` in one lane.
    fn centred(&self, lane: usize, x_mean: f64, y_mean: f64) -> f64 {
        self.x_y.0[lane] - y_mean * self.x_one.0[lane] - x_mean * self.y_one.0[lane]
            + x_mean * y_mean * self.one_one.0[lane]
    }
}

/// The scores of each variable `i` of `x` with each `j` of `y`, at `i + j × x's count`. Only those for which
/// `is_wanted(i, j)` are sure to be there.
pub(super) fn scores(
    run: &Run,
    weights: &PreparedWeights,
    x: &Block,
    y: &Block,
    is_wanted: impl Fn(usize, usize) -> bool + Sync,
) -> Result<Vec<Option<Scores>>> {
    let units = weights.units();
    let is_in_lanes = weights.style == Style::RowStandardised || weights.style.keeps_proportions();
    let of_panel = |cells: &mut Vec<Cell>, panel: usize| {
        let others = panel * WIDE..y.about.len().min((panel + 1) * WIDE);
        let at = |unit: usize, lane: usize| (others.start + lane).min(others.end - 1) * units + unit;
        cells.clear();
        cells.extend((0..units).map(|unit| Cell {
            value: Wide::from_fn(|lane| y.values[at(unit, lane)]),
            presence: Wide::from_fn(|lane| f64::from(y.is_present[at(unit, lane)])),
        }));
        let mut found = vec![None; others.len() * x.about.len()];
        for i in (0..x.about.len()).filter(|&i| others.clone().any(|j| is_wanted(i, j))) {
            let own = i * units..(i + 1) * units;
            let (values, is_present) = (&x.values[own.clone()], &x.is_present[own]);
            let mut scores = in_lanes(weights, values, is_present, cells);
            for (lane, scores) in scores.iter_mut().enumerate().take(others.len()) {
                if !is_in_lanes && scores.correlation.is_finite() {
                    scores.lee = restyled_lee(weights, values, is_present, cells, lane)?;
                }
                found[i + lane * x.about.len()] = Some(*scores);
            }
            run.check()?;
        }
        Ok(found)
    };
    let cost = (x.about.len() * y.about.len()) as f64 * weights.stored.links() as f64 / 2.0;
    Ok(run.blocks(y.about.len().div_ceil(WIDE), cost, Vec::new, of_panel)?.concat())
}

/// The scores of one variable with that in each lane of the `cells`. Lee's L is that of the base weights,
/// row-standardised if the style is.
fn in_lanes(
    weights: &PreparedWeights,
    values: &[f64],
    is_present: &[bool],
    cells: &[Cell],
) -> [Scores; WIDE] {
    let base = weights.stored.base();
    let takes_means = weights.style == Style::RowStandardised;
    let (plain, lagged, x_squares, y_squares) = vectorised(
        #[inline(always)]
        || {
            let mut plain = Products::new();
            let mut lagged = Products::new();
            let mut x_squares = Wide::splat(0.0);
            let mut y_squares = Wide::splat(0.0);
            for unit in (0..values.len()).filter(|&unit| is_present[unit]) {
                let Cell { value, presence } = cells[unit];
                let own = presence * Wide::splat(values[unit]);
                plain.add(presence, own, value);
                x_squares += own * own;
                y_squares += value * value;
                let mut total = Wide::splat(0.0);
                let mut x_lag = Wide::splat(0.0);
                let mut y_lag = Wide::splat(0.0);
                for (other, weight) in base.row(unit) {
                    let weight = weight * f64::from(is_present[other]);
                    total += cells[other].presence * Wide::splat(weight);
                    x_lag += cells[other].presence * Wide::splat(weight * values[other]);
                    y_lag += cells[other].value * Wide::splat(weight);
                }
                let factor = if takes_means {
                    presence.zip(total, |is, total| is / total.max(f64::MIN_POSITIVE))
                } else {
                    presence
                };
                lagged.add(total * factor, x_lag * factor, y_lag * factor);
            }
            (plain, lagged, x_squares, y_squares)
        },
    );
    std::array::from_fn(|lane| {
        let units = plain.one_one.0[lane];
        let x_mean = plain.x_one.0[lane] / units;
        let y_mean = plain.y_one.0[lane] / units;
        let about = |squares: f64, mean: f64| {
            let centred = squares - units * mean * mean;
            if centred > CONSTANT * squares { centred } else { f64::NAN }
        };
        let squares = Squares { x: about(x_squares.0[lane], x_mean), y: about(y_squares.0[lane], y_mean) };
        Scores {
            units,
            correlation: squares.standardise(plain.centred(lane, x_mean, y_mean)),
            lee: squares.lee(lagged.centred(lane, x_mean, y_mean), units, lagged.one_one.0[lane]),
        }
    })
}

/// Lee's L under any style, for which the weights among the shared units are made.
fn restyled_lee(
    weights: &PreparedWeights,
    values: &[f64],
    is_present: &[bool],
    cells: &[Cell],
    lane: usize,
) -> Result<f64> {
    let is_shared = |&unit: &u32| is_present[unit as usize] && cells[unit as usize].presence.0[lane] > 0.0;
    let shared: Vec<u32> = (0..values.len() as u32).filter(is_shared).collect();
    let centred = |value: &dyn Fn(usize) -> f64| {
        let mean = shared.iter().map(|&unit| value(unit as usize)).sum::<f64>() / shared.len() as f64;
        shared.iter().map(|&unit| value(unit as usize) - mean).collect::<Vec<f64>>()
    };
    let x = centred(&|unit| values[unit]);
    let y = centred(&|unit| cells[unit].value.0[lane]);
    let matrix = weights.matrix_among(&shared, LinkForm::Lags)?;
    let squares = Squares { x: dot(&x, &x), y: dot(&y, &y) };
    let row_squares = matrix.squared_row_sums().unwrap_or(f64::NAN);
    Ok(squares.lee(dot(&matrix.lag(&x), &matrix.lag(&y)), shared.len() as f64, row_squares))
}
