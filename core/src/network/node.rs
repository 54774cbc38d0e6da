//! A node's part in power iteration.

use rand_core::Rng;
use rand_pcg::Pcg32;

use super::link::Link;
use super::steps::{Matrix, ORDER_BYTES, ORDER_TAG, Order, SUMS_BYTES, SUMS_TAG, Sums, VALUE_BYTES, Value};
use crate::Error;
use crate::power::random_entry;

/// The most links, and the most children, that a [`Node`] can have.
pub const MAX_NEIGHBOURS: usize = u64::BITS as usize;

/// One node of a [`Survey`](super::Survey), which has the example. It knows only its own links and
/// its children in the routing tree.
///
/// In each round it sends whichever of its three messages it has, and receives what it hears.
/// Messages may be lost, repeated or late: a step waits until it is whole, and the result is the same.
///
/// ```
/// use moranspec_core::network::{Link, Node};
///
/// let links = [Link::binary(3), Link::binary(8)];
/// let mut node = Node::new(5, &links, &[8])?;
/// # let message = moranspec_core::network::Survey::new(1e-4)?.order().unwrap();
/// node.receive(&message)?; // the first order, from its parent
/// assert!(node.order().is_some() && node.value().is_some() && node.sums().is_none());
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Node<'a> {
    id: u16,
    links: &'a [Link],
    children: &'a [u16],
    order: Option<Order>,
    entry: f32,
    /// As far as the neighbours have been heard.
    remainder: f32,
    /// The sums of the children that have been heard.
    below: Sums,
    /// A bit for each link, and for each child, that has been heard in this step.
    heard_links: u64,
    heard_children: u64,
}

/// Marks `sender` as heard, and gives its position unless it is a stranger or was heard before.
fn hear(mut ids: impl Iterator<Item = u16>, sender: u16, heard: &mut u64) -> Option<usize> {
    let position = ids.position(|id| id == sender)?;
    let bit = 1_u64.checked_shl(position as u32).filter(|&bit| *heard & bit == 0)?;
    *heard |= bit;
    Some(position)
}

fn first_repeat(ids: impl Iterator<Item = u16> + Clone) -> Option<usize> {
    ids.clone().enumerate().position(|(position, id)| ids.clone().take(position).any(|earlier| earlier == id))
}

impl<'a> Node<'a> {
    /// A node before the first step. Both ends of a link must list it, with weights that are not
    /// negative. An error counts the links, or the children, from 1.
    pub fn new(id: u16, links: &'a [Link], children: &'a [u16]) -> Result<Self, Error> {
        if links.len().max(children.len()) > MAX_NEIGHBOURS {
            return Err(Error::Full { capacity: MAX_NEIGHBOURS });
        }
        (1..).zip(links).try_for_each(|(neighbour, link)| link.check(id, neighbour))?;
        let repeated_link = first_repeat(links.iter().map(|link| link.id)).map(|position| position + 1);
        if let Some(neighbour) =
            repeated_link.or(first_repeat([id].into_iter().chain(children.iter().copied())))
        {
            return Err(Error::Link { unit: 0, neighbour });
        }
        let below = Sums::default();
        Ok(Self {
            id,
            links,
            children,
            order: None,
            entry: 0.0,
            remainder: 0.0,
            below,
            heard_links: 0,
            heard_children: 0,
        })
    }

    /// The message for its children: the root's order for this step.
    pub fn order(&self) -> Option<[u8; ORDER_BYTES]> {
        self.order.filter(|_| !self.has_all_children()).map(|order| order.encode())
    }

    /// The message for its neighbours: its one value.
    pub fn value(&self) -> Option<[u8; VALUE_BYTES]> {
        self.order.map(|order| Value { step: order.step, sender: self.id, entry: self.entry }.encode())
    }

    /// The message for its parent, once it has heard all its neighbours and children.
    pub fn sums(&self) -> Option<[u8; SUMS_BYTES]> {
        let order = self.order.filter(|_| self.has_all_links() && self.has_all_children())?;
        let weight: f32 = self.links.iter().map(|link| link.weight).sum();
        let (x, r) = (self.entry, self.remainder);
        let mut sums =
            Sums { nodes: 1, linked: (weight > 0.0).into(), weight, x, r, xx: x * x, xr: x * r, rr: r * r };
        sums.add(&self.below);
        Some(sums.encode(order.step, self.id))
    }

    /// Takes any of the three messages, which may be padded. One that is meant for another node or
    /// step is ignored, and a damaged one is [`Error::Message`] and changes nothing.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        match message.first() {
            Some(&ORDER_TAG) => self.obey(Order::decode(message)?),
            Some(&SUMS_TAG) => {
                let (step, sender, sums) = Sums::decode(message)?;
                if self.is_at(step)
                    && hear(self.children.iter().copied(), sender, &mut self.heard_children).is_some()
                {
                    self.below.add(&sums);
                }
            }
            _ => self.add_neighbour(Value::decode(message)?),
        }
        Ok(())
    }

    fn obey(&mut self, order: Order) {
        if order.step != self.order.map_or(0, |last| last.step.wrapping_add(1)) {
            return;
        }
        self.entry = if order.is_start {
            random_entry(Pcg32::new(order.step.into(), self.id.into()).next_u32())
        } else {
            order.keep * self.entry + order.gain * self.remainder + order.lift
        };
        self.remainder = -order.value * self.entry - order.mean;
        self.below = Sums::default();
        self.heard_links = 0;
        self.heard_children = 0;
        self.order = Some(order);
    }

    fn add_neighbour(&mut self, value: Value) {
        let Some(order) = self.order.filter(|order| order.step == value.step) else { return };
        let position = hear(self.links.iter().map(|link| link.id), value.sender, &mut self.heard_links);
        if let Some(link) = position.and_then(|position| self.links.get(position)) {
            let symmetric = 0.5 * (link.weight + link.back);
            self.remainder += match order.matrix {
                Matrix::Weights => link.weight * value.entry,
                Matrix::Symmetric => symmetric * value.entry,
                Matrix::Laplacian => symmetric * (self.entry - value.entry),
            };
        }
    }

    fn is_at(&self, step: u16) -> bool {
        self.order.is_some_and(|order| order.step == step)
    }

    fn has_all_links(&self) -> bool {
        self.heard_links.count_ones() as usize == self.links.len()
    }

    fn has_all_children(&self) -> bool {
        self.heard_children.count_ones() as usize == self.children.len()
    }
}
