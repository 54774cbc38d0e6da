//! Whether pairs of maps are related; `effective_size.rs` has the theory.

mod bands;
mod effective_size;
mod pairs;
mod sample;
mod variables;

pub use pairs::{Association, test};
pub use sample::Pair;
pub use variables::Variables;
