//! A gateway whose layout was designed in R and written by `weights_export()`.
//!
//! The host sends `F` and a reading for each station, NaN for a gap, and any other byte to stop.
#![no_std]
#![no_main]

use firmware::board::receive;
use firmware::console::{Line, read_frame};
use moranspec_core::inference::{Alternative, Null};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Csr, Style, Styled};
use moranspec_core::{Error, geary, moran};

mod layout {
    include!(concat!(env!("OUT_DIR"), "/layout.rs"));
}

static LINKS: Csr<f32> = match Csr::from_table(&layout::OFFSETS, &layout::NEIGHBOURS, layout::VALUES) {
    Ok(links) => links,
    Err(_) => panic!("the exported layout is damaged"),
};

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let style = Style::from_code(layout::STYLE)?;
        let s1 = WeightSums::of(&Styled::new(&LINKS, style)).s1;
        Line::new("layout")
            .number("s1", s1)
            .number("exported_s1", layout::S1)
            .number("max", layout::MORAN_MAX);
        let mut values = [0.0; layout::UNITS];
        let mut valid = [false; layout::UNITS];
        while receive() == b'F' {
            read_frame(&mut values, &mut valid);
            if let Err(error) = report(&Styled::masked(&LINKS, style, &valid)?, &values) {
                Line::new("frame").error(error);
            }
        }
        Ok(())
    })
}

fn report(stations: &Styled<Csr<f32>>, values: &[f32]) -> Result<(), Error> {
    let sums = WeightSums::of(stations);
    let moran = moran::test(stations, &sums, values, Null::Randomisation, Alternative::Greater)?;
    let geary = geary::statistic(stations, values)?;
    let line = Line::new("frame").number("moran", moran.statistic).number("geary", geary);
    line.number("z", moran.z).number("p", moran.p_value);
    Ok(())
}
