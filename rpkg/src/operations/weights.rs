//! Building, restyling and describing weights.

use extendr_api::prelude::*;
use moranspec_core::inference::Tail;
use moranspec_core::weights::Contiguity;
use moranspec_engine::Error;
use moranspec_engine::runtime::{Work, memory};
use moranspec_engine::weights::{Builder, Built, Edges, Graph, LinkForm, PreparedWeights, Style, Values};

use crate::choices::{choose, style_named};
use crate::failure::{Fallible, answer};
use crate::fields::{StoredWeights, doubles_of, indices_of};
use crate::lists;
use crate::settings::RunSettings;
use crate::values::{integers, named_list, numbers, optional, positions, record, stored_rows};

/// A weight of 0 is no link. `emptied` are the units that this leaves without any.
fn built_record(built: Built) -> Fallible<Robj> {
    let islands: Vec<usize> = built.graph.islands().collect();
    let graph = built.graph.without_zeros()?;
    let emptied = graph.islands().filter(|unit| islands.binary_search(unit).is_err());
    Ok(record!(
        rows = stored_rows(&graph),
        repeated = positions(built.repeated.into_iter().flatten()),
        emptied = positions(emptied)
    ))
}

fn units_of_each(groups: &[Robj]) -> Fallible<Vec<&[u32]>> {
    groups.iter().map(|units| indices_of(units, "by")).collect()
}

/// What each style implies, under its name.
#[extendr]
fn styles() -> Robj {
    let implications = |style: Style| {
        record!(
            meaning = style.meaning(),
            is_spdep = style.only_scales_rows(),
            keeps_proportions = style.keeps_proportions(),
            links_islands = style.links_islands(),
            negates_links = style.negates_links(),
            small_i_is_clustered = style.clustered_tail(LinkForm::Product, Tail::Upper) == Tail::Lower,
            firmware_code = optional(style.firmware_code().map(|code| code as i32)),
        )
    };
    named_list(Style::ALL.map(|style| (style.name(), implications(style))).into())
}

/// `weights` may be NULL. If they are `is_styled`, constant rows are taken for a style's factors.
#[extendr]
fn weights_from_lists(neighbours: Robj, weights: Robj, is_styled: bool) -> Robj {
    answer(|| {
        let builder = lists::read(&neighbours, Some(&weights).filter(|weights| !weights.is_null()))?;
        built_record(if is_styled { builder.finish_styled() } else { builder.finish()? })
    })
}

/// `from` and `to` count from 0. `weights` may be empty, for all ones.
#[extendr]
fn weights_from_links(units: usize, from: Robj, to: Robj, weights: Robj) -> Robj {
    answer(|| {
        let from = indices_of(&from, "from")?;
        let to = indices_of(&to, "to")?;
        built_record(Builder::from_links(units, from, to, doubles_of(&weights, "weights")?)?)
    })
}

/// The rows of the prepared weights whose matrix is the Laplacian `w`.
#[extendr]
fn weights_from_laplacian(w: StoredWeights) -> Robj {
    answer(|| Ok(stored_rows(&PreparedWeights::from_laplacian(&w.read()?.matrix()?)?.stored)))
}

#[extendr]
fn weights_grid(nrow: usize, ncol: usize, contiguity: &str, torus: bool) -> Robj {
    answer(|| {
        let kinds = [("rook", Contiguity::Rook), ("queen", Contiguity::Queen), ("hex", Contiguity::Hex)];
        let edges = if torus { Edges::Joined } else { Edges::Open };
        // R stores a matrix column by column, so its columns are the rows of the core's grid.
        Ok(stored_rows(&Builder::grid(ncol, nrow, choose(contiguity, &kinds)?, edges)?))
    })
}

/// The row factors of another style.
#[extendr]
fn weights_factors(w: StoredWeights, style: &str) -> Robj {
    answer(|| {
        Ok(numbers(
            PreparedWeights::new(w.read_for(Work::Light)?.stored, style_named(style)?)?
                .stored
                .parts()
                .factors,
        ))
    })
}

/// `kept` counts from 0.
#[extendr]
fn weights_select(w: StoredWeights, kept: &[i32]) -> Robj {
    answer(|| Ok(stored_rows(&w.read_for(Work::Light)?.select(bytemuck::cast_slice(kept))?.stored)))
}

/// The rows of the weights within each of the `groups`, which are lists of units from 0.
#[extendr]
fn weights_split(w: StoredWeights, groups: List) -> Robj {
    answer(|| {
        let groups: Vec<Robj> = groups.values().collect();
        let members = units_of_each(&groups)?;
        let parts = w.read()?.split(members.into_iter())?;
        Ok(List::from_values(parts.iter().map(|part| stored_rows(&part.stored))).into())
    })
}

