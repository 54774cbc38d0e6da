//! INLA's graphs: the number of units, and then a line for each with its id, its count of
//! neighbours and their ids.

use super::Parsed;
use super::collector::Collector;
use super::text::{at, quoted};
use crate::Result;
use crate::data::ids::whole;

/// The lines that must fit for a file to be taken for such a graph.
const TELLING_LINES: usize = 3;

fn fits(line: &str) -> bool {
    let count = line.split_ascii_whitespace().nth(1).and_then(whole);
    count.is_some_and(|count| count.checked_add(2) == Some(line.split_ascii_whitespace().count() as u64))
}

/// Whether the `lines` after a header of `claimed` units are of this format. In GAL a record with
/// neighbours does not fit, and in GWT only a link to unit 1 does.
pub fn is_graph<'a>(claimed: usize, lines: impl Iterator<Item = (usize, &'a str)> + Clone) -> bool {
    let words = |(_, line): (usize, &str)| line.split_ascii_whitespace().count();
    let mut telling =
        lines.clone().filter(|&line| words(line) != 2 || !fits(line.1)).take(TELLING_LINES).peekable();
    let starts_well = telling.peek().is_some() && telling.all(|(_, line)| fits(line));
    let could_be_links = || lines.clone().all(|line| words(line) == 3);
    starts_well
        && (!could_be_links()
            || lines.clone().count() == claimed && lines.clone().all(|(_, line)| fits(line)))
}

pub fn parse<'a>(
    mut collector: Collector,
    claimed: usize,
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Parsed> {
    let mut last = 1;
    for (line, record) in lines {
        if !fits(record) {
            return Err(at(
                line,
                format!("an id, a count and so many neighbours should stand here, not {}", quoted(record)),
            ));
        }
        let mut words = record.split_ascii_whitespace();
        let unit = collector.record(words.next().unwrap_or_default(), line)?;
        for neighbour in words.skip(1) {
            let neighbour = collector.unit(neighbour, line)?;
            collector.link(unit, neighbour, 1.0, line)?;
        }
        last = line;
    }
    let found = collector.rows();
    if found != claimed {
        return Err(at(
            last,
            format!(
                "the file ends with {found} units, and the header claims {claimed}. It is truncated, or the count is wrong"
            ),
        ));
    }
    collector.require_records()?;
    collector.finish(Some(claimed))
}
