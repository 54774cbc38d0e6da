//! The root's part in power iteration.

use super::steps::{Matrix, ORDER_BYTES, Order, Sums};
use crate::power::{End, Estimate, PowerIteration, require_tolerance};
use crate::sums::WeightSums;
use crate::{Error, Real, moran};

/// The four searches, in the order in which they run.
const SEARCHES: [(Matrix, End); 4] = [
    (Matrix::Weights, End::Largest),
    (Matrix::Laplacian, End::Smallest),
    (Matrix::Symmetric, End::Smallest),
    (Matrix::Symmetric, End::Largest),
];

/// What a [`Survey`] finds.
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

/// Power iteration in which no node holds the graph. It runs at the root of the routing tree, beside
/// that place's own [`Node`](super::Node).
///
/// In a step, an order goes down the tree, each node exchanges one value with its neighbours, and
/// sums come up. If a node leaves for good the survey stalls; start a new one, with new nodes.
///
/// ```
/// use moranspec_core::network::{Link, Node, Survey};
///
/// // Three nodes in a line, with the root in the middle.
/// let end = [Link::binary(1)];
/// let middle = [Link::binary(0), Link::binary(2)];
/// let mut nodes = [Node::new(0, &end, &[])?, Node::new(1, &middle, &[0, 2])?, Node::new(2, &end, &[])?];
/// let mut survey = Survey::new(1e-4)?;
/// while let Some(order) = survey.order() {
///     nodes[1].receive(&order)?;
///     for sender in 0..3 {
///         // Here every node hears every message.
///         let (order, value, sums) = (nodes[sender].order(), nodes[sender].value(), nodes[sender].sums());
///         for node in &mut nodes {
///             order.iter().try_for_each(|message| node.receive(message))?;
///             value.iter().try_for_each(|message| node.receive(message))?;
///             sums.iter().try_for_each(|message| node.receive(message))?;
///         }
///     }
///     nodes[1].sums().iter().try_for_each(|sums| survey.receive(sums))?;
/// }
/// let spectrum = survey.spectrum();
/// assert!((spectrum.largest.value - 1.414).abs() < 1e-3 && (spectrum.fiedler.value - 1.0).abs() < 1e-3);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Survey {
    tolerance: f32,
    /// How many searches have ended.
    finished: usize,
    iteration: PowerIteration<f32>,
    order: Order,
    estimates: [Estimate<f32>; 4],
}

impl Survey {
    /// Starts a survey, with a `tolerance` as for [`PowerIteration::new`].
    pub fn new(tolerance: f32) -> Result<Self, Error> {
        let [(matrix, end), ..] = SEARCHES;
        require_tolerance(tolerance)?;
        let iteration = PowerIteration::new(end, tolerance);
        Ok(Self {
            tolerance,
            finished: 0,
            iteration,
            order: Order::start(0, matrix),
            estimates: Default::default(),
        })
    }

    /// The order for the root's own node, until the survey is over.
    pub fn order(&self) -> Option<[u8; ORDER_BYTES]> {
        (self.finished < SEARCHES.len()).then(|| self.order.encode())
    }

    /// Takes the sums of the root's own node, and moves on to the next step. Those of an earlier
    /// step are ignored.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        let (step, _, sums) = Sums::decode(message)?;
        if step != self.order.step || self.finished == SEARCHES.len() {
            return Ok(());
        }
        Error::unless_enough(2, sums.nodes.into())?;
        if sums.weight == 0.0 {
            return Err(Error::NoLinks);
        }
        self.order = self.next_order(step.wrapping_add(1), &sums)?;
        Ok(())
    }

    /// The estimates so far. Those whose search has not begun are 0.
    pub fn spectrum(&self) -> Spectrum {
        let [largest, fiedler, moran_min, moran_max] = self.estimates;
        Spectrum { largest, fiedler, moran_min, moran_max }
    }

    fn next_order(&mut self, step: u16, sums: &Sums) -> Result<Order, Error> {
        let last = self.order;
        // Only the largest eigenvalue is sought among all vectors; the rest among centred ones.
        let share = if last.matrix == Matrix::Weights { 0.0 } else { 1.0 / f32::from(sums.nodes) };
        let mean_x = share * sums.x;
        let mean_r = share * sums.r;
        let squares = sums.xx - mean_x * sums.x;
        let scale = 1.0 / Real::sqrt(squares);
        if !scale.is_finite() {
            return Err(Error::Overflow);
        }
        if last.is_start {
            return Ok(Order { step, is_start: false, keep: scale, lift: -scale * mean_x, ..last });
        }
        let change = (sums.xr - mean_r * sums.x) / squares;
        let value = last.value + change;
        let residual = Real::sqrt(((sums.rr - mean_r * sums.r) / squares - change.squared()).max(0.0));
        let growth_factor = Real::sqrt(value.squared() + residual.squared());
        let (estimate, shift) = self.iteration.observe(value, residual, growth_factor, sums.nodes.into())?;
        self.record(estimate, sums);
        if estimate.converged {
            self.finished += 1;
            let (matrix, end) = SEARCHES.get(self.finished).copied().unwrap_or(SEARCHES[0]);
            self.iteration = PowerIteration::new(end, self.tolerance);
            return Ok(Order::start(step, matrix));
        }
        let Some(shift) = shift.filter(|_| !self.iteration.starts_afresh()) else {
            return Ok(Order::start(step, last.matrix));
        };
        // The next vector is `Ax + shift x`, centred and of length 1, with the sign of `x`.
        let length = Real::sqrt((value + shift).squared() + residual.squared());
        let gain = scale / if value + shift < 0.0 { -length } else { length };
        let keep = gain * (last.value + shift);
        let mean = if share > 0.0 { last.mean + mean_r } else { 0.0 };
        Ok(Order { step, keep, gain, lift: -(keep * mean_x + gain * mean_r), value, mean, ..last })
    }

    fn record(&mut self, estimate: Estimate<f32>, sums: &Sums) {
        let weights =
            WeightSums { linked: sums.linked.into(), normaliser: sums.weight, ..WeightSums::default() };
        let estimate = match self.order.matrix {
            Matrix::Weights => estimate,
            // Near a null vector the residual is larger than the value; rounding may leave less.
            Matrix::Laplacian if estimate.value <= estimate.residual.max(self.iteration.rounding()) => {
                Estimate { value: 0.0, ..estimate }
            }
            Matrix::Laplacian => estimate,
            Matrix::Symmetric => estimate.scaled(moran::scale(&weights)),
        };
        if let Some(slot) = self.estimates.get_mut(self.finished) {
            *slot = estimate;
        }
    }
}
