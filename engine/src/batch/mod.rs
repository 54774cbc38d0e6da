//! A global test for each of many variables.
//!
//! A variable's result depends on its own values, the weights and the seed alone, so it is the same
//! however the variables are split among threads, blocks or machines.

mod approximation;
mod column;
mod dense;
mod row;
mod sequential;
mod sparse;
mod table;
mod tester;

pub use approximation::Approximation;
pub use row::{Row, Status};
pub use table::{Orientation, Storage, Table};
pub use tester::{Job, test};
