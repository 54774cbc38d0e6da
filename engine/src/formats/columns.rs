//! Which columns of a table of links hold what, in files and in data frames alike.

use crate::{Error, Result};

const FROM: [&str; 10] = ["from", "source", "src", "origin", "focal", "i", "u", "row", "id1", "node1"];
const TO: [&str; 13] = [
    "to",
    "target",
    "dst",
    "dest",
    "destination",
    "neighbor",
    "neighbour",
    "nbr",
    "j",
    "v",
    "col",
    "id2",
    "node2",
];
const WEIGHT: [&str; 7] = ["weight", "weights", "w", "wij", "wt", "value", "x"];

/// The positions of the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns {
    /// Where a link starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
    /// Its weight.
    pub weight: Option<usize>,
}

/// Finds a name such as `from`, `FROM_ID` or `src_GEOID`. An exact name wins over a longer one.
fn find(names: &[&str], known: &[&str]) -> Option<usize> {
    let is_known = |word: &str| known.iter().any(|known| word.eq_ignore_ascii_case(known));
    let has_word =
        |name: &&str| name.split(['_', ' ', '.', '-']).any(|word| word.len() > 1 && is_known(word));
    names.iter().position(|name| is_known(name.trim())).or_else(|| names.iter().position(has_word))
}

impl Columns {
    /// The columns, if `names` say which two are the ends of a link.
    pub fn named(names: &[&str]) -> Option<Self> {
        let (from, to) = (find(names, &FROM)?, find(names, &TO)?);
        let weight = find(names, &WEIGHT).filter(|column| ![from, to].contains(column));
        (from != to).then_some(Self { from, to, weight })
    }

    /// The columns by name, or else the first two or three. A column without a name before them
    /// holds row numbers, as `write.csv()` and pandas leave.
    pub fn of(names: &[&str]) -> Result<Self> {
        let first = usize::from(names.len() > 2 && names[0].is_empty());
        match (Self::named(names), names.len() - first) {
            (Some(columns), _) => Ok(columns),
            (None, width @ (2 | 3)) => {
                Ok(Self { from: first, to: first + 1, weight: (width == 3).then_some(first + 2) })
            }
            (None, width) => Err(Error::new(
                "format",
                format!(
                    "With {width} columns it is unclear which hold the links. Name them from, to and weight."
                ),
            )),
        }
    }
}
