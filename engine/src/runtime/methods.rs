//! How one of several methods is picked, and how a test or a benchmark forces another.
//!
//! Each family of methods has a `method.rs` with an enum and one `choose`, which lists its
//! [`Choice`]s. A method's name is that of its variant.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};

/// One row of a family's table.
#[derive(Clone, Copy, Debug)]
pub struct Choice<M> {
    /// The method.
    pub method: M,
    /// Whether it gives a right answer in the case at hand.
    pub can_serve: bool,
    /// Whether it is then expected to beat the rows below it.
    pub is_quickest: bool,
}

/// The methods that one call is forced to use, and those that it has used.
#[derive(Debug, Default)]
pub struct Methods {
    forced: Vec<String>,
    used: Mutex<BTreeSet<String>>,
}

impl Methods {
    /// Forces the methods of these `names` wherever they can serve.
    pub fn forcing(names: &[&str]) -> Self {
        Self { forced: names.iter().map(|&name| name.into()).collect(), ..Self::default() }
    }

    /// The first of the `choices` that can serve and is quickest, or else the `plain` method, which
    /// always serves. If any method of this family is forced, that counts in place of speed.
    pub fn choose<M: Copy + Debug>(&self, choices: &[Choice<M>], plain: M) -> M {
        let is_forced = |method: M| self.forced.iter().any(|name| *name == format!("{method:?}"));
        let has_forced = is_forced(plain) || choices.iter().any(|choice| is_forced(choice.method));
        let is_chosen = |choice: &&Choice<M>| {
            choice.can_serve && if has_forced { is_forced(choice.method) } else { choice.is_quickest }
        };
        choices.iter().find(is_chosen).map_or(plain, |choice| choice.method)
    }

    /// Notes that `method` runs, and hands it back.
    pub fn using<M: Debug>(&self, method: M) -> M {
        self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(format!("{method:?}"));
        method
    }

    /// The names of the methods that have run, in alphabetical order.
    pub fn used(&self) -> Vec<String> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }
}
