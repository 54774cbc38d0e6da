//! The values that users bring, and the small types in which results go back.

pub(crate) mod column;
pub mod ids;
pub mod interval;
pub mod labels;
pub mod table;
pub mod variable;
pub mod vector;
