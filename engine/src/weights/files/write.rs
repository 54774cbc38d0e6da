//! Writes GAL, GWT and Matrix Market. Each file's header gives the version of its layout.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::market::ID_COMMENT;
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

/// Writes `graph` to the file at `path`.
pub fn to_file(
    run: &Run,
    graph: &Graph,
    ids: &[&str],
    format: Format,
    packing: Packing,
    path: &Path,
) -> Result<()> {
    let file = std::fs::File::create(path).map_err(failed)?;
    if packing == Packing::Gzip {
        let mut packer = GzEncoder::new(&file, Compression::default());
        to_writer(run, graph, ids, format, &mut packer)?;
        packer.finish().map_err(failed)?;
    } else {
        to_writer(run, graph, ids, format, &file)?;
    }
    file.sync_all().map_err(failed)
}

fn failed(error: io::Error) -> Error {
    Error::Unwritable { cause: error.to_string() }
}

/// Writes `graph`, whose units have these `ids`, to any writer.
pub fn to_writer(run: &Run, graph: &Graph, ids: &[&str], format: Format, writer: impl Write) -> Result<()> {
    Error::unless_length(graph.len(), ids.len())?;
    check_ids(ids, format)?;
    let mut writer = BufWriter::new(writer);
    header(&mut writer, graph, ids, format).map_err(failed)?;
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

fn header(writer: &mut impl Write, graph: &Graph, ids: &[&str], format: Format) -> io::Result<()> {
    let units = graph.len();
    if format != Format::Market {
        let left_out = graph.islands().filter(|_| format == Format::Gwt);
        return writeln!(
            writer,
            "0 {units} {} id",
            signature::spell(left_out.map(|unit| Island { unit, id: ids[unit] }))
        );
    }
    writeln!(writer, "%%MatrixMarket matrix coordinate real general\n% {}", signature::PLAIN)?;
    if ids.iter().zip(1..).any(|(&id, position): (_, usize)| id != position.to_string()) {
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
