//! Reads spdep's lists of neighbours and weights.

use extendr_api::prelude::*;
use moranspec_engine::weights::Builder;

use crate::elements::{Element, Elements};
use crate::failure::{Failure, Fallible, Kind};

fn rows_of(list: &Robj) -> Fallible<Elements<'_>> {
    Elements::of(list)
        .ok_or_else(|| Failure::new(Kind::Weights, "The neighbours and the weights must each be a list."))
}

/// Reads one vector of neighbours, and optionally one of weights, for each unit.
pub fn read(neighbours: &Robj, weights: Option<&Robj>) -> Fallible<Builder> {
    let neighbours = rows_of(neighbours)?;
    let weights = weights.map(rows_of).transpose()?;
    let units = neighbours.count();
    if let Some(rows) = weights.as_ref().map(|weights| weights.count()).filter(|&rows| rows != units) {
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
        let indices = match neighbours.get(unit) {
            Element::Integers(indices) => indices,
            Element::Doubles(indices) => {
                if let Some(&index) = indices.iter().find(|&&index| f64::from(index as i32) != index) {
                    return Err(bad_index(index));
                }
                whole_numbers.clear();
                whole_numbers.extend(indices.iter().map(|&index| index as i32));
                &whole_numbers[..]
            }
            _ => return Err(fault("The neighbours of {} are not numbers.".into())),
        };
        let indices = if indices == [0] { &[] } else { indices };
        let values = match weights.as_ref().map(|weights| weights.get(unit)) {
            None => &[],
            Some(Element::Doubles(values)) => values,
            Some(Element::Integers(values)) => {
                real_numbers.clear();
                real_numbers.extend(
                    values.iter().map(|&value| if value == i32::MIN { f64::NAN } else { value.into() }),
                );
                &real_numbers[..]
            }
            Some(_) => return Err(fault("The weights of {} are not numbers.".into())),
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
