//! The functions that R calls: one for each operation, in `operations/`. Each converts its
//! arguments, calls the engine once, and names the fields of the result. None holds a formula.
//!
//! `make docs` generates their R wrappers from the signatures.
#![allow(clippy::too_many_arguments, reason = "R passes each argument by name")]

mod allocation;
mod choices;
mod elements;
mod failure;
mod fields;
mod interrupt;
mod lists;
mod operations;
mod settings;
mod values;

use extendr_api::prelude::*;

extendr_module! {
    mod moranspec;
    use operations;
}
