//! Encodings, lines and numbers, as people's programs write them.

use std::borrow::Cow;

use crate::runtime::Limit;
use crate::{Error, Result};

/// The most units that a file may hold.
pub const MAX_UNITS: usize = 50_000_000;
/// Lines that may stand above a header, such as a title.
pub const PREAMBLE_LINES: usize = 30;

/// Reads UTF-8, UTF-16 with a byte-order mark, or else Latin-1, with lines that end in `\n`.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let mut text: Cow<str> = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes).into(),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes).into(),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
            str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::from)
        }
    };
    if text.contains('\0') {
        return Err(malformed("The file is binary, and in no format known here. Save a spreadsheet as CSV."));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.trim().is_empty() { Err(malformed("The file is empty.")) } else { Ok(text) }
}

/// The lines that hold something other than a `comment`, trimmed, with their numbers from 1.
pub fn lines(text: &str, comment: char) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_padding = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let trimmed = text.lines().map(move |line| line.trim_matches(is_padding));
    (1..).zip(trimmed).filter(move |(_, line)| !line.is_empty() && !line.starts_with(comment))
}

/// User text for a message: in quotes, escaped, and not too long.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// An error in the content of a file.
pub fn malformed(message: impl Into<String>) -> Error {
    Error::Malformed { message: message.into() }
}

/// An error on one line.
pub fn at(line: usize, message: impl std::fmt::Display) -> Error {
    malformed(format!("Line {line}: {message}."))
}

/// Checks the number of units that a header claims, before anything is allocated for them.
pub fn claimed_units(count: u64) -> Result<usize> {
    match usize::try_from(count) {
        Ok(0) => Err(malformed("The header claims no units.")),
        Ok(count) if count <= MAX_UNITS => Ok(count),
        _ => Err(Error::TooLarge(Limit::ClaimedUnits { claimed: count, most: MAX_UNITS })),
    }
}

/// Reads weights with a decimal point or a decimal comma, and refuses to guess between them.
#[derive(Default)]
pub struct Numbers {
    first_point: Option<usize>,
    first_comma: Option<(usize, String)>,
    is_comma_certain: bool,
}

impl Numbers {
    /// For fields that are parted by `delimiter`. Beside semicolons, a comma can only be a decimal mark.
    pub fn parted_by(delimiter: u8) -> Self {
        Self { is_comma_certain: delimiter == b';', ..Self::default() }
    }

    /// The finite number that `token` spells, if any.
    pub fn value(token: &str) -> Option<f64> {
        let plainly = || token.replacen(',', ".", 1).replace('\u{2212}', "-").parse().ok();
        token.parse().ok().or_else(plainly).filter(|number: &f64| number.is_finite())
    }

    /// The weight of the link from the unit `id`.
    pub fn weight(&mut self, token: &str, line: usize, id: &str) -> Result<f64> {
        if let Some((before, after)) = token.split_once(',') {
            self.first_comma.get_or_insert_with(|| (line, quoted(token)));
            self.is_comma_certain |=
                after.len() != 3 || before.len() > 4 || before.trim_start_matches('-').starts_with('0');
        } else if token.contains('.') {
            self.first_point.get_or_insert(line);
        }
        Self::value(token).ok_or_else(|| {
            at(line, format!("the weight {} of id {} is not a finite number", quoted(token), quoted(id)))
        })
    }

    /// Fails if the commas that were read may have grouped thousands.
    pub fn finish(self) -> Result<()> {
        match (self.first_comma, self.first_point) {
            (Some((line, token)), Some(other)) => Err(at(
                line,
                format!(
                    "the weight {token} has a comma, and the one on line {other} a point. Use one decimal mark, and none for thousands"
                ),
            )),
            (Some((line, token)), None) if !self.is_comma_certain => Err(at(
                line,
                format!(
                    "the comma in {token} could mark decimals or thousands. Use a decimal point, and no mark for thousands"
                ),
            )),
            _ => Ok(()),
        }
    }
}
