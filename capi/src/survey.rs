//! A survey of a network.

use core::ffi::c_int;

use moranspec_core::Error;
use moranspec_core::network::{self, Link, Progress, SUMS_BYTES, Spectrum, Survey};

use crate::codes::{MORANSPEC_TO_CHILDREN, MORANSPEC_TO_NEIGHBOURS, MORANSPEC_TO_PARENT};
use crate::convert::{answer, assert_fits, slice, status};

type Node = network::Node<'static>;

/// Room for a node of a survey, which finds the spectrum of the network.
#[repr(C)]
pub struct NodeStorage {
    state: [u64; 20],
}

/// Room for what the root knows of a survey.
#[repr(C)]
pub struct SurveyStorage {
    state: [u64; 544],
}

const _: () = assert_fits::<Node, NodeStorage>();
const _: () = assert_fits::<Survey, SurveyStorage>();

/// The most bytes of a packet.
pub const MORANSPEC_PACKET_BYTES: usize = 35;
const _: () = assert!(MORANSPEC_PACKET_BYTES == SUMS_BYTES);

/// A message of any of the three kinds, or none.
#[repr(C)]
pub struct Packet {
    length: u8,
    bytes: [u8; MORANSPEC_PACKET_BYTES],
}

impl Packet {
    fn of<const LENGTH: usize>(message: Option<[u8; LENGTH]>) -> Self {
        let mut bytes = [0; SUMS_BYTES];
        bytes.iter_mut().zip(message.into_iter().flatten()).for_each(|(slot, byte)| *slot = byte);
        Self { length: message.map_or(0, |_| LENGTH as u8), bytes }
    }
}

/// The node keeps its tables of `links` and `children`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_node_start(
    node: *mut NodeStorage,
    id: u16,
    links: *const Link,
    link_count: usize,
    children: *const u16,
    child_count: usize,
) -> c_int {
    // SAFETY: the header asks for room for a node, whose size is checked above, and for tables that
    // stay as they are while it is used.
    unsafe { answer(node.cast(), || Node::new(id, slice(links, link_count)?, slice(children, child_count)?)) }
}

/// In each round a node sends its packet in each direction, unless its length is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_node_send(
    node: *const NodeStorage,
    direction: u32,
    packet: *mut Packet,
) -> c_int {
    // SAFETY: the header asks for a started node and room for the packet.
    unsafe {
        answer(packet, || match (node.cast::<Node>().as_ref().ok_or(Error::Parameter)?, direction) {
            (node, MORANSPEC_TO_CHILDREN) => Ok(Packet::of(node.order())),
            (node, MORANSPEC_TO_NEIGHBOURS) => Ok(Packet::of(node.value())),
            (node, MORANSPEC_TO_PARENT) => Ok(Packet::of(node.sums())),
            _ => Err(Error::Parameter),
        })
    }
}

/// It receives whatever it hears. Losses only cost rounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_node_receive(
    node: *mut NodeStorage,
    message: *const u8,
    length: usize,
) -> c_int {
    // SAFETY: the header asks for a started node and `length` bytes.
    status(unsafe {
        node.cast::<Node>()
            .as_mut()
            .ok_or(Error::Parameter)
            .and_then(|node| node.receive(slice(message, length)?))
    })
}

/// The root of the tree also starts a survey.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_survey_start(survey: *mut SurveyStorage, tolerance: f32) -> c_int {
    // SAFETY: the header asks for room for a survey, whose size is checked above.
    unsafe { answer(survey.cast(), || Survey::new(tolerance)) }
}

/// The same, with an `id` that keeps other surveys' messages out, and the rounds for which it waits
/// for a step. They are otherwise 0 and 256.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_survey_start_with(
    survey: *mut SurveyStorage,
    tolerance: f32,
    id: u16,
    patience: u32,
) -> c_int {
    // SAFETY: the header asks for room for a survey, whose size is checked above.
    unsafe { answer(survey.cast(), || Ok(Survey::new(tolerance)?.with_id(id).with_patience(patience))) }
}

/// Says how far it has come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_survey_progress(
    survey: *const SurveyStorage,
    progress: *mut Progress,
) -> c_int {
    // SAFETY: the header asks for a started survey and room for the progress.
    unsafe {
        answer(progress, || survey.cast::<Survey>().as_ref().map(Survey::progress).ok_or(Error::Parameter))
    }
}

/// The root advances it once a round, until `moran_max` has converged. It recovers from a reset of any
/// node, and gives MORANSPEC_ERROR_STALLED if one has left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_survey_advance(
    survey: *mut SurveyStorage,
    root: *mut NodeStorage,
    spectrum: *mut Spectrum,
) -> c_int {
    // SAFETY: the header asks for a started survey and node, and room for the spectrum.
    unsafe {
        answer(spectrum, || {
            let survey = survey.cast::<Survey>().as_mut().ok_or(Error::Parameter)?;
            let root = root.cast::<Node>().as_mut().ok_or(Error::Parameter)?;
            survey.advance(root)?;
            Ok(survey.spectrum())
        })
    }
}
