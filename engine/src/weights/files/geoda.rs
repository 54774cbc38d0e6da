//! GeoDa's formats: GAL lists each unit's neighbours, and GWT and KWT list weighted links.

use super::collector::Collector;
use super::signature::{self, Island};
use super::text::{Numbers, PREAMBLE_LINES, at, claimed_units, lines, quoted};
use super::{Format, Parsed, inla};
use crate::data::ids::whole;
use crate::weights::Weights;
use crate::{Result, Run};

/// The count in a header, which is `n`, or `0 n layer key`, where the 0 may be a 1. `next_width`
/// is the number of words on the following line.
fn header(line: &str, next_width: usize) -> Option<u64> {
    let words: Vec<&str> = line.split_ascii_whitespace().take(5).collect();
    let count =
        |word: &str| word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().unwrap_or(u64::MAX));
    let is_text = |word: &&str| Numbers::value(word).is_none();
    match words[..] {
        [units] | ["0", units] => count(units),
        ["0", units, ref rest @ ..] if rest.iter().any(is_text) => count(units),
        // The row of a table could look like these, and would be as wide as the next.
        ["1", units, ref rest @ ..] if rest.iter().any(is_text) && next_width != words.len() => count(units),
        ["0" | "1", units, _, _] if next_width < 4 => count(units),
        _ => None,
    }
}

/// Reads the text, unless it has no GeoDa header. The `format` may be known.
pub fn parse(run: &Run, text: &str, format: Option<Format>) -> Option<Result<Parsed>> {
    let is_numbers = |line: &str| {
        line.split([' ', '\t', ',', ';']).all(|word| word.is_empty() || Numbers::value(word).is_some())
    };
    let words = |line: &str| line.split_ascii_whitespace().count();
    let mut rest = lines(text, '#');
    let (line, head) = rest
        .by_ref()
        .take(PREAMBLE_LINES)
        .find(|&(_, line)| header(line, 0).is_some() || is_numbers(line))?;
    let width = rest.clone().next().map_or(0, |(_, line)| words(line));
    let claimed = header(head, width)?;
    let islands = head.split_ascii_whitespace().nth(2).and_then(signature::read);
    let read = |claimed| {
        let collector = Collector::new(run, text.len(), "line");
        let listed = islands.as_deref().unwrap_or_default();
        let is_weighted = format.map_or(width == 3 || !listed.is_empty(), |format| format == Format::Gwt);
        let parsed = if format.is_none() && words(head) == 1 && inla::is_graph(claimed, rest.clone()) {
            inla::parse_by_lines(collector, claimed, rest.clone())?
        } else if is_weighted {
            Parsed {
                is_foreign_gwt: islands.is_none(),
                ..weighted_links(collector, claimed, listed, rest.clone())?
            }
        } else {
            neighbour_lists(collector, claimed, line, rest.clone())?
        };
        let is_known = |key: &&str| islands.is_none() || !signature::UNKNOWN_KEYS.contains(key);
        let key = head.split_ascii_whitespace().skip(3).last().filter(is_known).map(str::to_owned);
        Ok(Parsed { key, is_in_order: islands.is_some(), ..parsed })
    };
    let parsed = claimed_units(claimed).and_then(read);
    // `0 5` may be the first row of a bare list of links, and a number the title of a table.
    let has_two_columns = |(_, line): (usize, &str)| line.split_ascii_whitespace().count() == 2;
    let is_table = (has_two_columns((line, head)) && rest.clone().all(has_two_columns))
        || rest
            .clone()
            .next()
            .is_some_and(|(_, line)| line.split(' ').next().is_some_and(|word| word.contains([',', ';'])));
    (parsed.is_ok() || !is_table || format.is_some()).then_some(parsed)
}

