//! Input lines whose every change the kernel reports with its time. It takes version 2 of the GPIO interface.

use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use base::Nanos;
use gpiocdev::Request;
use gpiocdev::line::{Bias, EdgeDetection, EdgeKind, Value};

use super::{CONSUMER, Error, Result};
use crate::hardware::keypad::Pull;

/// The most that the kernel will hold for one request.
const BUFFERED_EDGES: u32 = 1024;
const EDGES_A_READ: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Edge {
    /// The line's index among those that were asked for.
    pub line: usize,
    pub is_high: bool,
    /// On the monotonic clock.
    pub at: Nanos,
}

pub struct Edges {
    request: Request,
    offsets: Vec<u32>,
    /// The number of each line's latest event.
    latest: Vec<u32>,
}

impl Edges {
    pub(super) fn watch(chip: &Path, offsets: Vec<u32>, pull: Pull) -> Result<Self> {
        let bias = match pull {
            Pull::Up => Bias::PullUp,
            Pull::Down => Bias::PullDown,
            Pull::None => Bias::Disabled,
        };
        let request = Request::builder()
            .on_chip(chip)
            .with_consumer(CONSUMER)
            .with_kernel_event_buffer_size(BUFFERED_EDGES)
            .with_lines(&offsets)
            .as_input()
            .with_bias(bias)
            .with_edge_detection(EdgeDetection::BothEdges)
            .request();
        let fix = "it takes Linux 5.10 or later, and a chip with interrupts";
        let request = request.map_err(|error| Error::failed("watching for edges", error, fix))?;
        Ok(Self { request, latest: vec![0; offsets.len()], offsets })
    }

    pub fn is_high(&self, line: usize) -> Result<bool> {
        Ok(self.request.value(self.offsets[line]).map_err(Error::gpio_call)? == Value::Active)
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.request.as_fd()
    }

    /// Takes the edges that have come, oldest first. It fails if they come faster than any contact
    /// moves.
    pub fn take(&mut self) -> Result<Vec<Edge>> {
        // gpiocdev 0.8's own read_edge_event takes up to eight from the kernel, and drops all but one.
        let (mut edges, mut events) =
            (Vec::new(), self.request.new_edge_event_buffer(EDGES_A_READ));
        while events.has_event().map_err(Error::gpio_call)? {
            let event = events.read_event().map_err(Error::gpio_call)?;
            let Some(line) = self.offsets.iter().position(|offset| *offset == event.offset) else {
                continue;
            };
            // Only an overflow leaves a gap in `line_seqno`. `seqno` counts interrupts, and the kernel
            // merges those of a bounce into one event.
            let previous = std::mem::replace(&mut self.latest[line], event.line_seqno);
            let has_lost_some = event.line_seqno != previous.wrapping_add(1);
            if has_lost_some || edges.len() == BUFFERED_EDGES as usize {
                return Err(Error::Chatter);
            }
            edges.push(Edge {
                line,
                is_high: event.kind == EdgeKind::Rising,
                at: event.timestamp_ns,
            });
        }
        edges.sort_by_key(|edge| edge.at);
        Ok(edges)
    }
}
