//! The root's part in a survey.

use super::node::Node;
use super::search::Search;
use super::steps::{Action, Answer, Matrix, Moment, News, ORDER_BYTES, Order, Sums};
use crate::power::{End, Estimate, require_tolerance};
use crate::sums::WeightSums;
use crate::{Error, moran};

/// The three searches, in the order in which they run.
const SEARCHES: [(Matrix, &[End]); 3] = [
    (Matrix::Weights, &[End::Largest]),
    (Matrix::Laplacian, &[End::Smallest]),
    (Matrix::Symmetric, &[End::Smallest, End::Largest]),
];
/// A survey that must start a search again more often than this has stalled.
const MOST_RESTARTS: u32 = 64;

/// How far a [`Survey`] has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Progress {
    /// The survey's id.
    pub id: u16,
    /// Whether it is over.
    pub is_done: bool,
    /// How many of its three searches are over: for the largest eigenvalue, the Fiedler value and the
    /// range of I.
    pub searches: u8,
    /// The steps that all nodes have completed. With no message lost, each takes a round.
    pub steps: u32,
    /// How often a search was started again, after a reset or a silence.
    pub restarts: u32,
}

/// What a [`Survey`] finds. The `residual` of each value is a bound on its error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Spectrum {
    /// The largest eigenvalue of the weights.
    pub largest: Estimate<f32>,
    /// The Fiedler value. It is 0 if it cannot be told from that of a cut network.
    pub fiedler: Estimate<f32>,
    /// The least Moran's I that any readings could have.
    pub moran_min: Estimate<f32>,
    /// The greatest.
    pub moran_max: Estimate<f32>,
}

/// Lanczos's method, where no node holds the graph. It runs at the root of the routing tree, beside
/// that place's own [`Node`], and takes 4.2 KB there.
///
/// In a step, an order goes down the tree, each node exchanges one value with its neighbours, and
/// sums come up. The same nodes serve one survey after another.
///
/// ```
/// use moranspec_core::network::{Link, Node, Survey};
///
/// // Three nodes in a line, with the root in the middle.
/// let end = [Link::binary(1)];
/// let middle = [Link::binary(0), Link::binary(2)];
/// let mut nodes = [Node::new(0, &end, &[])?, Node::new(1, &middle, &[0, 2])?, Node::new(2, &end, &[])?];
/// let mut survey = Survey::new(1e-4)?.with_id(7);
/// while !survey.advance(&mut nodes[1])?.is_done {
///     for sender in 0..3 {
///         // Here every node hears every message.
///         let (order, value, sums) = (nodes[sender].order(), nodes[sender].value(), nodes[sender].sums());
///         for node in &mut nodes {
///             order.iter().try_for_each(|message| node.receive(message))?;
///             value.iter().try_for_each(|message| node.receive(message))?;
///             sums.iter().try_for_each(|message| node.receive(message))?;
///         }
///     }
/// }
/// let spectrum = survey.spectrum();
/// assert!((spectrum.largest.value - 1.414).abs() < 1e-3 && (spectrum.fiedler.value - 1.0).abs() < 1e-3);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Survey {
    progress: Progress,
    order: Order,
    search: Search,
    /// The sums of the weights, which each start brings.
    weights: WeightSums<f32>,
    spectrum: Spectrum,
    patience: u32,
    /// The rounds since a step was last completed.
    waited: u32,
    /// Whether the patience has run out since a product was last completed.
    has_timed_out: bool,
}

impl Survey {
    /// Starts a survey that finds each value to about `tolerance` times its size. It goes on until an
    /// error of ten tolerances is all but ruled out. `f32` reaches about 1e-5.
    pub fn new(tolerance: f32) -> Result<Self, Error> {
        require_tolerance(tolerance)?;
        Ok(Self {
            progress: Progress::default(),
            order: Order::start(Moment::default(), SEARCHES[0].0),
            search: Search::new(tolerance),
            weights: WeightSums::default(),
            spectrum: Spectrum::default(),
            patience: 256,
            waited: 0,
            has_timed_out: false,
        })
    }

    /// Gives it an `id`, which is otherwise 0. Messages of a survey with another id are never mixed
    /// into this one, however late they come.
    pub fn with_id(mut self, id: u16) -> Self {
        self.progress.id = id;
        self.order.moment.survey = id;
        self
    }

