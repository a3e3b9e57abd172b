//! The GPIO character device, after gpiolib-cdev.c. Layouts are from linux/gpio.h.

use std::collections::HashMap;
use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use base::Nanos;
use nix::errno::Errno;

use super::queue::Queue;
use super::{Answer, field};
use crate::hardware::{GpioApi, GpioChip, Line};
use crate::port::{Claim, Devices, Lines};

/// gpiocdev takes any path of this form for a chip.
pub const CHIP: &str = "/dev/gpiochip9000";

const LINES: u8 = 54;
const EVENT_SIZE: usize = 48;

// Version 2's flags. Version 1's are turned into these.
const INPUT: u64 = 1 << 2;
const OUTPUT: u64 = 1 << 3;
const EDGES: u64 = 0b11 << 4;
const OPEN_DRAIN: u64 = 1 << 6;
const PULL_UP: u64 = 1 << 8;
const BIASES: u64 = 0b111 << 8;

/// What a request asks for, in either version.
struct Wanted {
    offsets: Vec<u32>,
    consumer: Vec<u8>,
    flags: u64,
    levels: u64,
    buffered_events: usize,
}

struct Request {
    wanted: Wanted,
    lines: Box<dyn Lines>,
    made: Instant,
    events: Queue,
    interrupts: u32,
    events_of_line: HashMap<u32, u32>,
}

pub struct GpioDevice {
    label: &'static str,
    devices: Arc<dyn Devices>,
    requests: HashMap<RawFd, Request>,
    /// How many times lines were read through version 1 and through version 2.
    pub reads: [u32; 2],
    /// How long a pull-up takes to lift a line that has a capacitor.
    pub rise_time: Duration,
}

fn pack(values: &[u8]) -> u64 {
    values[..64].iter().rev().fold(0, |levels, value| levels << 1 | u64::from(*value != 0))
}

/// The output levels in a `gpio_v2_line_config`. A line that it does not name is low.
fn configured_levels(config: &[u8]) -> u64 {
    const OUTPUT_VALUES: u64 = 2;
    let mut attributes = config[32..].chunks(24).take(field(config, 8, 4) as usize);
    let values = attributes.find(|attribute| field(attribute, 0, 4) == OUTPUT_VALUES);
    values.map_or(0, |values| field(values, 8, 8) & field(values, 16, 8))
}

fn check_flags(flags: u64) -> Answer {
    let has = |some: u64| flags & some != 0;
    let is_wrong = (has(INPUT) && has(OUTPUT))
        || (has(EDGES) && !has(INPUT))
        || (has(OPEN_DRAIN) && !has(OUTPUT))
        || (has(BIASES) && !has(INPUT | OUTPUT))
        || (flags & BIASES).count_ones() > 1;
    if is_wrong { Err(Errno::EINVAL) } else { Ok(()) }
}

impl Wanted {
    fn offsets(bytes: &[u8], count: u64) -> Vec<u32> {
        (0..count as usize).map(|index| field(bytes, 4 * index, 4) as u32).collect()
    }

    /// From a `gpiohandle_request`.
    fn version_1(bytes: &[u8]) -> Self {
        Self {
            offsets: Self::offsets(bytes, field(bytes, 356, 4)),
            consumer: bytes[324..356].into(),
            flags: (field(bytes, 256, 4) & 0b11) << 2 | (field(bytes, 256, 4) & 0b1000) << 3,
            levels: pack(&bytes[260..]),
            buffered_events: 0,
        }
    }

    /// From a `gpio_v2_line_request`.
    fn version_2(bytes: &[u8]) -> Self {
        let offsets = Self::offsets(bytes, field(bytes, 560, 4));
        let buffered_events = match field(bytes, 564, 4) as usize {
            0 => 16 * offsets.len(),
            asked => asked.min(1024),
        };
        Self {
            offsets,
            consumer: bytes[256..288].into(),
            flags: field(bytes, 288, 8),
            levels: configured_levels(&bytes[288..560]),
            buffered_events: buffered_events.next_power_of_two(),
        }
    }

    fn driven_levels(&self) -> Option<u64> {
        (self.flags & OUTPUT != 0).then_some(self.levels)
    }
}

impl Request {
    fn check_mask(&self, mask: u64) -> Answer {
        let own = u64::MAX >> (64 - self.wanted.offsets.len());
        if mask & own == 0 { Err(Errno::EINVAL) } else { Ok(()) }
    }

    fn get(&mut self, rise_time: Duration) -> u64 {
        let is_rising = self.wanted.flags & PULL_UP != 0 && self.made.elapsed() < rise_time;
        if is_rising { 0 } else { self.lines.get().unwrap() }
    }

    fn set(&mut self, levels: u64, mask: u64) -> Answer {
        let old = self.wanted.driven_levels().ok_or(Errno::EPERM)?;
        self.check_mask(mask)?;
        self.wanted.levels = old & !mask | levels & mask;
        self.lines.set(self.wanted.levels).map_err(|_| Errno::EIO)
    }

    fn reconfigure(&mut self, config: &[u8]) -> Answer {
        let flags = field(config, 0, 8);
        check_flags(flags)?;
        // A line that is given no direction stays as it was.
        if flags & (INPUT | OUTPUT) == 0 {
            return Ok(());
        }
        (self.wanted.flags, self.wanted.levels) = (flags, configured_levels(config));
        self.lines.set_direction(self.wanted.driven_levels()).map_err(|_| Errno::EIO)
    }
}

impl GpioDevice {
    pub(super) fn new(label: &'static str, devices: Arc<dyn Devices>) -> Self {
        Self { label, devices, requests: HashMap::new(), reads: [0; 2], rise_time: Duration::ZERO }
    }

