//! Weights files, tables of links, and the ids in them.

use std::path::Path;

use extendr_api::prelude::*;
use moranspec_engine::data::ids;
use moranspec_engine::runtime::Work;
use moranspec_engine::runtime::memory;
use moranspec_engine::weights::files::columns::Columns;
use moranspec_engine::weights::files::write::{self, Naming, Packing};
use moranspec_engine::weights::files::{self, Format, Reading};

use crate::choices::choose;
use crate::failure::answer;
use crate::fields::StoredWeights;
use crate::settings::RunSettings;
use crate::values::{BYTES_PER_TEXT, integers, optional, positions, record, stored_rows, texts};

/// Which of the columns with these `names` hold the links.
#[extendr]
fn link_columns(names: Strings, is_numeric: Logicals) -> Robj {
    answer(|| {
        let names: Vec<&str> = names.iter().map(|name| name.as_ref()).collect();
        let columns = Columns::of(&names)?.confirmed(|column| is_numeric.elt(column).is_true());
        Ok(record!(
            from = positions([columns.from]),
            to = positions([columns.to]),
            weight = optional(columns.weight.map(|column| positions([column]))),
            note = optional(columns.note(&names)),
        ))
    })
}

/// Whether some of these `names` say which columns are the ends of a link.
#[extendr]
fn names_link_ends(names: Strings) -> bool {
    Columns::named(&names.iter().map(|name| name.as_ref()).collect::<Vec<&str>>()).is_some()
}

/// Each of the `labels` as it is compared with an id that it does not match exactly.
#[extendr]
fn plain_spellings(labels: Strings) -> Robj {
    answer(|| {
        memory::room(labels.iter().map(|label| (BYTES_PER_TEXT + 2 * label.len()) as f64).sum())?;
        Ok(texts(labels.iter().map(|label| ids::plain_spelling(label.as_ref())).collect()))
    })
}

#[extendr]
fn read_file(path: &str, format: &str, encoding: &str, run: RunSettings) -> Robj {
    answer(|| {
        let formats = [
            ("any", None),
            ("gal", Some(Format::Gal)),
            ("gwt", Some(Format::Gwt)),
            ("kwt", Some(Format::Gwt)),
            ("swm", Some(Format::Swm)),
            ("mtx", Some(Format::Market)),
            ("inla", Some(Format::Inla)),
            ("square", Some(Format::Square)),
            ("links", Some(Format::Links)),
        ];
        let reading = Reading { format: choose(format, &formats)?, encoding };
        let parsed = files::read(&run.start(), Path::new(path), reading)?;
        Ok(record!(
            rows = stored_rows(&parsed.graph),
            ids = texts(parsed.ids),
            places = integers(&parsed.places),
            place_name = parsed.place_name,
            claimed = optional(parsed.claimed.map(|units| units as i32)),
            note = optional(parsed.note),
            key = optional(parsed.key),
            is_in_order = parsed.is_in_order,
            is_foreign_gwt = parsed.is_foreign_gwt,
            may_list_pairs_once = parsed.may_list_pairs_once,
        ))
    })
}

/// `key` is empty if it is not known.
#[extendr]
fn write_file(
    w: StoredWeights,
    labels: Strings,
    key: &str,
    path: &str,
    format: &str,
    gzip: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let format = choose(
            format,
            &[("gal", write::Format::Gal), ("gwt", write::Format::Gwt), ("mtx", write::Format::Market)],
        )?;
        let packing = if gzip { Packing::Gzip } else { Packing::Plain };
        memory::room((BYTES_PER_TEXT * labels.len()) as f64)?;
        let labels: Vec<&str> = labels.iter().map(|label| label.as_ref()).collect();
        let naming = Naming { ids: &labels, key: Some(key).filter(|key| !key.is_empty()) };
        write::to_file(
            &run.start(),
            &w.read_for(Work::Light)?.matrix()?,
            naming,
            format,
            packing,
            Path::new(path),
        )?;
        Ok(().into())
    })
}

extendr_module! {
    mod files;
    fn link_columns;
    fn names_link_ends;
    fn plain_spellings;
    fn read_file;
    fn write_file;
}
