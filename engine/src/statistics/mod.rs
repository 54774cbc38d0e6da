//! The statistics, one to a file. Shared code sees them only through
//! [`GlobalStatistic`](crate::inference::global::GlobalStatistic) and [`LocalStatistic`](crate::inference::local::LocalStatistic).

pub mod bivariate;
pub mod case_counts;
pub mod geary;
pub mod getis;
pub mod join_ranks;
pub mod joins;
pub mod lee;
pub mod local_bivariate;
pub mod local_geary;
pub mod local_getis;
pub mod local_moran;
pub mod moran;
mod overlaps;
pub(crate) mod quadrants;
pub mod rates;