    fn holder(&mut self, line: u32) -> Option<&mut Request> {
        self.requests.values_mut().find(|request| request.wanted.offsets.contains(&line))
    }

    /// Version 2's flags of a line that is held.
    pub fn flags(&mut self, line: u32) -> u64 {
        self.holder(line).unwrap().wanted.flags
    }

    /// Interrupts that come before the kernel's thread has run make one event, with the level that
    /// the thread then finds. A request of several lines numbers its events by the interrupts.
    pub fn interrupt(&mut self, line: u32, interrupts: u32, is_high: bool, at: Nanos) {
        let request = self.holder(line).unwrap();
        assert_eq!(request.wanted.flags & EDGES, EDGES);
        request.interrupts += interrupts;
        let line_seqno = request.events_of_line.entry(line).or_default();
        *line_seqno += 1;
        let seqno =
            if request.wanted.offsets.len() == 1 { *line_seqno } else { request.interrupts };
        let fields = [if is_high { 1 } else { 2 }, line, seqno, *line_seqno];
        let mut event = [&at.to_ne_bytes()[..], &fields.map(u32::to_ne_bytes).concat()].concat();
        event.resize(EVENT_SIZE, 0);
        request.events.edit(|events| {
            if events.len() == request.wanted.buffered_events {
                events.remove(0);
            }
            events.push(event);
        });
    }

    /// Both versions end their argument with the new descriptor.
    fn request(&mut self, wanted: Wanted, bytes: &mut [u8]) -> Answer {
        check_flags(wanted.flags)?;
        if wanted.offsets.is_empty() || wanted.offsets.iter().any(|line| *line >= LINES.into()) {
            return Err(Errno::EINVAL);
        }
        for (index, line) in wanted.offsets.iter().enumerate() {
            if self.holder(*line).is_some() || wanted.offsets[..index].contains(line) {
                return Err(Errno::EBUSY);
            }
        }
        let lines: Vec<Line> = wanted.offsets.iter().copied().map(Line::Offset).collect();
        let levels = wanted.driven_levels();
        let claim = Claim {
            chip: &GpioChip::Header,
            api: GpioApi::Auto,
            lines: &lines,
            levels,
            reads: false,
            open_drain: wanted.flags & OPEN_DRAIN != 0,
        };
        let request = Request {
            wanted,
            lines: self.devices.claim(&claim).map_err(|_| Errno::EIO)?,
            made: Instant::now(),
            events: Queue::new(EVENT_SIZE),
            interrupts: 0,
            events_of_line: HashMap::new(),
        };
        let descriptor = request.events.open(0);
        self.requests.insert(descriptor, request);
        *bytes.last_chunk_mut().unwrap() = descriptor.to_le_bytes();
        Ok(())
    }

    /// The arguments say where each field is. Bit 0 of the flags marks a line that is in use.
    fn describe(&mut self, info: &mut [u8], line: usize, flags: usize, consumer: usize) -> Answer {
        let line = field(info, line, 4) as u32;
        if line >= LINES.into() {
            return Err(Errno::EINVAL);
        }
        if let Some(holder) = self.holder(line) {
            info[flags] = 1;
            info[consumer..][..32].copy_from_slice(&holder.wanted.consumer);
        }
        Ok(())
    }

    fn on_chip(&mut self, call: u8, bytes: &mut [u8]) -> Answer {
        match call {
            // GPIO_GET_CHIPINFO_IOCTL
            0x01 => {
                bytes[32..][..self.label.len()].copy_from_slice(self.label.as_bytes());
                bytes[64] = LINES;
                Ok(())
            }
            // GPIO_GET_LINEINFO_IOCTL
            0x02 => self.describe(bytes, 0, 4, 40),
            // GPIO_GET_LINEHANDLE_IOCTL
            0x03 => self.request(Wanted::version_1(bytes), bytes),
            // GPIO_V2_GET_LINEINFO_IOCTL
            0x05 => self.describe(bytes, 64, 72, 32),
            // GPIO_V2_GET_LINE_IOCTL
            0x07 => self.request(Wanted::version_2(bytes), bytes),
            _ => Err(Errno::EINVAL),
        }
    }

    pub(super) fn ioctl(&mut self, descriptor: RawFd, call: u8, bytes: &mut [u8]) -> Answer {
        let Some(request) = self.requests.get_mut(&descriptor) else {
            return self.on_chip(call, bytes);
        };
        match call {
            // GPIOHANDLE_GET_LINE_VALUES_IOCTL
            0x08 => {
                let levels = request.get(self.rise_time);
                (0..64).for_each(|bit| bytes[bit] = (levels >> bit & 1) as u8);
                self.reads[0] += 1;
                Ok(())
            }
            // GPIOHANDLE_SET_LINE_VALUES_IOCTL
            0x09 => request.set(pack(bytes), u64::MAX),
            // GPIO_V2_LINE_SET_CONFIG_IOCTL
            0x0d => request.reconfigure(bytes),
            // GPIO_V2_LINE_GET_VALUES_IOCTL
            0x0e => {
                let mask = field(bytes, 8, 8);
                request.check_mask(mask)?;
                bytes[..8].copy_from_slice(&(request.get(self.rise_time) & mask).to_le_bytes());
                self.reads[1] += 1;
                Ok(())
            }
            // GPIO_V2_LINE_SET_VALUES_IOCTL
            0x0f => request.set(field(bytes, 0, 8), field(bytes, 8, 8)),
            _ => Err(Errno::EINVAL),
        }
    }

    pub(super) fn close(&mut self, descriptor: RawFd) {
        self.requests.remove(&descriptor);
    }
}
