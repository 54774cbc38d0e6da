//! Reads long R lists through R's C interface, which is fifteen times faster than wrapping each
//! element.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::marker::PhantomData;

use extendr_api::prelude::*;
use extendr_ffi::{INTEGER, REAL, SEXP, SEXPTYPE, TYPEOF, VECTOR_ELT, XLENGTH};

use crate::allocation::expand;

#[allow(improper_ctypes, reason = "a SEXP is only a pointer")]
unsafe extern "C" {
    fn Rf_nrows(object: SEXP) -> c_int;
}

pub enum Element<'a> {
    Integers(&'a [i32]),
    Doubles(&'a [f64]),
    List(Elements<'a>),
    Other,
}

/// An R list, borrowed for as long as its elements are read.
pub struct Elements<'a> {
    list: SEXP,
    length: usize,
    owner: PhantomData<&'a Robj>,
}

impl<'a> Elements<'a> {
    /// `None` unless it is a list.
    pub fn of(list: &'a Robj) -> Option<Self> {
        // SAFETY: `list` keeps the object alive for `'a`.
        list.is_list().then(|| Self { list: unsafe { list.get() }, length: list.len(), owner: PhantomData })
    }

    pub fn count(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Element<'a> {
        assert!(index < self.length);
        // SAFETY: the index is in range, the list protects its elements, each is read as the type
        // that R reports, and no pointer is taken from a vector that is empty or not yet expanded.
        unsafe {
            let element = VECTOR_ELT(self.list, index as isize);
            match TYPEOF(element) {
                SEXPTYPE::NILSXP => Element::Doubles(&[]),
                SEXPTYPE::VECSXP => Element::List(Self {
                    list: element,
                    length: XLENGTH(element) as usize,
                    owner: PhantomData,
                }),
                kind @ (SEXPTYPE::INTSXP | SEXPTYPE::REALSXP) => match XLENGTH(element) as usize {
                    0 => Element::Doubles(&[]),
                    length => {
                        expand(element, self.list);
                        if kind == SEXPTYPE::INTSXP {
                            Element::Integers(std::slice::from_raw_parts(INTEGER(element), length))
                        } else {
                            Element::Doubles(std::slice::from_raw_parts(REAL(element), length))
                        }
                    }
                },
                _ => Element::Other,
            }
        }
    }

    /// The rows of an element that holds numbers, which for a plain vector is its length.
    pub fn rows(&self, index: usize) -> usize {
        match self.get(index) {
            // SAFETY: the index is in range, and `Rf_nrows` raises no error for a vector.
            Element::Integers([_, ..]) | Element::Doubles([_, ..]) => unsafe {
                Rf_nrows(VECTOR_ELT(self.list, index as isize)) as usize
            },
            _ => 0,
        }
    }
}
