//! The whole matrix as a table: bare, or with names above it, beside it or both.

use std::collections::{HashMap, HashSet};

use super::Parsed;
use super::collector::Collector;
use super::columns::Columns;
use super::delimited::{FirstLines, for_each_row, width};
use super::text::{MISSING, Numbers, at, quoted};
use crate::data::ids::{plain_spelling, whole};
use crate::{Result, Run};

/// The columns of an ordinary table of links.
const LINK_COLUMNS: usize = 3;
/// A table with more columns than this is no list of links, unless its header says so.
const MOST_LINK_COLUMNS: usize = 8;

/// Where the matrix lies.
pub struct SquareLayout {
    /// False if it could as well be a table of links.
    pub is_surely_matrix: bool,
    units: usize,
    /// The names of the columns, if there are any.
    header: Vec<String>,
    first_line: usize,
    /// 1 if each row starts with its name, and otherwise 0.
    first_column: usize,
}

/// The weight that a cell spells, where a missing one is 0.
fn cell_value(cell: &str) -> Option<f64> {
    let is = |word: &str| cell.eq_ignore_ascii_case(word);
    let is_unlinked = is("false") || MISSING.contains(&cell);
    Numbers::value(cell).or(is("true").then_some(1.0)).or(is_unlinked.then_some(0.0))
}

/// Where the matrix lies, unless the table is not square.
pub fn layout(text: &str, delimiter: u8, sample: &FirstLines) -> Option<SquareLayout> {
    let columns = sample.iter().map(|(_, fields)| width(fields)).max()?;
    // A title is narrower than the table. A header may lack the cell above the rows' names.
    let start = sample.iter().position(|(_, fields)| {
        width(fields) + 1 >= columns || fields.len() >= columns && width(fields) > 1
    })?;
    let (first_line, first) = &sample[start];
    let names: Vec<&str> = first[..width(first)].iter().map(String::as_str).collect();
    let mut rows = 0;
    let count = |line: usize, _: &[&str]| {
        rows += usize::from(line >= *first_line);
        Ok(rows <= columns + 1)
    };
    for_each_row(text, delimiter, count).ok()?;

    let is_text = |field: &str| cell_value(field).is_none();
    let second_row = sample.get(start + 1).map_or(&[][..], |(_, fields)| fields);
    let has_corner = first.len() < columns || starts_with_corner(&names, second_row);
    let has_header =
        rows == columns + 1 || rows == columns && (has_corner || names.iter().any(|name| is_text(name)));
    let units = rows - usize::from(has_header);
    let first_column = columns.checked_sub(units).filter(|&spare| spare <= 1)?;
    let header = if has_header {
        first.get(names.len().checked_sub(units)?..names.len())?.to_vec()
    } else {
        Vec::new()
    };

    if header.first().is_some_and(String::is_empty) && first_column == 0 {
        return None;
    }

    // A narrow table could as well list links, and is a matrix only if it looks like one.
    let body = &sample[start + usize::from(has_header)..];
    let cell = |row: usize, column: usize| cell_value(body.get(row)?.1.get(first_column + column)?);
    let has_zero_diagonal = || (0..units).all(|unit| cell(unit, unit) == Some(0.0));
    let is_symmetric =
        || (0..units).all(|i| (0..i).all(|j| cell(i, j).is_some() && cell(i, j) == cell(j, i)));
    let is_named =
        |(_, row): &(usize, Vec<String>)| header.iter().any(|name| spelling(name) == spelling(&row[0]));
    let repeats_names = || first_column == 1 && body.iter().all(is_named);
    let looks_like_matrix = || {
        repeats_names()
            || columns >= LINK_COLUMNS && has_zero_diagonal()
            || units > LINK_COLUMNS && is_symmetric()
    };
    let is_surely_matrix =
        Columns::named(&names).is_none() && units > 1 && (units > MOST_LINK_COLUMNS || looks_like_matrix());
    Some(SquareLayout {
        is_surely_matrix,
        units,
        header,
        first_line: first_line + usize::from(has_header),
        first_column,
    })
}

