//! Seeded properties of the readers and writers.

use moranspec_core::weights::Weights;
use moranspec_engine::Run;
use moranspec_engine::runtime::Stream;
use moranspec_engine::weights::Graph;
use moranspec_engine::weights::files::write::{Format, Naming, to_writer};
use moranspec_engine::weights::files::{self, Parsed, Reading};

use crate::common::*;

fn parse(run: &Run, bytes: &[u8]) -> moranspec_engine::Result<Parsed> {
    files::parse(run, bytes, Reading::default())
}

/// One graph in every format, as `(name, bytes)`. The ids are 100, 101 and so on.
fn files(graph: &Graph) -> Vec<(&'static str, Vec<u8>)> {
    let ids: Vec<String> = (0..graph.len()).map(|unit| (100 + unit).to_string()).collect();
    let written = |format| {
        let mut bytes = Vec::new();
        to_writer(
            &Run::new(1),
            graph,
            Naming { ids: &ids.iter().map(String::as_str).collect::<Vec<_>>(), key: None },
            format,
            &mut bytes,
        )
        .unwrap();
        bytes
    };
    let mut table = String::from("from;to;weight\n");
    let mut swm = b"ID;Unknown\n".to_vec();
    swm.extend([graph.len() as u32, 0].into_iter().flat_map(u32::to_le_bytes));
    for unit in 0..graph.len() {
        graph.row(unit).for_each(|(j, weight)| {
            table += &format!("{};{};{weight}\n", ids[unit], ids[j]).replace('.', ",")
        });
        let head = [100 + unit as u32, graph.neighbours(unit).len() as u32];
        swm.extend(
            head.into_iter().chain(graph.neighbours(unit).iter().map(|j| 100 + j)).flat_map(u32::to_le_bytes),
        );
        swm.extend(
            graph.row(unit).map(|link| link.1).chain([graph.row_sum(unit)]).flat_map(f64::to_le_bytes),
        );
    }
    vec![
        ("gal", written(Format::Gal)),
        ("gwt", written(Format::Gwt)),
        ("mtx", written(Format::Market)),
        ("csv", table.into()),
        ("swm", swm),
    ]
}

fn links(graph: &Graph) -> Vec<(usize, usize, f64)> {
    (0..graph.len()).flat_map(|i| graph.row(i).map(move |(j, weight)| (i, j, weight))).collect()
}

fn read(bytes: &[u8]) -> moranspec_engine::Result<Parsed> {
    parse(&Run::new(1), bytes)
}

#[test]
fn every_format_reads_back_exactly() {
    for seed in 0..200 {
        let graph = random_graph(seed, 2 + seed as usize % 30, seed % 3 == 0);
        for (name, bytes) in files(&graph) {
            let parsed = read(&bytes).unwrap_or_else(|error| panic!("{name} {seed}: {error}"));
            assert_eq!(
                links(&parsed.graph),
                links(&if name == "gal" { graph.binary() } else { graph.view() }),
                "{name} {seed}"
            );
            assert_eq!(parsed.ids[1], "101");
        }
    }
}

#[test]
fn a_format_with_counts_notices_every_cut() {
    for (name, bytes) in files(&random_graph(1, 12, true)) {
        // A cut within the last weight of a text file cannot be seen.
        let cuts = match name {
            "gal" | "swm" => bytes.len() - 1,
            "mtx" => bytes.len() - 4,
            _ => continue,
        };
        (20..cuts).for_each(|cut| assert!(read(&bytes[..cut]).is_err(), "{name} cut at {cut}"));
    }
}

#[test]
fn damage_gives_an_error_or_sound_weights() {
    const SPLINTERS: &[u8] = b"0123456789 \n\t,;.\"#%-e\0\xff";
    let mut stream = Stream::new(7, 0);
    let mut refused = 0;
    for seed in 0..3000 {
        for (_, mut bytes) in files(&random_graph(seed, 6, seed % 2 == 0)) {
            for _ in 0..=seed % 4 {
                let [place, splinter, kind] = stream.below([bytes.len(), SPLINTERS.len(), 3]);
                match kind {
                    0 => bytes[place] = SPLINTERS[splinter],
                    1 => bytes.insert(place, SPLINTERS[splinter]),
                    _ => drop(bytes.remove(place)),
                }
            }
            match read(&bytes) {
                Ok(Parsed { graph, .. }) => {
                    assert!(Graph::borrowed(graph.parts()).is_ok());
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!((5000..15_000).contains(&refused), "{refused}");
}
