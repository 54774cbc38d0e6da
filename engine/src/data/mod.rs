//! The values that users bring, and the small types in which results go back.

mod buckets;
mod column;
mod groups;
pub mod ids;
mod interval;
mod labels;
mod table;
mod variable;
mod vector;

pub(crate) use buckets::bucketed;
pub(crate) use column::{Column, Extract, LEFT_OUT, require_rising};
pub use groups::Groups;
pub use interval::Interval;
pub use labels::Labels;
pub use table::{Orientation, Storage, Table};
pub use variable::{Origin, Variable, VariableSums};
pub(crate) use vector::{columns, is_measurable, squares};
pub use vector::{dot, exact_mean, largest_size, median, normalise};
