//! The code of the firmware guide, and the paths that it and the front page show.
#![allow(dead_code, unused_imports, unused_variables)]

use moranspec_core::detector::{Detector, Pixel, Place, Settings};
use moranspec_core::local::Frame;
use moranspec_core::network::{Node, RoundSummary, Summary, Survey};
use moranspec_core::power::PowerIteration;
use moranspec_core::weights::{Contiguity, Csr, Dense, EdgeList, Grid, Stencil, Style, Styled, components};
use moranspec_core::{Error, MaskedGrid, geary, integer, moran, permutation};

mod layout {
    include!("../../firmware/fixtures/saved_v1.rs");
}

#[test]
fn the_first_program_prints_what_the_guide_says() {
    let frame: [f32; 64] = core::array::from_fn(|cell| (cell / 8) as f32);
    let score = moran::statistic(&Stencil::<f32, 8, 8>::new(), &frame);
    assert_eq!(score.map(|score| (1000.0 * score) as i32), Ok(857));
}

fn sensor_array(valid: [bool; 768], frame: [f32; 768]) -> Result<f32, Error> {
    let mut grid = MaskedGrid::new(24, 32, Contiguity::Queen, Style::Binary, [0; 768])?;
    grid.set_mask(&valid)?; // again whenever a pixel dies
    let score = grid.moran(&frame)?;
    Ok(score)
}

fn detector(read_frame: fn() -> [i16; 768], alarm: fn(Place)) -> Result<(), Error> {
    let settings = Settings::new(1e-4).persistence(2, 3);
    let mut detector = Detector::new(24, 32, settings, [Pixel::NEW; 768])?;
    loop {
        let report = detector.update(&read_frame())?;
        if let Some(spot) = report.hot {
            alarm(spot.place);
        }
    }
}

fn exported_layout(valid: [bool; 6]) -> Result<(), Error> {
    static LINKS: Csr<f32> = match Csr::from_table(&layout::OFFSETS, &layout::NEIGHBOURS, layout::VALUES) {
        Ok(links) => links,
        Err(_) => panic!("the table is damaged"), // when compiling
    };
    let stations = Styled::masked(&LINKS, Style::from_code(layout::STYLE)?, &valid)?;
    Ok(())
}

#[test]
fn this_file_holds_every_statement_of_the_guide() {
    let own: Vec<&str> = include_str!("guide.rs").lines().map(str::trim).collect();
    let blocks = include_str!("../../docs/firmware.md").split("```rust\n").skip(1);
    let lines = blocks.flat_map(|block| block.lines().take_while(|line| *line != "```")).map(str::trim);
    let statements: Vec<&str> = lines
        .filter(|line| line.starts_with("let ") || line.contains('?'))
        .filter(|line| !line.starts_with("hprintln!"))
        .collect();
    assert!(statements.len() >= 9);
    statements.iter().for_each(|line| assert!(own.contains(line), "{line}"));
}
