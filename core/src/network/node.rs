//! A node's part in a survey.

use rand_core::Rng;
use rand_pcg::Pcg32;

use super::link::Link;
use super::steps::{
    Action, Answer, Matrix, Moment, News, ORDER_BYTES, ORDER_TAG, Order, SUMS_BYTES, SUMS_TAG, Sums,
    VALUE_BYTES, Value,
};
use crate::Error;
use crate::power::random_entry;

/// The most links, and the most children, that a [`Node`] can have.
pub const MAX_NEIGHBOURS: usize = u64::BITS as usize;

/// One node of a [`Survey`](super::Survey), which has the example. It knows only its own links and
/// its children in the routing tree.
///
/// In each round it sends whichever of its three messages it has, and receives what it hears.
/// Messages may be lost, repeated or late: a step waits until it is whole, and the result is the same.
/// After a reset, make it anew and go on: it tells the root, which repeats the search that was running.
///
/// ```
/// use moranspec_core::network::{Link, Node};
///
/// let links = [Link::binary(3), Link::binary(8)];
/// let mut node = Node::new(5, &links, &[8])?;
/// # let message = moranspec_core::network::Survey::new(1e-4)?.order().unwrap();
/// node.receive(&message)?; // the first order, from its parent
/// assert!(node.order().is_some() && node.sums().is_none() && node.survey() == Some(0));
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
    /// What it must tell its parent in place of sums, until the root starts again.
    trouble: Option<(Moment, News)>,
    /// Whether it has heard a start that it is past: an echo, or the order of a root that was reset.
    is_ahead: bool,
}

/// Marks `sender` as heard, and gives its position unless it is a stranger or was heard before.
fn hear(mut ids: impl Iterator<Item = u16>, sender: u16, heard: &mut u64) -> Option<usize> {
    let position = ids.position(|id| id == sender)?;
    let bit = 1_u64.checked_shl(position as u32).filter(|&bit| *heard & bit == 0)?;
    *heard |= bit;
    Some(position)
}

/// The position of the first id that has come before.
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
            trouble: None,
            is_ahead: false,
        })
    }

    /// The id of the last survey in which it took part.
    pub fn survey(&self) -> Option<u16> {
        self.order.map(|order| order.moment.survey)
    }

    /// The message for its children: the root's order for this step.
    pub fn order(&self) -> Option<[u8; ORDER_BYTES]> {
        self.order.filter(|_| !self.has_all_children()).map(|order| order.encode())
    }

    /// The message for its neighbours: its one value.
    pub fn value(&self) -> Option<[u8; VALUE_BYTES]> {
        let order = self.order.filter(|order| order.action == Action::Multiply)?;
        Some(Value { stamp: order.moment.stamp(), sender: self.id, entry: self.entry }.encode())
    }

    /// The message for its parent, once it has heard all its neighbours and children.
    pub fn sums(&self) -> Option<[u8; SUMS_BYTES]> {
        let (moment, news) = self.trouble.or_else(|| {
            let order = self.order?;
            let news = self.whole_sums().map(News::Sums).or(self.is_ahead.then_some(News::Ahead))?;
            Some((order.moment, news))
        })?;
        Some(Answer { moment, sender: self.id, news }.encode())
    }

    /// Takes any of the three messages, which may be padded. One that is meant for another node or
    /// step is ignored, and a damaged one is [`Error::Message`] and changes nothing.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        match message.first() {
            Some(&ORDER_TAG) => self.take_order(Order::decode(message)?),
            Some(&SUMS_TAG) => self.take_answer(Answer::decode(message)?),
            _ => self.take_value(Value::decode(message)?),
        }
        Ok(())
    }

    fn take_order(&mut self, order: Order) {
        let own = self.order.map(|own| own.moment);
        let moment = order.moment;
        if order.action == Action::Start {
            match own {
                Some(own) if own.is_after(moment) => self.is_ahead = true,
                Some(own) if own == moment => {}
                _ => self.obey(order),
            }
        } else if own.is_some_and(|own| own.later(1) == moment) && self.has_all_links() {
            self.obey(order);
        } else if own.is_none_or(|own| own.survey == moment.survey && moment.is_after(own)) {
            self.trouble = Some((moment, News::Lost));
        }
    }

    fn obey(&mut self, order: Order) {
        let combined = order.keep * self.entry + order.gain * self.remainder + order.lift;
        (self.entry, self.remainder) = match order.action {
            // The eigenvector of the largest eigenvalue has no negative entry, so ones are near it.
            Action::Start if order.matrix == Matrix::Weights => {
                (f32::from(self.weight() > 0.0), self.weight())
            }
            Action::Start => {
                (random_entry(Pcg32::new(order.matrix as u64, self.id.into()).next_u32()), self.weight())
            }
            Action::Multiply => (combined, -order.back * self.entry),
            Action::Reduce => (self.entry, combined),
        };
        self.below = Sums::default();
        self.heard_links = 0;
        self.heard_children = 0;
        self.order = Some(order);
        self.trouble = None;
        self.is_ahead = false;
    }

    fn take_value(&mut self, value: Value) {
        let Some(order) = self.order else {
            // No values are sent until every node has had an order, so this one has forgotten its own.
            // A neighbour may be a step behind, so what the parent has said counts for more.
            let is_from_order =
                self.trouble.is_some_and(|(moment, _)| moment.stamp() == value.stamp.wrapping_add(1));
            if !is_from_order {
                self.trouble = Some((Moment { survey: 0, step: value.stamp }, News::Lost));
            }
            return;
        };
        if order.moment.stamp() != value.stamp || order.action != Action::Multiply {
            return;
        }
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

    fn take_answer(&mut self, Answer { moment, sender, news }: Answer) {
        if !self.children.contains(&sender) {
            return;
        }
        match (self.order, news) {
            (None, News::Lost) => self.trouble = Some((moment, news)),
            (Some(own), News::Lost) if own.moment.stamp() == moment.stamp() => {
                self.trouble = Some((own.moment, news))
            }
            (Some(own), News::Sums(sums)) if own.moment == moment => {
                let is_new = hear(self.children.iter().copied(), sender, &mut self.heard_children).is_some();
                if is_new {
                    self.below.add(&sums);
                }
            }
            (Some(own), News::Sums(_) | News::Ahead)
                if own.action == Action::Start && moment.is_after(own.moment) =>
            {
                self.trouble = Some((moment, News::Ahead));
            }
            _ => {}
        }
    }

    /// The sums of its subtree, if it has all that goes into them.
    fn whole_sums(&self) -> Option<Sums> {
        if !self.has_all_links() || !self.has_all_children() {
            return None;
        }
        let Self { entry: x, remainder: r, .. } = *self;
        let mut sums = Sums {
            nodes: 1,
            linked: (self.weight() > 0.0).into(),
            is_asymmetric: self.links.iter().any(|link| link.weight != link.back),
            x,
            r,
            xx: x * x,
            xr: x * r,
            rr: r * r,
        };
        sums.add(&self.below);
        Some(sums)
    }

    fn weight(&self) -> f32 {
        self.links.iter().map(|link| link.weight).sum()
    }

    fn has_all_links(&self) -> bool {
        let is_product = self.order.is_some_and(|order| order.action == Action::Multiply);
        !is_product || self.heard_links.count_ones() as usize == self.links.len()
    }

    fn has_all_children(&self) -> bool {
        self.heard_children.count_ones() as usize == self.children.len()
    }
}
