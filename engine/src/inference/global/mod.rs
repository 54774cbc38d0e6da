//! Tests of one global statistic, whichever it is.
//!
//! `normal.rs` tests by moments and `permute.rs` by permutations, for which `method.rs` says which
//! kernel runs when.

mod compact;
mod cyclic_shifts;
mod links;
pub(super) mod method;
mod normal;
mod permutations;
mod permute;
mod sample;
mod scorer;
mod skewness;
mod statistic;

pub(super) use cyclic_shifts::CyclicShifts;
pub use links::{LinkList, ListedLink};
pub use normal::{NormalTest, excess_skew, normal_test, test_or_nan};
pub use permutations::Permutations;
pub use permute::{PermutationTest, permutation_test, rank_among, replicates};
pub use sample::{Counted, Sample};
pub use scorer::{GivenCounts, GivenScore, Scorer, given_score, observed_score};
pub use skewness::form_sums;
pub use statistic::{DataSums, GlobalStatistic, MapSize, RayleighQuotient};
