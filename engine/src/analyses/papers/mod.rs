//! Published methods that users can ask for by name, to repeat a paper. No default uses them.

pub mod griffith;
pub(crate) mod line_search;
pub mod trajectory;