/// Whether the `first` row is a header with an empty cell above the rows' names, and not the
/// first row of a matrix whose diagonal is left empty.
fn starts_with_corner(first: &[&str], second: &[String]) -> bool {
    let Some((&"", names)) = first.split_first() else {
        return false;
    };
    let is_diagonal_filled = second.get(1).is_some_and(|cell| !cell.is_empty());
    let is_name = |name: &&str| !name.is_empty() && (whole(name).is_some() || Numbers::value(name).is_none());
    is_diagonal_filled
        || names.iter().all(is_name) && names.iter().collect::<HashSet<_>>().len() == names.len()
}

pub fn read(run: &Run, text: &str, delimiter: u8, layout: &SquareLayout) -> Result<Parsed> {
    let &SquareLayout { units, first_line, first_column, .. } = layout;
    let mut ids = Vec::new();
    let mut places = Vec::new();
    for_each_row(text, delimiter, |line, fields| {
        if line >= first_line {
            ids.extend(fields[..first_column].iter().map(|&name| name.to_owned()));
            places.push(line as u32);
        }
        Ok(true)
    })?;
    let column_units = match_columns(&layout.header, &ids).map_err(|fault| at(first_line - 1, fault))?;
    if (ids.is_empty() || is_numbering(&ids) && column_units.is_none()) && !is_numbering(&layout.header) {
        ids.clone_from(&layout.header);
    }
    let mut collector = Collector::new(run, 0, "line");
    let mut numbers = Numbers::parted_by(delimiter);
    let mut unit = 0;
    for_each_row(text, delimiter, |line, fields| {
        if line < first_line {
            return Ok(true);
        }
        if fields.len() < first_column + units || width(fields) > first_column + units {
            let found = width(fields).saturating_sub(first_column);
            return Err(at(
                line,
                format!(
                    "the row has {found} values, and the matrix {units} columns. The file may be truncated"
                ),
            ));
        }
        let id = ids.get(unit).cloned().unwrap_or_else(|| (unit + 1).to_string());
        // An empty cell is no link.
        for (column, cell) in fields[first_column..].iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let neighbour = column_units.as_ref().map_or(column, |units| units[column]);
            // Only between two units does a missing weight leave a doubt.
            let is_word = Numbers::value(cell).is_none() && (neighbour == unit || !MISSING.contains(cell));
            let weight = match cell_value(cell) {
                Some(weight) if is_word => weight,
                _ => numbers.weight(cell, line, &id)?,
            };
            if weight != 0.0 {
                collector.link(unit as u32, neighbour as u32, weight, line)?;
            }
        }
        unit += 1;
        run.check().map(|()| true)
    })?;
    numbers.finish()?;
    let graph = collector.build(units, |unit| (unit + 1).to_string())?;
    Ok(Parsed { ids, places, is_in_order: true, ..Parsed::by_position(graph) })
}

/// Whether the names only count, from 0 or 1, as "V1", "V2" and so on do.
fn is_numbering(names: &[String]) -> bool {
    let number = |name: &String| name.trim_start_matches(['V', 'X', 'v', 'x']).parse::<usize>().ok();
    (0..2).any(|first| names.iter().zip(first..).all(|(name, count)| number(name) == Some(count)))
}

/// A name without what R may have done to it: an "X" before a number, and points for spaces.
fn spelling(name: impl AsRef<str>) -> String {
    let name = name.as_ref();
    let bare = name.strip_prefix(['X', 'x']).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    plain_spelling(bare.unwrap_or(name)).replace(|c: char| !c.is_alphanumeric(), ".")
}

/// The row that each column of the `header` names, if they name the rows at all.
fn match_columns(header: &[String], rows: &[String]) -> std::result::Result<Option<Vec<usize>>, String> {
    if header.iter().map(spelling).eq(rows.iter().map(spelling)) {
        return Ok((!rows.is_empty()).then(|| (0..rows.len()).collect()));
    }
    let mut unmatched: HashMap<String, usize> = rows.iter().map(spelling).zip(0..).collect();
    let found: Vec<Option<usize>> = header.iter().map(|name| unmatched.remove(&spelling(name))).collect();
    let only_count = is_numbering(header) || is_numbering(rows);
    match found.iter().position(Option::is_none) {
        None if !header.is_empty() => Ok(Some(found.into_iter().flatten().collect())),
        Some(column) if !only_count && found.iter().any(Option::is_some) => {
            Err(format!("the column {} has no row of its name", quoted(&header[column])))
        }
        _ => Ok(None),
    }
}
