//! Unpacks a file and tells its format.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::text::{self, malformed};
use super::{Format, Parsed, Reading, delimited, geoda, inla, market, square, swm, table};
use crate::runtime::{Limit, memory};
use crate::{Error, Result, Run};

/// The most bytes that a file may hold, after any decompression.
const MAX_BYTES: usize = 2_000_000_000;

/// Reads a file, gzipped or not.
pub fn read(run: &Run, path: &Path, reading: Reading) -> Result<Parsed> {
    let failed = |error: std::io::Error| Error::Unreadable { cause: error.to_string() };
    // A pipe or a device could block for ever.
    if !path.metadata().map_err(failed)?.is_file() {
        return Err(Error::NotRegularFile);
    }
    parse(run, &read_all(run, std::fs::File::open(path).map_err(failed)?, failed)?, reading)
}

fn read_all(run: &Run, mut source: impl Read, failed: impl Fn(std::io::Error) -> Error) -> Result<Vec<u8>> {
    const STEP: usize = 1 << 16;
    let mut bytes = Vec::new();
    loop {
        memory::grow(&mut bytes, STEP, 1.0, "Reading the file")?;
        if source.by_ref().take(STEP as u64).read_to_end(&mut bytes).map_err(&failed)? < STEP {
            break;
        }
        if bytes.len() > MAX_BYTES {
            return Err(Error::TooLarge(Limit::FileBytes));
        }
        run.check()?;
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// Reads the content of a file.
pub fn parse(run: &Run, bytes: &[u8], Reading { format, encoding }: Reading) -> Result<Parsed> {
    let unpacked;
    let bytes = if bytes.starts_with(&[0x1f, 0x8b]) {
        let failed = |error| malformed(format!("The gzip data are truncated or damaged: {error}."));
        unpacked = read_all(run, MultiGzDecoder::new(bytes), failed)?;
        &unpacked
    } else {
        bytes
    };
    let not_that = || Err(malformed("The file is not in the format that was named."));
    match (format, swm::split(bytes)) {
        (None | Some(Format::Swm), Some((header, records))) => return swm::parse(run, header, records),
        (Some(Format::Swm), None) => return not_that(),
        _ => {}
    }
    let text = text::decode(bytes, encoding)?;
    let parsed = match format {
        None if inla::is_whole_graph(&text) => Some(inla::parse(run, &text)),
        None => market::parse(run, &text).or_else(|| geoda::parse(run, &text, None)),
        Some(Format::Market) => market::parse(run, &text).or_else(|| Some(not_that())),
        Some(Format::Gal | Format::Gwt) => geoda::parse(run, &text, format).or_else(|| Some(not_that())),
        Some(Format::Inla) => Some(inla::parse(run, &text)),
        Some(Format::Swm | Format::Square | Format::Links) => None,
    };
    parsed.unwrap_or_else(|| parse_table(run, &text, format))
}

fn parse_table(run: &Run, text: &str, format: Option<Format>) -> Result<Parsed> {
    let (delimiter, sample) = delimited::sniff(text)?;
    match (format, square::layout(text, delimiter, &sample)) {
        (Some(Format::Square), None) => Err(malformed("The table does not have as many rows as columns.")),
        (Some(Format::Square), Some(layout)) => square::read(run, text, delimiter, &layout),
        (None, Some(layout)) if layout.is_surely_matrix => square::read(run, text, delimiter, &layout),
        _ => table::parse(run, text, delimiter, &sample),
    }
}