fn neighbour_lists<'a>(
    mut collector: Collector,
    claimed: usize,
    mut last: usize,
    mut lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Parsed> {
    let mut last_id = "";
    while let Some((line, record)) = lines.next() {
        let mut words = record.split_ascii_whitespace();
        let (Some(id), Some(count), None) = (words.next(), words.next().and_then(whole), words.next()) else {
            let after =
                if last_id.is_empty() { "the header".into() } else { format!("id {}", quoted(last_id)) };
            return Err(at(
                line,
                format!(
                    "after {after} an id and its count of neighbours should follow, not {}",
                    quoted(record)
                ),
            ));
        };
        let unit = collector.record(id, line)?;
        if collector.rows() > claimed {
            return Err(at(
                line,
                format!("the id {} is beyond the {claimed} units that the header claims", quoted(id)),
            ));
        }
        last = line;
        last_id = id;
        if count > 0 {
            let truncated =
                || at(line, format!("the file is truncated before the neighbours of id {}", quoted(id)));
            let (list_line, list) = lines.next().ok_or_else(truncated)?;
            last = list_line;
            let mut found = 0;
            for neighbour in list.split_ascii_whitespace() {
                let neighbour = collector.unit(neighbour, last)?;
                collector.link(unit, neighbour, 1.0, last)?;
                found += 1;
            }
            if found != count {
                return Err(at(
                    last,
                    format!(
                        "id {} should have {count} neighbours, as line {line} says, and has {found}",
                        quoted(id)
                    ),
                ));
            }
        }
    }
    if collector.rows() < claimed {
        let found = collector.rows();
        return Err(at(
            last,
            format!(
                "the file ends at id {} with {found} units, and the header claims {claimed}. It is truncated, or the count is wrong",
                quoted(last_id)
            ),
        ));
    }
    collector.require_records()?;
    collector.finish(Some(claimed))
}

fn weighted_links<'a>(
    mut collector: Collector,
    claimed: usize,
    islands: &[Island],
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Parsed> {
    let mut islands = islands.iter().peekable();
    // Each listed island takes its place as soon as the rows before it have begun.
    let mut place_islands = |collector: &mut Collector| -> Result<()> {
        while let Some(island) = islands.next_if(|island| island.unit == collector.rows()) {
            collector.record(island.id, 1)?;
        }
        Ok(())
    };
    place_islands(&mut collector)?;
    let mut numbers = Numbers::default();
    let mut last = 0;
    for (line, record) in lines {
        let mut words = record.split_ascii_whitespace();
        let (Some(id), Some(other), Some(weight), None) =
            (words.next(), words.next(), words.next(), words.next())
        else {
            return Err(at(
                line,
                format!(
                    "two ids and a weight should stand here, not {}. The file may be truncated",
                    quoted(record)
                ),
            ));
        };
        let from = collector.source(id, line)?;
        let to = collector.unit(other, line)?;
        collector.link(from, to, numbers.weight(weight, line, id)?, line)?;
        place_islands(&mut collector)?;
        last = line;
    }
    numbers.finish()?;
    if let Some((line, id)) = collector.describe(claimed) {
        let fault = at(line, format!("the id {id} is beyond the {claimed} units that the header claims"));
        return Err(collector.require_records().err().unwrap_or(fault));
    }
    let rows = collector.rows();
    let mut parsed = collector.finish(Some(claimed))?;
    if let Some(id) = parsed.ids.get(rows).map(|id| quoted(id)) {
        if looks_truncated(&parsed, rows) {
            return Err(at(
                last,
                format!(
                    "the file looks truncated: its links are mutual, but id {id} of line {} has none of its own",
                    parsed.places[rows]
                ),
            ));
        }
        parsed.note = Some(format!(
            "The id {id} is a neighbour but has none of its own. Check that the file is whole."
        ));
    }
    Ok(parsed)
}

/// The format has no count of links. But if the finished rows are all mutual among themselves,
/// units that never get a row were cut off.
fn looks_truncated(parsed: &Parsed, rows: usize) -> bool {
    let finished = rows.saturating_sub(1);
    let mut links = (0..finished)
        .flat_map(|i| parsed.graph.row(i).map(move |(j, _)| (i, j)))
        .filter(|&(i, j)| j < finished && i != j)
        .peekable();
    links.peek().is_some() && links.all(|(i, j)| parsed.graph.link(j, i).is_some())
}
