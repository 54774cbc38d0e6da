//! The passes over the units and their groups that turn eight variables into their scores.

use super::design::Design;
use super::level::Level;
use super::moments::Observed;
use crate::inference::batch::Status;
use crate::runtime::{Lanes, WIDE, Wide, turn_by_turn};
use crate::weights::Weights;

/// A map as the passes read it.
pub struct Passes {
    pub design: Design,
    pub levels: Vec<Level>,
    /// For each level after the first, the group that each group of the one before goes into.
    pub merges: Vec<Vec<u32>>,
    /// Each unit's diagonal ratio on each level. It is empty if the null is a random order.
    pub ratios: Vec<f64>,
}

/// A unit's or a group's residual and variance, or the sums of their squares.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    pub residual: Wide,
    pub variance: Wide,
}

#[derive(Default)]
pub struct Scratch {
    pub units: Vec<Pair>,
    /// For the groups of two levels, their sums and their sums of squares.
    groups: [Vec<[Pair; 2]>; 2],
}

/// One lane's variable, once it is loaded.
#[derive(Clone, Copy)]
pub struct Loaded {
    pub status: Status,
    pub is_counts: bool,
    /// The sum of the squared values, and what that is on average for Poisson counts less their means.
    pub squares: f64,
    pub poisson_squares: f64,
}

/// Sums over the units, in each lane.
pub struct Totals {
    /// Of the second, third, fourth and sixth powers of the residuals.
    pub powers: [Wide; 4],
    /// Of the sizes times the squared rates.
    rate_squares: Wide,
    /// Of the squared residuals times each level's ratios.
    leanings: Vec<Wide>,
}

impl Passes {
    /// Turns the values of the `units` into residuals, and leaves their fitted rates as their variances.
    #[inline(always)]
    pub fn take_residuals(&self, units: &mut [Pair], coordinates: &[Wide]) -> Totals {
        let levels = self.ratios.len() / units.len();
        let [mut squares, mut cubes, mut fourths, mut sixths, mut rate_squares] = [Wide::default(); 5];
        let mut leanings = vec![Wide::default(); self.levels.len()];
        for (at, unit) in units.iter_mut().enumerate() {
            let mut fitted = unit.variance;
            for (&coordinate, &entry) in coordinates.iter().zip(self.design.row(at)) {
                fitted += coordinate * Wide::splat(entry);
            }
            let residual = unit.residual - fitted;
            let square = residual * residual;
            squares += square;
            cubes += square * residual;
            fourths += square * square;
            sixths += square * square * square;
            for (sum, &ratio) in leanings.iter_mut().zip(&self.ratios[at * levels..][..levels]) {
                turn_by_turn();
                *sum += square * Wide::splat(ratio);
            }
            let fitted = fitted.map(|fitted| if fitted > 0.0 { fitted } else { 0.0 });
            rate_squares += fitted * fitted;
            *unit = Pair { residual, variance: fitted * Wide::splat(self.design.roots[at].recip()) };
        }
        Totals { powers: [squares, cubes, fourths, sixths], rate_squares, leanings }
    }

    /// Turns the rates of counts into their variances, with a dispersion that is fitted by moments. Other
    /// values get the variance of their class.
    #[inline(always)]
    fn take_variances(&self, units: &mut [Pair], loaded: &[Loaded], totals: &Totals) {
        let dispersion = Wide::from_fn(|lane| {
            let excess =
                totals.powers[0].lane(lane) - loaded.get(lane).map_or(0.0, |own| own.poisson_squares);
            (excess / totals.rate_squares.lane(lane)).max(0.0)
        });
        for (unit, &size) in units.iter_mut().zip(&self.design.sizes) {
            turn_by_turn();
            unit.variance += dispersion * Wide::splat(size) * unit.variance * unit.variance;
        }
        for lane in (0..loaded.len()).filter(|&lane| !loaded[lane].is_counts) {
            let mut classes = vec![(0.0, 0.0); self.design.class_count];
            for (unit, &class) in units.iter().zip(&self.design.classes) {
                classes[class].0 += unit.residual.lane(lane).powi(2);
                classes[class].1 += 1.0;
            }
            for (unit, &class) in units.iter_mut().zip(&self.design.classes) {
                unit.variance.0[lane] = classes[class].0 / classes[class].1;
            }
        }
    }

    /// The scores on each level, from the residuals.
    #[inline(always)]
    pub fn observe(
        &self,
        scratch: &mut Scratch,
        loaded: &[Loaded],
        totals: &Totals,
    ) -> Vec<[Observed; WIDE]> {
        let Scratch { units, groups: [fine, coarse] } = scratch;
        if !self.ratios.is_empty() {
            self.take_variances(units, loaded, totals);
        }
        let mut forms = vec![between(&self.levels[0], |unit| units[unit])];
        let mut whole = [Pair::default(); 2];
        for (at, (level, merged_into)) in self.levels[1..].iter().zip(&self.merges).enumerate() {
            coarse.clear();
            coarse.resize(level.own.len(), Default::default());
            for (from, &into) in merged_into.iter().enumerate() {
                let sums = if at == 0 { [units[from], units[from].squared()] } else { fine[from] };
                add_sums(&mut coarse[into as usize], sums);
            }
            let mut form = between(level, |group| coarse[group][0]);
            for (&[sums, squares], &own) in coarse.iter().zip(&level.own) {
                form.residual += (sums.residual * sums.residual - squares.residual) * Wide::splat(own);
                form.variance += (sums.variance * sums.variance - squares.variance) * Wide::splat(own * own);
            }
            forms.push(form);
            std::mem::swap(fine, coarse);
        }
        if self.merges.is_empty() {
            units.iter().for_each(|&unit| add_sums(&mut whole, [unit, unit.squared()]));
        } else {
            fine.iter().for_each(|&sums| add_sums(&mut whole, sums));
        }
        let pairs = whole[0].variance * whole[0].variance - whole[1].variance;
        let of_level = |(form, leaning): (&Pair, &Wide)| {
            std::array::from_fn(|lane| Observed {
                score: form.residual.lane(lane) / totals.powers[0].lane(lane),
                leaning: leaning.lane(lane) / totals.powers[0].lane(lane),
                paired_variance: form.variance.lane(lane) / pairs.lane(lane),
            })
        };
        forms.iter().zip(&totals.leanings).map(of_level).collect()
    }
}

impl Pair {
    #[inline(always)]
    fn squared(self) -> Self {
        Self { residual: self.residual * self.residual, variance: self.variance * self.variance }
    }
}

#[inline(always)]
fn add_sums(total: &mut [Pair; 2], sums: [Pair; 2]) {
    for (total, sum) in total.iter_mut().zip(sums) {
        total.residual += sum.residual;
        total.variance += sum.variance;
    }
}

/// Over all pairs of different groups, the products of their residuals times B, and those of their
/// variances times its square.
#[inline(always)]
fn between(level: &Level, sums: impl Fn(usize) -> Pair) -> Pair {
    let mut form = Pair::default();
    for group in 0..level.own.len() {
        let mut lag = Pair::default();
        for (other, entry) in level.lower.row(group) {
            let other = sums(other);
            lag.residual += other.residual * Wide::splat(2.0 * entry);
            lag.variance += other.variance * Wide::splat(2.0 * entry * entry);
        }
        let own = sums(group);
        form.residual += own.residual * lag.residual;
        form.variance += own.variance * lag.variance;
    }
    form
}
