//! Local tests by random draws. `conditional.rs` gives the null of a permutation test and calls its
//! kernels. `rounds.rs` decides how many draws a cluster map needs, and takes them from `shuffles.rs` or,
//! for rates, from `independent.rs`.

mod bound;
mod conditional;
mod general;
mod independent;
pub(super) mod rounds;
mod shuffles;
pub(super) mod simulated;
mod sorted;
mod table;
mod tally;

pub(super) use conditional::simulate;
pub(super) use independent::Independent;
pub use independent::UnitDistributions;
pub(super) use shuffles::Shuffles;
