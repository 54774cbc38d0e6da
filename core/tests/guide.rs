//! The code of the firmware guide, and the paths that it and the front page show.
#![allow(dead_code, unused_imports, unused_variables)]

use moranspec_core::detector::{Detector, Health, Pixel, Place, Settings};
use moranspec_core::local::Frame;
use moranspec_core::network::{Node, RoundSummary, Summary, Survey};
use moranspec_core::power::PowerIteration;
use moranspec_core::weights::{Contiguity, Csr, Dense, EdgeList, Grid, Stencil, Style, Styled, components};
use moranspec_core::{Error, MaskedGrid, geary, integer, moran, permutation};
use static_cell::ConstStaticCell;

mod layout {
    include!("../../firmware/fixtures/saved_v1.rs");
}

#[test]
fn the_first_program_prints_what_the_guide_says() {
    let frame: [f32; 64] = core::array::from_fn(|cell| (cell / 8) as f32);
    let grid = MaskedGrid::new(8, 8, Contiguity::Rook, Style::Binary, [0; 64]);
    let score = grid.and_then(|grid| grid.moran(&frame));
    assert_eq!(score.map(|score| (1000.0 * score) as i32), Ok(857));
    // The guide of 0.2 showed it with a stencil.
    assert_eq!(moran::statistic(&Stencil::<f32, 8, 8>::new(), &frame), score);
}

fn sensor_array(valid: [bool; 768], frame: [f32; 768]) -> Result<f32, Error> {
    let mut grid = MaskedGrid::new(24, 32, Contiguity::Queen, Style::Binary, [0; 768])?;
    grid.set_mask(&valid)?; // again whenever a pixel dies
    let score = grid.moran(&frame)?;
    Ok(score)
}

fn detector(read_frame: fn() -> [i16; 768], show_health: fn(Health), alarm: fn(Place)) -> Result<(), Error> {
    static PIXELS: ConstStaticCell<[Pixel; 768]> = ConstStaticCell::new([Pixel::NEW; 768]);

    let settings = Settings::new(1e-4).persistence(2, 3);
    let mut detector = Detector::new(24, 32, settings, PIXELS.take())?;
    loop {
        let report = detector.update(&read_frame())?;
        show_health(report.health);
        for spot in report.spots.iter().flatten() {
            alarm(spot.place);
        }
    }
}

fn saving(detector: &mut Detector<[Pixel; 768]>, mut buffer: [u8; 6192], flash: &[u8]) -> Result<(), Error> {
    let length = detector.save(&mut buffer)?; // of saved_bytes(768), which is 6,192
    let is_restored = detector.restore(flash).is_ok();
    Ok(())
}

fn surveying(mut root: Node, run_round: fn(&mut Node)) -> Result<(), Error> {
    let mut survey = Survey::new(1e-4)?.with_id(7);
    while !survey.advance(&mut root)?.is_done {
        run_round(&mut root);
    }
    Ok(())
}

fn detector_as_the_guide_of_0_2_has_it(
    read_frame: fn() -> [i16; 768],
    alarm: fn(Place),
) -> Result<(), Error> {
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
