//! Writes GAL, GWT and Matrix Market. Each file's header gives the version of its layout.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::market::{ID_COMMENT, KEY_COMMENT};
use super::signature::{self, Island};
use crate::data::ids::Key;
use crate::runtime::IdFault;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Lists of neighbours, without weights.
    Gal,
    /// A list of weighted links.
    Gwt,
    /// Matrix Market coordinates, with the ids in comments.
    Market,
}

/// Whether a file is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// It is not.
    Plain,
    /// By gzip.
    Gzip,
}

/// What the units are called.
#[derive(Clone, Copy, Debug)]
pub struct Naming<'a> {
    /// The id of each.
    pub ids: &'a [&'a str],
    /// The column of the user's table that the ids come from, if that is known.
    pub key: Option<&'a str>,
}

/// Writes `graph` to the file at `path`.
pub fn to_file(
    run: &Run,
    graph: &Graph,
    naming: Naming,
    format: Format,
    packing: Packing,
    path: &Path,
) -> Result<()> {
    let file = std::fs::File::create(path).map_err(failed)?;
    if packing == Packing::Gzip {
        let mut packer = GzEncoder::new(&file, Compression::default());
        to_writer(run, graph, naming, format, &mut packer)?;
        packer.finish().map_err(failed)?;
    } else {
        to_writer(run, graph, naming, format, &file)?;
    }
    file.sync_all().map_err(failed)
}

fn failed(error: io::Error) -> Error {
    Error::Unwritable { cause: error.to_string() }
}

/// Writes `graph` to any writer.
pub fn to_writer(run: &Run, graph: &Graph, naming: Naming, format: Format, writer: impl Write) -> Result<()> {
    let ids = naming.ids;
    Error::unless_length(graph.len(), ids.len())?;
    check_ids(ids, format)?;
    let mut writer = BufWriter::new(writer);
    header(&mut writer, graph, naming, format).map_err(failed)?;
    for unit in 0..graph.len() {
        row(&mut writer, graph, ids, format, unit).map_err(failed)?;
        if unit % 1024 == 0 {
            run.report(unit as f64 / graph.len() as f64)?;
        }
    }
    writer.flush().map_err(failed)
}

/// Refuses ids that would break the layout, or be read back as one another.
fn check_ids(ids: &[&str], format: Format) -> Result<()> {
    let mut seen = HashSet::new();
    for (unit, id) in ids.iter().enumerate() {
        let is_word = !id.is_empty()
            && !id.starts_with('#')
            && !id.contains(|c: char| c.is_whitespace() || "\",;".contains(c));
        let fault = match format {
            _ if id.contains(char::is_control) => IdFault::Control,
            Format::Market => continue,
            _ if !is_word => IdFault::NotWord,
            _ if !seen.insert(Key::of(id)) => IdFault::Repeated,
            _ => continue,
        };
        return Err(Error::UnwritableId { unit, fault });
    }
    Ok(())
}

fn header(
    writer: &mut impl Write,
    graph: &Graph,
    Naming { ids, key }: Naming,
    format: Format,
) -> io::Result<()> {
    let units = graph.len();
    let are_positions = ids.iter().zip(1..).all(|(&id, position): (_, usize)| id == position.to_string());
    // A header is made of words.
    let key = key.map(|key| key.replace(|c: char| c.is_whitespace() || c.is_control(), "_"));
    if format != Format::Market {
        let left_out = graph.islands().filter(|_| format == Format::Gwt);
        let layer = signature::spell(left_out.map(|unit| Island { unit, id: ids[unit] }));
        let unknown = if are_positions { signature::ROW_NUMBER_KEY } else { signature::ANY_KEY };
        return writeln!(writer, "0 {units} {layer} {}", key.as_deref().unwrap_or(unknown));
    }
    writeln!(writer, "%%MatrixMarket matrix coordinate real general\n% {}", signature::PLAIN)?;
    if let Some(key) = &key {
        writeln!(writer, "{KEY_COMMENT}{key}")?;
    }
    if key.is_some() || !are_positions {
        ids.iter().try_for_each(|id| writeln!(writer, "{ID_COMMENT}{id}"))?;
    }
    writeln!(writer, "{units} {units} {}", graph.links())
}

/// `{:?}` prints the shortest digits that read back as the same number.
fn row(writer: &mut impl Write, graph: &Graph, ids: &[&str], format: Format, unit: usize) -> io::Result<()> {
    let id = ids[unit];
    let neighbours = graph.neighbours(unit);
    match format {
        Format::Gal => writeln!(
            writer,
            "{id} {}\n{}",
            neighbours.len(),
            neighbours.iter().map(|&j| ids[j as usize]).collect::<Vec<_>>().join(" ")
        ),
        Format::Gwt => {
            graph.row(unit).try_for_each(|(j, weight)| writeln!(writer, "{id} {} {weight:?}", ids[j]))
        }
        Format::Market => {
            graph.row(unit).try_for_each(|(j, weight)| writeln!(writer, "{} {} {weight:?}", unit + 1, j + 1))
        }
    }
}
