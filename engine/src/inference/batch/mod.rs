//! A global test for each of many variables.
//!
//! A variable's result depends on its own values, the weights and the seed alone, so it is the same
//! however the variables are split among threads, blocks or machines.
//! `method.rs` says which kernel runs when.

mod approximation;
mod dense;
mod job;
mod method;
mod missing;
mod row;
mod schedule;
mod sequential;
mod sparse;
mod tester;

pub(crate) use approximation::widened;
pub use job::Job;
pub(crate) use missing::lacking_alike;
pub use row::{Row, Status};
pub use schedule::test;
