//! Encodings, lines and numbers, as people's programs write them.

use std::borrow::Cow;

use encoding_rs::Encoding;

use crate::runtime::Limit;
use crate::runtime::memory;
use crate::{Error, Result};

/// The most units that a file may hold.
pub const MAX_UNITS: usize = 50_000_000;
/// What programs write for a missing value.
pub const MISSING: [&str; 5] = ["", "NA", "NaN", "NULL", "#N/A"];
/// Lines that may stand above a header, such as a title.
pub const PREAMBLE_LINES: usize = 30;

/// The text, with lines that end in `\n`. A byte-order mark overrides the `encoding`.
pub fn decode<'a>(bytes: &'a [u8], encoding: &str) -> Result<Cow<'a, str>> {
    let encoding = Encoding::for_label_no_replacement(encoding.as_bytes()).ok_or(Error::UnknownEncoding)?;
    // Text that is not UTF-8 already is copied, and may grow.
    let is_utf8 =
        encoding == encoding_rs::UTF_8 && Encoding::for_bom(bytes).is_none_or(|bom| bom.0 == encoding);
    let copies = if is_utf8 && str::from_utf8(bytes).is_ok() { 0.0 } else { 4.0 };
    memory::require(copies * bytes.len() as f64, "Reading the file")?;
    let (mut text, encoding, has_misfits) = encoding.decode(bytes);
    if text.contains('\0') {
        return Err(malformed("The file is binary, and in no format known here. Save a spreadsheet as CSV."));
    }
    // DOS ends a file with Ctrl-Z.
    if text.contains('\r') || text.ends_with('\x1a') {
        memory::require(3.0 * text.len() as f64, "Reading the file")?;
        text = text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if has_misfits {
        let line = text.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count() + 1;
        return Err(Error::Undecodable { line, encoding: encoding.name() });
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
