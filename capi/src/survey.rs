//! Power iteration across a network.

use core::ffi::c_int;

use moranspec_core::Error;
use moranspec_core::network::{self, Link, SUMS_BYTES, Spectrum, Survey};

use crate::convert::{answer, assert_fits, slice, status};

type Node = network::Node<'static>;

const _: () = assert_fits::<Node>(16);
const _: () = assert_fits::<Survey>(16);

/// A message of any of the three kinds, or none.
#[repr(C)]
pub struct Packet {
    length: u8,
    bytes: [u8; SUMS_BYTES],
}

impl Packet {
    fn of<const LENGTH: usize>(message: Option<[u8; LENGTH]>) -> Self {
        let mut bytes = [0; SUMS_BYTES];
        bytes.iter_mut().zip(message.into_iter().flatten()).for_each(|(slot, byte)| *slot = byte);
        Self { length: message.map_or(0, |_| LENGTH as u8), bytes }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_node_start(
    node: *mut Node,
    id: u16,
    links: *const Link,
    link_count: usize,
    children: *const u16,
    child_count: usize,
) -> c_int {
    // SAFETY: the header asks for room for a node, whose size is checked above, and for tables that
    // stay as they are while it is used.
    unsafe { answer(node, || Node::new(id, slice(links, link_count)?, slice(children, child_count)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_node_send(
    node: *const Node,
    direction: u32,
    packet: *mut Packet,
) -> c_int {
    // SAFETY: the header asks for a started node and room for the packet.
    unsafe {
        answer(packet, || match (node.as_ref().ok_or(Error::Parameter)?, direction) {
            (node, 0) => Ok(Packet::of(node.order())),
            (node, 1) => Ok(Packet::of(node.value())),
            (node, 2) => Ok(Packet::of(node.sums())),
            _ => Err(Error::Parameter),
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_node_receive(node: *mut Node, message: *const u8, length: usize) -> c_int {
    // SAFETY: the header asks for a started node and `length` bytes.
    status(unsafe {
        node.as_mut().ok_or(Error::Parameter).and_then(|node| node.receive(slice(message, length)?))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_survey_start(survey: *mut Survey, tolerance: f32) -> c_int {
    // SAFETY: the header asks for room for a survey, whose size is checked above.
    unsafe { answer(survey, || Survey::new(tolerance)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_survey_advance(
    survey: *mut Survey,
    root: *mut Node,
    spectrum: *mut Spectrum,
) -> c_int {
    // SAFETY: the header asks for a started survey and node, and room for the spectrum.
    unsafe {
        answer(spectrum, || {
            let survey = survey.as_mut().ok_or(Error::Parameter)?;
            let root = root.as_mut().ok_or(Error::Parameter)?;
            root.sums().iter().try_for_each(|sums| survey.receive(sums))?;
            survey.order().iter().try_for_each(|order| root.receive(order))?;
            Ok(survey.spectrum())
        })
    }
}
