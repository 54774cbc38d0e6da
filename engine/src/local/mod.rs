//! Tests of each unit by a local statistic, whichever it is.

mod blocks;
mod conditional;
mod draws;
mod linear;
mod pairwise;
mod results;
mod sorted;
mod statistic;

pub use blocks::{Plan, Replacement, Wanted};
pub use linear::LinearForm;
pub use results::{ClusterMap, Expectation, Inference, LocalTable, analyse, cluster_map};
pub use statistic::{Affine, Labels, Likeness, LocalStatistic, UnitTest};
