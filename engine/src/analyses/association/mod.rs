//! Whether pairs of maps are related. `classes.rs` describes how smooth each variable is, and
//! `effective_size.rs` turns two such descriptions into a test.

mod block;
mod classes;
mod effective_size;
mod gaps;
mod pairs;
mod variables;

pub use pairs::{Association, Pair, test};
pub use variables::Variables;
