//! Seventy nodes find the spectrum of their network over a radio that loses messages.
//!
//! One chip plays every node, and all that passes between them is encoded messages. For each node
//! the host sends its parent, which has a lower number, a count of neighbours, and those neighbours.
//! Then it sends `S` and the percentage of messages to lose, or any other byte to stop.
#![no_std]
#![no_main]

use firmware::board::receive;
use firmware::console::Line;
use moranspec_core::Error;
use moranspec_core::network::{Link, Node, Survey};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;

const NODES: usize = 70;
const MOST_LINKS: usize = 12;

/// What one node is told when it is installed.
#[derive(Clone, Copy, Default)]
struct Table {
    parent: u16,
    links: [Link; MOST_LINKS],
    link_count: usize,
    children: [u16; MOST_LINKS],
    child_count: usize,
}

impl Table {
    fn links(&self) -> &[Link] {
        self.links.get(..self.link_count).unwrap_or(&[])
    }

    fn children(&self) -> &[u16] {
        self.children.get(..self.child_count).unwrap_or(&[])
    }
}

struct Radio {
    rng: Pcg32,
    percent_lost: u32,
    bytes_sent: u32,
}

impl Radio {
    /// Sends a message once. Each receiver may miss it.
    fn send(
        &mut self,
        nodes: &mut [Node],
        message: &[u8],
        receivers: impl Iterator<Item = u16>,
    ) -> Result<(), Error> {
        self.bytes_sent += message.len() as u32;
        for receiver in receivers.filter(|_| self.rng.next_u32() % 100 >= self.percent_lost) {
            nodes.get_mut(usize::from(receiver)).ok_or(Error::Parameter)?.receive(message)?;
        }
        Ok(())
    }
}

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut tables = [Table::default(); NODES];
        for id in 0..NODES {
            read_table(&mut tables, id).ok_or(Error::Parameter)?;
        }
        while receive() == b'S' {
            survey(&tables, Radio { rng: Pcg32::new(1, 1), percent_lost: receive().into(), bytes_sent: 0 })?;
        }
        Ok(())
    })
}

fn read_table(tables: &mut [Table], id: usize) -> Option<()> {
    let table = tables.get_mut(id)?;
    table.parent = receive().into();
    table.link_count = receive().into();
    table.links.get_mut(..table.link_count)?.fill_with(|| Link::binary(receive().into()));
    if id > 0 {
        let parent = usize::from(table.parent);
        let parent = tables.get_mut(parent)?;
        *parent.children.get_mut(parent.child_count)? = id as u16;
        parent.child_count += 1;
    }
    Some(())
}

fn survey(tables: &[Table; NODES], mut radio: Radio) -> Result<(), Error> {
    let blank = Node::new(0, &[], &[])?;
    let mut nodes: [Node; NODES] = core::array::from_fn(|_| blank.clone());
    for ((id, node), table) in (0..).zip(&mut nodes).zip(tables) {
        *node = Node::new(id, table.links(), table.children())?;
    }
    let mut survey = Survey::new(1e-4)?;
    let mut rounds = 0;
    while !survey.advance(&mut nodes[0])?.is_done {
        round(&mut nodes, tables, &mut radio)?;
        rounds += 1;
    }
    let found = survey.spectrum();
    let line = Line::new("survey").count("rounds", rounds).count("bytes", radio.bytes_sent);
    let line = line.number("largest", found.largest.value).number("fiedler", found.fiedler.value);
    line.number("moran_min", found.moran_min.value).number("moran_max", found.moran_max.value);
    Ok(())
}

/// Three phases, in which each node has a time slot: down the tree, between neighbours, and up.
fn round(nodes: &mut [Node; NODES], tables: &[Table; NODES], radio: &mut Radio) -> Result<(), Error> {
    for (id, table) in tables.iter().enumerate() {
        if let Some(order) = nodes[id].order() {
            radio.send(nodes, &order, table.children().iter().copied())?;
        }
    }
    for (id, table) in tables.iter().enumerate() {
        if let Some(value) = nodes[id].value() {
            radio.send(nodes, &value, table.links().iter().map(|link| link.id))?;
        }
    }
    for id in (1..NODES).rev() {
        if let Some(sums) = nodes[id].sums() {
            radio.send(nodes, &sums, [tables[id].parent].into_iter())?;
        }
    }
    Ok(())
}
