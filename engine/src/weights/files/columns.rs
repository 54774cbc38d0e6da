//! Which columns of a table of links hold what, in files and in data frames alike.

use super::text::quoted;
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
    /// Whether that column was taken only because it is the one left. It counts if it is numeric.
    pub is_weight_guessed: bool,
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
        let from = find(names, &FROM)?;
        let to = find(names, &TO)?;
        (from != to).then(|| Self::with_ends(names, from, to))
    }

    /// The columns by name, or else the first two or three that have one. A column without a name
    /// holds row numbers, as `write.csv()` and pandas leave.
    pub fn of(names: &[&str]) -> Result<Self> {
        let filled: Vec<usize> = (0..names.len()).filter(|&column| !names[column].is_empty()).collect();
        match (Self::named(names), &filled[..]) {
            (Some(columns), _) => Ok(columns),
            (None, &([from, to] | [from, to, _])) => Ok(Self::with_ends(names, from, to)),
            _ => Err(Error::UnclearColumns { count: filled.len() }),
        }
    }

    /// Drops a guessed column of weights unless it `is_numeric`.
    pub fn confirmed(self, is_numeric: impl Fn(usize) -> bool) -> Self {
        Self { weight: self.weight.filter(|&column| !self.is_weight_guessed || is_numeric(column)), ..self }
    }

    fn with_ends(names: &[&str], from: usize, to: usize) -> Self {
        let others: Vec<usize> = (0..names.len())
            .filter(|&column| column != from && column != to && !names[column].is_empty())
            .collect();
        let named = find(&others.iter().map(|&column| names[column]).collect::<Vec<_>>(), &WEIGHT)
            .map(|at| others[at]);
        // A column before the ends is more likely a row number than a weight.
        let guessed = others.first().copied().filter(|&column| others.len() == 1 && column > from.max(to));
        Self { from, to, weight: named.or(guessed), is_weight_guessed: named.is_none() }
    }

    /// What the user should know about how the weights were chosen among the columns `names`.
    pub fn note(&self, names: &[&str]) -> Option<String> {
        match self.weight {
            Some(column) if self.is_weight_guessed => {
                Some(format!("The column {} is taken as the weight.", quoted(names.get(column)?)))
            }
            None if names.iter().filter(|name| !name.is_empty()).count() > 2 => {
                Some("No column is named weight, so every link has weight 1.".into())
            }
            _ => None,
        }
    }
}
