//! A mesh of air-quality nodes that computes I and c on the way to its root.
//!
//! One chip plays every node, and all that passes between nodes is the encoded summary. The host
//! sends `J a b` when two nodes hear each other, `L a` when one leaves, and `R` with a reading for
//! each node, NaN for those that are silent. Any other byte stops it.
#![no_std]
#![no_main]

use firmware::board::receive;
use firmware::console::{Line, read_frame};
use moranspec_core::Error;
use moranspec_core::network::Summary;
use moranspec_core::weights::{EdgeList, Style, Styled, Weights, readings};

const NODES: usize = 70;
/// Node `i` routes through relay `i % RELAYS`, and the relays report to the root.
const RELAYS: usize = 6;

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut mesh = EdgeList::<f32, 512>::new(NODES);
        let mut values = [0.0; NODES];
        let mut heard = [false; NODES];
        loop {
            match receive() {
                b'J' => mesh.connect(receive().into(), receive().into(), 1.0)?,
                b'L' => mesh.isolate(receive().into()),
                b'R' => {
                    read_frame(&mut values, &mut heard);
                    if let Err(error) =
                        round(&Styled::masked(&mesh, Style::RowStandardised, &heard)?, &values)
                    {
                        Line::new("round").error(error);
                    }
                }
                _ => return Ok(()),
            }
        }
    })
}

fn round(mesh: &impl Weights<Scalar = f32>, values: &[f32]) -> Result<(), Error> {
    let mut root = Summary::default();
    for relay in 0..RELAYS {
        let mut gathered = Summary::default();
        for (node, own) in readings(mesh, values).filter(|(node, _)| node % RELAYS == relay) {
            let overheard = mesh.row(node).filter_map(|(other, weight)| Some((weight, *values.get(other)?)));
            let message = Summary::of_node(own, overheard)?.encode();
            gathered = gathered.merge(&Summary::decode(&message)?)?;
        }
        root = root.merge(&Summary::decode(&gathered.encode())?)?;
    }
    let moran = root.moran()? as f32;
    let geary = root.geary()? as f32;
    Line::new("round").count("nodes", root.nodes()).number("moran", moran).number("geary", geary);
    Ok(())
}
