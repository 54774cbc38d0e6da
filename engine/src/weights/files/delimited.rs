//! Rows of delimited text, as spreadsheets and data-frame libraries save them.

use std::cell::Cell;

use csv::{ReaderBuilder, StringRecord};

use super::text::{PREAMBLE_LINES, malformed};
use crate::Result;

/// In order of preference: a comma may be a decimal mark, and a space part of a name.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const SAMPLE_ROWS: usize = 200;

/// Calls `visit` with the line and the trimmed fields of each row that is not empty or a comment,
/// until it answers false.
pub fn for_each_row(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(usize, &[&str]) -> Result<bool>,
) -> Result<()> {
    let mut reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    let counted = Cell::new((0, 1));
    // The reader's own count of lines stops short of any blank lines before a row.
    let line_of = |start: usize| {
        let (from, line) = counted.get();
        let start = start + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        counted
            .set((start, line + text.as_bytes()[from..start].iter().filter(|&&byte| byte == b'\n').count()));
        counted.get().1
    };
    while reader
        .read_record(&mut record)
        .map_err(|error| malformed(format!("The table cannot be read: {error}.")))?
    {
        let line = line_of(record.position().map_or(0, |position| position.byte() as usize));
        let fields: Vec<&str> =
            record.iter().map(str::trim).filter(|field| delimiter != b' ' || !field.is_empty()).collect();
        let is_comment = fields.first().is_some_and(|first| {
            first.starts_with("# ") || *first == "#" || first.starts_with('#') && filled(&fields) == 1
        });
        if filled(&fields) > 0 && !is_comment && !visit(line, &fields)? {
            break;
        }
    }
    Ok(())
}

pub fn filled(fields: &[impl AsRef<str>]) -> usize {
    fields.iter().filter(|field| !field.as_ref().is_empty()).count()
}

/// The number of fields up to the last that is not empty.
pub fn width(fields: &[impl AsRef<str>]) -> usize {
    fields.iter().rposition(|field| !field.as_ref().is_empty()).map_or(0, |last| last + 1)
}

/// The line and the fields of each of the first rows.
pub type FirstLines = Vec<(usize, Vec<String>)>;

/// The delimiter that splits most of the first rows, and those rows.
pub fn sniff(text: &str) -> Result<(u8, FirstLines)> {
    for delimiter in DELIMITERS {
        let mut sample = FirstLines::new();
        for_each_row(text, delimiter, |line, fields| {
            sample.push((line, fields.iter().map(|&field| field.into()).collect()));
            Ok(sample.len() < SAMPLE_ROWS)
        })?;
        let body = &sample[sample.iter().take_while(|row| filled(&row.1) < 2).count()..];
        if 2 * body.iter().filter(|row| filled(&row.1) >= 2).count() > body.len()
            && sample.len() - body.len() <= PREAMBLE_LINES
        {
            return Ok((delimiter, body.to_vec()));
        }
    }
    Err(malformed(
        "The file is not GAL, GWT, KWT, SWM, Matrix Market, an INLA graph, a square table or a table of links.",
    ))
}