    /// Sets the `rounds` for which [`advance`](Self::advance) waits for a step, which are otherwise 256.
    pub fn with_patience(mut self, rounds: u32) -> Self {
        self.patience = rounds;
        self
    }

    /// Call this once a round with the `root`'s own node. It takes that node's sums and gives it the
    /// next order.
    ///
    /// When a step outlasts the patience, the search is started again. If that brings no step either, a
    /// node has left or a link is listed at one end only, which is [`Error::Stalled`].
    pub fn advance(&mut self, root: &mut Node) -> Result<Progress, Error> {
        self.waited = self.waited.saturating_add(1);
        root.sums().iter().try_for_each(|sums| self.receive(sums))?;
        if self.waited > self.patience && !self.progress.is_done {
            if core::mem::replace(&mut self.has_timed_out, true) {
                return Err(Error::Stalled);
            }
            self.restart(self.order.moment)?;
        }
        self.order().iter().try_for_each(|order| root.receive(order))?;
        Ok(self.progress)
    }

    /// The order for the root's own node, until the survey is over. With [`receive`](Self::receive) it
    /// does the work of [`advance`](Self::advance), but waits for ever for a node that has left.
    pub fn order(&self) -> Option<[u8; ORDER_BYTES]> {
        (!self.progress.is_done).then(|| self.order.encode())
    }

    /// Takes the sums of the root's own node, and moves on to the next step. Those of an earlier
    /// step are ignored. A search of more than 512 steps is [`Error::Full`].
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        let Answer { moment, news, .. } = Answer::decode(message)?;
        let own = self.order.moment;
        match news {
            _ if self.progress.is_done => Ok(()),
            News::Sums(sums) if moment == own => self.take_step(&sums),
            News::Lost if moment.stamp() == own.stamp() => self.restart(own),
            News::Sums(_) | News::Ahead if moment.is_after(own) => self.restart(moment),
            _ => Ok(()),
        }
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The estimates so far. Those whose search has not begun are 0.
    pub fn spectrum(&self) -> Spectrum {
        self.spectrum
    }

    /// Starts the present search again, at a step that is new to nodes which have come as far as `latest`.
    fn restart(&mut self, latest: Moment) -> Result<(), Error> {
        if self.progress.restarts >= MOST_RESTARTS {
            return Err(Error::Stalled);
        }
        self.progress.restarts += 1;
        self.waited = 0;
        // A node that has missed an order is one step behind the others.
        self.order = Order::start(Moment { survey: self.progress.id, ..latest }.later(2), self.order.matrix);
        Ok(())
    }

    fn take_step(&mut self, sums: &Sums) -> Result<(), Error> {
        Error::unless_enough(2, sums.nodes.into())?;
        if sums.linked == 0 {
            return Err(Error::NoLinks);
        }
        if self.order.action == Action::Start {
            self.weights =
                WeightSums { linked: sums.linked.into(), normaliser: sums.r, ..WeightSums::default() };
        } else {
            self.has_timed_out = false;
        }
        let searches = usize::from(self.progress.searches);
        let wanted = SEARCHES.get(searches).map_or(&[][..], |search| search.1);
        let next = self.search.next_order(self.order, sums, wanted)?;
        self.record(next.is_none());
        self.waited = 0;
        self.progress.steps = self.progress.steps.saturating_add(1);
        self.progress.searches += u8::from(next.is_none());
        let next_search =
            SEARCHES.get(searches + 1).map(|search| Order::start(self.order.moment.later(1), search.0));
        match next.or(next_search) {
            Some(order) => self.order = order,
            None => self.progress.is_done = true,
        }
        Ok(())
    }

    /// An end counts as converged only once its search `is_over`, so the last to do so marks the survey's end.
    fn record(&mut self, is_over: bool) {
        let [smallest, largest] = self.search.ends.map(|end| Estimate { converged: is_over, ..end });
        match self.order.matrix {
            Matrix::Weights => self.spectrum.largest = largest,
            Matrix::Laplacian if smallest.value <= 2.0 * self.search.rounding() => {
                self.spectrum.fiedler = Estimate { value: 0.0, ..smallest };
            }
            Matrix::Laplacian => self.spectrum.fiedler = smallest,
            Matrix::Symmetric => {
                self.spectrum.moran_min = smallest.scaled(moran::scale(&self.weights));
                self.spectrum.moran_max = largest.scaled(moran::scale(&self.weights));
            }
        }
    }
}
