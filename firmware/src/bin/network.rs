//! A mesh of air-quality nodes that tests I on the way to its root.
//!
//! One chip plays every node, and all that passes between nodes is the encoded summary. The host
//! sends `J a b` when two nodes hear each other, `L a` when one leaves, and `R` with a reading for
//! each node, NaN for those that are silent. Any other byte stops it.
#![no_std]
#![no_main]

use firmware::board::receive;
use firmware::console::{Line, read_frame};
use moranspec_core::Error;
use moranspec_core::inference::{Alternative, Null};
use moranspec_core::network::{Coverage, Link, RoundSummary};
use moranspec_core::weights::{EdgeList, Style, Styled, Weights, readings, units};

const NODES: usize = 70;
/// Node `i` routes through relay `i % RELAYS`, and the relays report to the root.
const RELAYS: usize = 6;

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut mesh = EdgeList::<f32, 512>::new(NODES);
        let mut values = [0.0; NODES];
        let mut heard = [false; NODES];
        let mut number = 0_u16;
        loop {
            match receive() {
                b'J' => mesh.connect(receive().into(), receive().into(), 1.0)?,
                b'L' => mesh.isolate(receive().into()),
                b'R' => {
                    read_frame(&mut values, &mut heard);
                    number = number.wrapping_add(1);
                    if let Err(error) =
                        round(number, &Styled::masked(&mesh, Style::RowStandardised, &heard)?, &values)
                    {
                        Line::new("round").error(error);
                    }
                }
                _ => return Ok(()),
            }
        }
    })
}

fn round(number: u16, mesh: &impl Weights<Scalar = f32>, values: &[f32]) -> Result<(), Error> {
    let mut root = RoundSummary::empty(number);
    for relay in 0..RELAYS {
        let mut gathered = RoundSummary::empty(number);
        for (node, own) in readings(mesh, values).filter(|(node, _)| node % RELAYS == relay) {
            let overheard = values.iter().enumerate().filter_map(|(other, &reading)| {
                let link =
                    Link { id: other as u16, weight: mesh.link(node, other)?, back: mesh.link(other, node)? };
                Some((link, reading))
            });
            let message = RoundSummary::of_node(number, node as u16, own, overheard)?.encode()?;
            gathered = gathered.merge(&RoundSummary::decode(&message)?)?;
        }
        root = root.merge(&RoundSummary::decode(&gathered.encode()?)?)?;
    }
    let is_complete = root.coverage(units(mesh).map(|node| node as u16)) == Coverage::Complete;
    let moran = root.moran_test(Null::Randomisation, Alternative::Greater)?;
    let geary = root.geary()? as f32;
    let line =
        Line::new("round").count("complete", is_complete.into()).number("moran", moran.statistic as f32);
    line.number("geary", geary).number("z", moran.z as f32).number("p", moran.p_value as f32);
    Ok(())
}
