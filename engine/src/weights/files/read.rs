//! Unpacks a file and tells its format.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::text::{self, malformed};
use super::{Parsed, delimited, geoda, market, square, swm, table};
use crate::runtime::{Limit, memory};
use crate::{Error, Result, Run};

/// The most bytes that a file may hold, after any decompression.
const MAX_BYTES: usize = 2_000_000_000;

/// Reads a file of any supported format, gzipped or not.
pub fn read(run: &Run, path: &Path) -> Result<Parsed> {
    let failed = |error: std::io::Error| Error::Unreadable { cause: error.to_string() };
    // A pipe or a device could block for ever.
    if !path.metadata().map_err(failed)?.is_file() {
        return Err(Error::NotRegularFile);
    }
    parse(run, &read_all(run, std::fs::File::open(path).map_err(failed)?, failed)?)
}

fn read_all(run: &Run, mut source: impl Read, failed: impl Fn(std::io::Error) -> Error) -> Result<Vec<u8>> {
    const STEP: u64 = 1 << 24;
    let mut bytes = Vec::new();
    let failed = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::OutOfMemory => Error::Memory { purpose: "Reading the file", bytes: STEP as f64 },
        _ => failed(error),
    };
    while source.by_ref().take(STEP).read_to_end(&mut bytes).map_err(&failed)? > 0 {
        if bytes.len() > MAX_BYTES {
            return Err(Error::TooLarge(Limit::FileBytes));
        }
        memory::require(14.0 * bytes.len() as f64, "Reading the file")?;
        run.check()?;
    }
    Ok(bytes)
}

/// Tells the format from the content, and reads it.
pub fn parse(run: &Run, bytes: &[u8]) -> Result<Parsed> {
    let unpacked;
    let bytes = if bytes.starts_with(&[0x1f, 0x8b]) {
        let failed = |error| malformed(format!("The gzip data are truncated or damaged: {error}."));
        unpacked = read_all(run, MultiGzDecoder::new(bytes), failed)?;
        &unpacked
    } else {
        bytes
    };
    if let Some((header, records)) = swm::split(bytes) {
        return swm::parse(run, header, records);
    }
    let text = text::decode(bytes)?;
    if let Some(parsed) = market::parse(run, &text).or_else(|| geoda::parse(run, &text)) {
        return parsed;
    }
    let (delimiter, sample) = delimited::sniff(&text)?;
    square::parse(run, &text, delimiter, &sample)
        .unwrap_or_else(|| table::parse(run, &text, delimiter, &sample))
}
