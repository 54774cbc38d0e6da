//! INLA's graphs: the number of units, and then for each its id, its count of neighbours and their ids.
//! Lines may break anywhere, and `#` starts a comment.

use super::Parsed;
use super::collector::Collector;
use super::text::{at, claimed_units, lines, quoted};
use crate::data::ids::whole;
use crate::{Result, Run};

/// The lines that must fit for a file to be taken for such a graph.
const TELLING_LINES: usize = 3;

fn fits(line: &str) -> bool {
    let line = uncommented(line);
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

/// Each word outside a comment, with its line.
fn words<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> impl Iterator<Item = (usize, &'a str)> {
    lines
        .flat_map(|(line, record)| uncommented(record).split_ascii_whitespace().map(move |word| (line, word)))
}

fn uncommented(line: &str) -> &str {
    line.split('#').next().unwrap_or_default()
}

/// Whether the words make just such a graph, with its units in order, however the lines break.
pub fn is_whole_graph(text: &str) -> bool {
    let mut numbers = words(lines(text, '#')).map(|(_, word)| whole(word)).peekable();
    let Some(units @ 2..) = numbers.next().flatten() else {
        return false;
    };
    let Some(&Some(first @ 0..=1)) = numbers.peek() else {
        return false;
    };
    let mut is_record = |id: u64| {
        numbers.next() == Some(Some(id))
            && numbers.next().flatten().is_some_and(|count| {
                (0..count)
                    .all(|_| numbers.next().flatten().is_some_and(|other| other <= units && other != id))
            })
    };
    (first..units.saturating_add(first)).all(&mut is_record) && numbers.next().is_none()
}

pub fn parse(run: &Run, text: &str) -> Result<Parsed> {
    let mut words = words(lines(text, '#'));
    let (line, first) = words.next().unwrap_or((1, ""));
    let claimed = whole(first)
        .ok_or_else(|| at(line, format!("the number of units should stand here, not {}", quoted(first))))?;
    records(Collector::new(run, text.len(), "line"), claimed_units(claimed)?, words)
}

fn records<'a>(
    mut collector: Collector,
    claimed: usize,
    mut words: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Parsed> {
    let mut last = 1;
    while let Some((line, id)) = words.next() {
        let broken =
            || at(line, format!("a count and so many neighbours should follow the id {}", quoted(id)));
        let unit = collector.record(id, line)?;
        for _ in 0..words.next().and_then(|(_, count)| whole(count)).ok_or_else(broken)? {
            let (place, neighbour) = words.next().ok_or_else(broken)?;
            let neighbour = collector.unit(neighbour, place)?;
            collector.link(unit, neighbour, 1.0, place)?;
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

/// For `lines` after the header that should each hold one unit, so that a fault is found where it is.
pub fn parse_by_lines<'a>(
    collector: Collector,
    claimed: usize,
    lines: impl Iterator<Item = (usize, &'a str)> + Clone,
) -> Result<Parsed> {
    match lines.clone().find(|(_, record)| !fits(record)) {
        Some((line, record)) => Err(at(
            line,
            format!("an id, a count and so many neighbours should stand here, not {}", quoted(record)),
        )),
        None => records(collector, claimed, words(lines)),
    }
}
