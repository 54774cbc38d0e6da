//! Tables with a row for each link.

use std::collections::HashSet;

use super::Parsed;
use super::collector::Collector;
use super::columns::Columns;
use super::delimited::{FirstLines, for_each_row, width};
use super::text::{MISSING, Numbers, PREAMBLE_LINES, at, quoted};
use crate::{Result, Run};

/// Where the links are.
struct LinkColumns {
    columns: Columns,
    header: Vec<String>,
    first_line: usize,
    width: usize,
}

/// R's `write.table()` numbers the rows and has no heading for that column. This gives it an empty one.
fn with_row_name_heading(text: &str, sample: &FirstLines) -> FirstLines {
    let mut sample = sample.clone();
    if let [(line, header), body @ ..] = &mut sample[..] {
        let mut seen = HashSet::new();
        let has_row_names = body.iter().all(|(_, row)| row.len() == header.len() + 1 && seen.insert(&row[0]));
        let is_quoted = text.lines().nth(*line - 1).is_some_and(|line| line.starts_with('"'));
        let names: Vec<&str> = header.iter().map(String::as_str).collect();
        if has_row_names && !body.is_empty() && (is_quoted || Columns::named(&names).is_some()) {
            header.insert(0, String::new());
        }
    }
    sample
}

fn layout(sample: &FirstLines) -> Result<LinkColumns> {
    fn names(row: &[String]) -> Vec<&str> {
        row[..width(row)].iter().map(String::as_str).collect()
    }
    let widths = || sample.iter().map(|row| width(&row.1));
    let usual =
        widths().max_by_key(|&width| (widths().filter(|&other| other == width).count(), width)).unwrap_or(0);
    let is_header = |row: &[String]| {
        Columns::named(&names(row)).is_some()
            && (width(row) <= usual + 2 || row.len() == sample[sample.len() - 1].1.len())
    };
    let top = &sample[..sample.len().min(PREAMBLE_LINES)];
    let is_number = |field: &String| Numbers::value(field).is_some();
    let above_data =
        top.iter().take_while(|row| !row.1.iter().all(|field| field.is_empty() || is_number(field))).count();
    let is_id = |start: usize, field: &String| {
        !field.is_empty()
            && sample[start + 1..].iter().any(|row| row.1 != sample[start].1 && row.1.contains(field))
    };
    let named = (0..above_data)
        .find(|&start| is_header(&top[start].1) && !top[start].1.iter().any(|field| is_id(start, field)));
    // A title has no numbers and no ids, so a row with either is never passed over in silence.
    let is_data = |start: usize| top[start].1.iter().any(|field| is_id(start, field)) || above_data == start;
    let start =
        named.or((0..top.len()).find(|&start| width(&top[start].1) == usual || is_data(start))).unwrap_or(0);
    let (line, first) = &sample[start];
    let differs = |next: &(usize, Vec<String>)| {
        first.iter().zip(&next.1).any(|(a, b)| !a.is_empty() && !is_number(a) && is_number(b))
    };
    let has_header = named.is_some()
        || !first.iter().any(|field| is_id(start, field)) && sample.get(start + 1).is_some_and(differs);
    if !has_header && !first.iter().any(|field| is_number(field) || is_id(start, field)) {
        return Err(at(*line, "this could be a header or a link. Name the columns from, to and weight"));
    }
    let header = if has_header {
        names(first)
    } else {
        first[..width(first)].iter().map(|field| if field.is_empty() { "" } else { "?" }).collect()
    };
    let mut columns = Columns::of(&header)?;
    let is_numeric =
        |column: usize| sample[start + 1..].iter().any(|row| row.1.get(column).is_some_and(is_number));
    if has_header {
        columns = columns.confirmed(is_numeric);
    }
    let header = header.into_iter().filter(|_| has_header).map(Into::into).collect();
    Ok(LinkColumns { columns, header, first_line: line + usize::from(has_header), width: width(first) })
}

pub fn parse(run: &Run, text: &str, delimiter: u8, sample: &FirstLines) -> Result<Parsed> {
    let LinkColumns { columns, header, first_line, width: expected } =
        layout(&with_row_name_heading(text, sample))?;
    let mut collector = Collector::new(run, text.len(), "line");
    let mut numbers = Numbers::parted_by(delimiter);
    let unfinished_line = if text.ends_with('\n') { 0 } else { text.lines().count() };
    // "NA" is Namibia if it has links of its own.
    let mut blanks = MISSING.to_vec();
    for_each_row(text, delimiter, |line, fields| {
        blanks
            .retain(|blank| blank.is_empty() || line < first_line || fields.get(columns.from) != Some(blank));
        Ok(true)
    })?;
    for_each_row(text, delimiter, |line, fields| {
        if line < first_line || fields[..width(fields)] == header[..] {
            return Ok(true);
        }
        let shown = || quoted(&fields.join(&char::from(delimiter).to_string()));
        if fields.len() < expected || width(fields) > expected {
            let found = width(fields);
            return Err(at(
                line,
                format!(
                    "{} has {found} fields, and the table {expected}. The file may be truncated, or a value may hold the delimiter",
                    shown()
                ),
            ));
        }
        let id = fields[columns.from];
        let other = fields[columns.to];
        let weight = columns.weight.map(|column| fields[column]);
        // A unit with a blank beside it is an island.
        let has_no_weight = |weight: &str| MISSING.contains(&weight) || Numbers::value(weight) == Some(0.0);
        let is_island = match weight {
            Some(weight) => MISSING.contains(&other) && has_no_weight(weight),
            None => blanks.contains(&other),
        };
        if id.is_empty()
            || blanks.contains(&other) && !is_island
            || other.is_empty() && weight.is_none() && line == unfinished_line
        {
            return Err(at(line, format!("an id is missing from {}", shown())));
        }
        let from = collector.source(id, line)?;
        if !is_island {
            let to = collector.unit(other, line)?;
            collector.link(
                from,
                to,
                weight.map_or(Ok(1.0), |weight| numbers.weight(weight, line, id))?,
                line,
            )?;
        }
        Ok(true)
    })?;
    numbers.finish()?;
    if collector.rows() == 0 {
        return Err(at(first_line, "the table has no links"));
    }
    let names: Vec<&str> = header.iter().map(String::as_str).collect();
    Ok(Parsed { note: columns.note(&names), may_list_pairs_once: true, ..collector.finish(None)? })
}
