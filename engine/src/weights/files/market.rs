//! Matrix Market, in coordinate or array form.

use super::Parsed;
use super::collector::Collector;
use super::text::{Numbers, PREAMBLE_LINES, at, claimed_units, lines, quoted};
use crate::data::ids::whole;
use crate::runtime::memory;
use crate::{Result, Run};

const BANNER: &str = "%%matrixmarket";
/// Starts a comment that gives the id of the next unit. Other readers skip it.
pub const ID_COMMENT: &str = "% id ";
/// Starts a comment that names the column of the user's table that the ids come from.
pub const KEY_COMMENT: &str = "% key ";
/// The most units that a header may claim beyond those that its entries could name.
const MAX_UNNAMED: u64 = 1_000_000;

/// Reads the text, unless it has neither a banner nor a line of sizes.
pub fn parse(run: &Run, text: &str) -> Option<Result<Parsed>> {
    let is_banner =
        |line: &str| line.get(..BANNER.len()).is_some_and(|start| start.eq_ignore_ascii_case(BANNER));
    if let Some((line, banner)) = lines(text, '#').take(PREAMBLE_LINES).find(|(_, line)| is_banner(line)) {
        return Some(read(run, text, line, &banner.to_ascii_lowercase()));
    }
    let parsed =
        read(run, text, 0, &format!("{BANNER} matrix coordinate {} general", field_without_banner(text)?));
    Some(parsed.map(|parsed| Parsed { may_list_pairs_once: true, ..parsed }))
}

/// The type of the entries, if the text starts with `n n count` and no index exceeds n. As a link,
/// that line would join the last unit to itself with a weight that counts something.
fn field_without_banner(text: &str) -> Option<&'static str> {
    let mut rows = lines(text, '%').map(|(_, line)| line.split_ascii_whitespace());
    let sizes: Vec<Option<u64>> = rows.next()?.take(4).map(whole).collect();
    let [Some(units), Some(columns), Some(count)] = sizes[..] else {
        return None;
    };
    let is_index = |word: &str| whole(word).is_some_and(|index| (1..=units).contains(&index));
    let width = rows.clone().next()?.count();
    let is_count = count > 1 || rows.clone().count() == 1;
    let fits = units == columns
        && matches!(width, 2 | 3)
        && is_count
        && rows.all(|words| words.take(2).all(is_index));
    fits.then_some(if width == 2 { "pattern" } else { "real" })
}

fn read(run: &Run, text: &str, banner_line: usize, banner: &str) -> Result<Parsed> {
    let words: Vec<&str> = banner.split_ascii_whitespace().collect();
    let [
        _,
        "matrix",
        form @ ("coordinate" | "array"),
        field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric"),
    ] = words[..]
    else {
        return Err(at(
            banner_line,
            "only real, integer or pattern matrices, general or symmetric, can be weights",
        ));
    };
    let is_array = form == "array";
    let is_symmetric = symmetry == "symmetric";
    let mut entries = lines(text, '%').skip_while(|&(line, _)| line <= banner_line);
    let (mut last, sizes) =
        entries.next().ok_or_else(|| at(banner_line, "the file is truncated before its sizes"))?;
    let (units, expected) =
        match (is_array, &sizes.split_ascii_whitespace().map(whole).collect::<Vec<_>>()[..]) {
            (false, &[Some(rows), Some(columns), Some(count)]) if rows == columns => {
                (claimed_units(rows)?, count)
            }
            (true, &[Some(rows), Some(columns)]) if rows == columns => {
                (claimed_units(rows)?, if is_symmetric { rows * (rows + 1) / 2 } else { rows * rows })
            }
            _ => {
                return Err(at(
                    last,
                    format!("the sizes of a square matrix should stand here, not {}", quoted(sizes)),
                ));
            }
        };
    let comments = |start: &'static str| {
        text.lines().take(last).filter_map(move |line| line.trim_end().strip_prefix(start)).map(String::from)
    };
    memory::require((4 * size_of::<String>() * last) as f64, "Reading the file")?;
    let ids: Vec<String> = comments(ID_COMMENT).collect();
    let key = comments(KEY_COMMENT).next().filter(|_| ids.len() == units);
    if units as u64 > expected.saturating_mul(2).saturating_add(MAX_UNNAMED).max(ids.len() as u64) {
        return Err(at(
            last,
            format!(
                "the header claims {units} units for {expected} entries, and at most {MAX_UNNAMED} may have none"
            ),
        ));
    }
    let mut collector = Collector::new(run, 0, "line");
    let mut numbers = Numbers::default();
    let mut found = 0;
    let mut cells = (0..units as u32).flat_map(|column| {
        (if is_symmetric { column } else { 0 }..units as u32).map(move |row| [row, column])
    });
    for (line, entry) in entries {
        let mut words = entry.split_ascii_whitespace();
        let broken =
            || at(line, format!("{} is not a whole entry. The file may be truncated", quoted(entry)));
        let mut index = || {
            let word = words.next().ok_or_else(broken)?;
            let unit = whole(word).filter(|index| (1..=units as u64).contains(index));
            unit.map(|index| index as u32 - 1)
                .ok_or_else(|| at(line, format!("the id {} is not from 1 to {units}", quoted(word))))
        };
        let [row, column] = if is_array { cells.next().unwrap_or_default() } else { [index()?, index()?] };
        let id = entry.split_ascii_whitespace().next().unwrap_or_default();
        let weight = if field == "pattern" {
            1.0
        } else {
            numbers.weight(words.next().ok_or_else(broken)?, line, id)?
        };
        last = line;
        found += 1;
        if words.next().is_some() || found > expected {
            return Err(at(
                line,
                format!(
                    "{} is more than the header's {expected} entries of type {field} allow",
                    quoted(entry)
                ),
            ));
        }
        if weight != 0.0 {
            collector.link(row, column, weight, line)?;
            if is_symmetric && row != column {
                collector.link(column, row, weight, line)?;
            }
        }
    }
    if found < expected {
        return Err(at(
            last,
            format!(
                "the file ends after {found} entries, and the header claims {expected}. It is truncated, or the count is wrong"
            ),
        ));
    }
    numbers.finish()?;
    let graph = collector.build(units, |unit| (unit + 1).to_string())?;
    let ids = if ids.len() == units { ids } else { Vec::new() };
    let places = (banner_line as u32 + 2 + u32::from(key.is_some())..).take(ids.len()).collect();
    Ok(Parsed { ids, places, key, is_in_order: true, ..Parsed::by_position(graph) })
}