/// The rows of the weights that hold the map once for each of the `parts`, which are as in `weights_split`.
#[extendr]
fn weights_stacked(w: StoredWeights, parts: List) -> Robj {
    answer(|| {
        let parts: Vec<Robj> = parts.values().collect();
        let members = units_of_each(&parts)?;
        Ok(stored_rows(&w.read()?.stacked(&members)?.stored))
    })
}

/// `x` less the mean of each group of the weights.
#[extendr]
fn centred_in_groups(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        Error::unless_length(weights.units(), x.len())?;
        let mut centred = x.to_vec();
        weights.groups.iter().for_each(|groups| groups.centre(&mut centred));
        Ok(numbers(&centred))
    })
}

/// The rows of the weights that the base values stand for.
#[extendr]
fn weights_read_as(w: StoredWeights, values: &str) -> Robj {
    answer(|| {
        let rules =
            [("weights", Values::Weights), ("ignore", Values::Ignored), ("inverse", Values::Distances)];
        Ok(stored_rows(&w.read_for(Work::Light)?.stored.read_as(choose(values, &rules)?)?))
    })
}

/// The rows of the styled matrix, with every weight spelled out.
#[extendr]
fn weights_entries(w: StoredWeights) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Listed)?;
        let matrix = weights.matrix()?;
        let parts = matrix.parts();
        let values: Vec<f64> = matrix.weights().collect();
        Ok(record!(
            offsets = integers(parts.offsets),
            columns = integers(parts.columns),
            values = numbers(&values)
        ))
    })
}

/// Reads the offsets alone, because every drop-in asks this first.
#[extendr]
fn weights_islands(w: StoredWeights) -> Robj {
    answer(|| {
        memory::room(4.0 * size_of_val(w.offsets()?) as f64)?;
        let rows = w.offsets()?.windows(2).enumerate();
        Ok(positions(rows.filter(|(_, span)| span[0] == span[1]).map(|(unit, _)| unit)))
    })
}

#[extendr]
fn weights_structure(w: StoredWeights) -> Robj {
    answer(|| {
        let about = w.read_for(Work::Light)?.describe()?;
        Ok(record!(
            components = about.links.components as i32,
            mutual = about.links.is_mutual,
            one_way = about.links.is_one_way,
            symmetric = about.is_symmetric,
            S0 = about.sums.s0,
            S1 = about.sums.s1,
            S2 = about.sums.s2,
        ))
    })
}

/// The rows of the weights that link units 1, 2 and up to `order` steps apart.
#[extendr]
fn weights_by_steps(w: StoredWeights, order: usize, run: RunSettings) -> Robj {
    answer(|| {
        Ok(List::from_values(
            w.read_for(Work::Light)?.stored.lags(&run.start(), order)?.iter().map(stored_rows),
        )
        .into())
    })
}

/// The rows of the binary weights that link units up to `order` steps apart.
#[extendr]
fn weights_within_steps(w: StoredWeights, order: usize, run: RunSettings) -> Robj {
    answer(|| {
        let links = w.read()?.stored;
        let lags = links.lags(&run.start(), order)?;
        Ok(if lags.is_empty() { stored_rows(&links) } else { stored_rows(&Graph::union(&lags)?) })
    })
}

/// The rows of the union of the base values of both.
#[extendr]
fn weights_union(w: StoredWeights, other: StoredWeights) -> Robj {
    answer(|| {
        Ok(stored_rows(&Graph::union(&[
            w.read_for(Work::Light)?.stored.base(),
            other.read_for(Work::Light)?.stored.base(),
        ])?))
    })
}

/// The rows of the base values, with each link running both ways.
#[extendr]
fn weights_both_ways(w: StoredWeights) -> Robj {
    answer(|| {
        let stored = w.read()?.stored;
        Ok(stored_rows(&Graph::union(&[stored.base(), stored.base().transposed()?])?))
    })
}

#[extendr]
fn spatial_lag(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| Ok(numbers(&w.read_for(Work::Light)?.lag(x)?)))
}

#[extendr]
fn require_memory(bytes: f64) -> Robj {
    answer(|| Ok(memory::require(bytes, "This result").map(Robj::from)?))
}

extendr_module! {
    mod weights;
    fn styles;
    fn weights_from_lists;
    fn weights_from_links;
    fn weights_from_laplacian;
    fn weights_grid;
    fn weights_factors;
    fn weights_select;
    fn weights_split;
    fn weights_stacked;
    fn centred_in_groups;
    fn weights_read_as;
    fn weights_entries;
    fn weights_islands;
    fn weights_structure;
    fn weights_by_steps;
    fn weights_within_steps;
    fn weights_union;
    fn weights_both_ways;
    fn spatial_lag;
    fn require_memory;
}
