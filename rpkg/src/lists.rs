//! Reads spdep's lists of neighbours and weights through R's C interface, which is fifteen times
//! faster than wrapping each element.
#![allow(unsafe_code)]

use std::marker::PhantomData;

use extendr_api::prelude::*;
use extendr_ffi::{INTEGER, REAL, SEXP, SEXPTYPE, TYPEOF, VECTOR_ELT, XLENGTH};
use moranspec_engine::graph::Builder;

use crate::failure::{Failure, Kind, Outcome};

enum Element<'a> {
    Integers(&'a [i32]),
    Doubles(&'a [f64]),
    Other,
}

/// An R list, borrowed for as long as its elements are read.
struct Rows<'a> {
    list: SEXP,
    length: usize,
    owner: PhantomData<&'a Robj>,
}

impl<'a> Rows<'a> {
    fn new(list: &'a Robj) -> Outcome<Self> {
        if !list.is_list() {
            return Err(Failure::new(Kind::Weights, "The neighbours and the weights must each be a list."));
        }
        // SAFETY: `list` keeps the object alive for `'a`.
        Ok(Self { list: unsafe { list.get() }, length: list.len(), owner: PhantomData })
    }

    #[inline(always)]
    fn element(&self, row: usize) -> Element<'a> {
        let Self { list, length, .. } = *self;
        assert!(row < length);
        // SAFETY: the index is in range, the list protects its elements, each is read as the type
        // that R reports, and no pointer is taken from an empty vector.
        unsafe {
            let element = VECTOR_ELT(list, row as isize);
            match TYPEOF(element) {
                SEXPTYPE::NILSXP => Element::Doubles(&[]),
                kind @ (SEXPTYPE::INTSXP | SEXPTYPE::REALSXP) => match XLENGTH(element) as usize {
                    0 => Element::Doubles(&[]),
                    length if kind == SEXPTYPE::INTSXP => {
                        Element::Integers(std::slice::from_raw_parts(INTEGER(element), length))
                    }
                    length => Element::Doubles(std::slice::from_raw_parts(REAL(element), length)),
                },
                _ => Element::Other,
            }
        }
    }
}

/// Reads one vector of neighbours, and optionally one of weights, for each unit.
pub fn read(neighbours: &Robj, weights: Option<&Robj>) -> Outcome<Builder> {
    let neighbours = Rows::new(neighbours)?;
    let weights = weights.map(Rows::new).transpose()?;
    let units = neighbours.length;
    if let Some(rows) = weights.as_ref().map(|weights| weights.length).filter(|&rows| rows != units) {
        return Err(Failure::new(
            Kind::Weights,
            format!("There are {units} sets of neighbours but {rows} sets of weights."),
        ));
    }
    let mut builder = Builder::new(units, 6 * units)?;
    let mut whole_numbers = Vec::new();
    let mut real_numbers = Vec::new();
    for unit in 0..units {
        let fault = |message: String| Failure::at(Kind::Weights, message, unit);
        let bad_index = |index: f64| {
            let shown =
                if index.is_nan() || index == f64::from(i32::MIN) { "NA".into() } else { index.to_string() };
            fault(format!(
                "The neighbours of {{}} include {shown}, which is not a whole number from 1 to {units}."
            ))
        };
        let indices = match neighbours.element(unit) {
            Element::Integers(indices) => indices,
            Element::Doubles(indices) => {
                if let Some(&index) = indices.iter().find(|&&index| f64::from(index as i32) != index) {
                    return Err(bad_index(index));
                }
                whole_numbers.clear();
                whole_numbers.extend(indices.iter().map(|&index| index as i32));
                &whole_numbers[..]
            }
            Element::Other => return Err(fault("The neighbours of {} are not numbers.".into())),
        };
        let indices = if indices == [0] { &[] } else { indices };
        let values = match weights.as_ref().map(|weights| weights.element(unit)) {
            None => &[],
            Some(Element::Doubles(values)) => values,
            Some(Element::Integers(values)) => {
                real_numbers.clear();
                real_numbers.extend(
                    values.iter().map(|&value| if value == i32::MIN { f64::NAN } else { value.into() }),
                );
                &real_numbers[..]
            }
            Some(Element::Other) => return Err(fault("The weights of {} are not numbers.".into())),
        };
        // Some tools give an island one weight of 0.
        if weights.is_some() && values.len() != indices.len() && !(indices.is_empty() && values == [0.0]) {
            return Err(fault(format!(
                "There are {} neighbours but {} weights for {{}}.",
                indices.len(),
                values.len()
            )));
        }
        let columns = indices.iter().map(|&index| (index as u32).wrapping_sub(1));
        builder.push(columns, if indices.is_empty() { &[] } else { values }).map_err(|error| {
            let outside = indices.iter().find(|&&index| index < 1 || index as usize > units);
            outside.map_or(error.into(), |&index| bad_index(index.into()))
        })?;
    }
    Ok(builder)
}
