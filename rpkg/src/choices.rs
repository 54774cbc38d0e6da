//! The strings by which R picks among options. One that is not listed is an error.

use moranspec_core::inference::Alternative;
use moranspec_engine::inference::global::{Counted, GlobalStatistic, RayleighQuotient};
use moranspec_engine::statistics::bivariate::{BivariateMoran, Scaling};
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::joins::JoinCount;
use moranspec_engine::statistics::lee::Lee;
use moranspec_engine::statistics::moran::MORAN;
use moranspec_engine::statistics::rates::UncentredMoran;
use moranspec_engine::weights::{Islands, Style};

use crate::failure::{Failure, Fallible, Kind};

/// The one of the `options` that has this `name`.
pub fn choose<T: Copy>(name: &str, options: &[(&str, T)]) -> Fallible<T> {
    let unknown =
        || Failure::new(Kind::Internal, format!("This is a bug in moranspec: there is no option {name:?}."));
    options.iter().find(|option| option.0 == name).map(|option| option.1).ok_or_else(unknown)
}

pub fn alternative_named(name: &str) -> Fallible<Alternative> {
    use Alternative::{Greater, Less, TwoSided};
    choose(name, &[("greater", Greater), ("less", Less), ("two.sided", TwoSided)])
}

pub fn style_named(name: &str) -> Fallible<Style> {
    Style::named(name).ok_or_else(|| Failure::new(Kind::Weights, format!("The style \"{name}\" is unknown.")))
}

/// A statistic that has a range and a spectrum.
pub fn quotient_named(name: &str) -> Fallible<&'static dyn RayleighQuotient> {
    choose::<&dyn RayleighQuotient>(name, &[("moran", &MORAN), ("geary", &Geary)])
}

/// A statistic that the shared permutation test and batches can be asked for.
pub fn statistic_named(name: &str) -> Fallible<&'static dyn GlobalStatistic> {
    choose::<&dyn GlobalStatistic>(
        name,
        &[
            ("moran", &MORAN),
            ("geary", &Geary),
            ("uncentred_moran", &UncentredMoran),
            ("joins", &JoinCount),
            ("lee", &Lee),
            ("bivariate_moran", &BivariateMoran(Scaling::Standardised)),
            ("centred_bivariate_moran", &BivariateMoran(Scaling::Centred)),
        ],
    )
}

/// spdep's `adjust.n` or `adjust.x`.
pub fn islands_of(adjust: bool) -> Islands {
    if adjust { Islands::LeftOut } else { Islands::Counted }
}

/// Whether `na.pass` let missing values through.
pub fn counted_of(passes_missing: bool) -> Counted {
    if passes_missing { Counted::Present } else { Counted::All }
}
