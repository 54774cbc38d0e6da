//! Local tests by random draws. `conditional.rs` gives the null and calls the kernels, and `rounds.rs`
//! decides how many draws a cluster map needs.

mod bound;
mod conditional;
mod general;
pub(super) mod rounds;
pub(super) mod simulated;
mod sorted;
mod table;
mod tally;

pub(super) use conditional::simulate;
