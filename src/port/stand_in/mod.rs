//! A stand-in for the kernel's GPIO and spidev calls, so that tests can run the real device code.
//!
//! It replaces three functions of the C library in the test binary, which takes `unsafe`. They act
//! only on a thread that has installed a stand-in. Layouts are from linux/gpio.h and spidev.h.
#![allow(unsafe_code, reason = "gpio-cdev, gpiocdev and spidev call the C library directly")]

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::os::fd::IntoRawFd;
use std::sync::Arc;

use nix::libc;

use super::{Claim, Devices, Lines};
use crate::hardware::{Chip, GpioApi, Line};

/// gpiocdev takes any path of this form for a chip.
pub const CHIP: &str = "/dev/gpiochip9000";

const GPIO: u8 = 0xb4;
const SPI: u8 = b'k';

struct Request {
    lines: Box<dyn Lines>,
    levels: u64,
}

pub struct StandIn {
    label: &'static str,
    /// What is wired to the chip.
    devices: Arc<dyn Devices>,
    requests: HashMap<c_int, Request>,
    node_hertz: u32,
    /// How many times lines were read through version 1 and through version 2.
    pub reads: [u32; 2],
    /// The clock rate of each SPI transfer.
    pub spi_hertz: Vec<u32>,
    /// The flags of each version 2 request, and where to write its events.
    pub watched: Vec<(u64, std::io::PipeWriter)>,
}

thread_local! {
    static INSTALLED: RefCell<Option<StandIn>> = const { RefCell::new(None) };
}

fn number(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes[at..at + size].iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
}

fn pack(values: &[u8]) -> u64 {
    values[..64].iter().rev().fold(0, |levels, value| levels << 1 | u64::from(*value != 0))
}

/// The output levels in a `gpio_v2_line_config`, or nothing for inputs.
fn configured_levels(config: &[u8]) -> Option<u64> {
    const OUTPUT: u64 = 1 << 3;
    const OUTPUT_VALUES: u64 = 2;
    let mut attributes = config[32..].chunks(24).take(number(config, 8, 4) as usize);
    let values = attributes.find(|attribute| number(attribute, 0, 4) == OUTPUT_VALUES);
    let levels = values.map_or(0, |values| number(values, 8, 8) & number(values, 16, 8));
    (number(config, 0, 8) & OUTPUT != 0).then_some(levels)
}

impl StandIn {
    /// Serves this thread's calls until `remove`.
    pub fn install(label: &'static str, devices: Arc<dyn Devices>) {
        let (requests, spi_hertz, watched) = Default::default();
        INSTALLED.set(Some(Self {
            label,
            devices,
            requests,
            node_hertz: 0,
            reads: [0; 2],
            spi_hertz,
            watched,
        }));
    }

    pub fn remove() -> Self {
        INSTALLED.take().unwrap()
    }

    /// Both versions start a request with its offsets, and end it with the new descriptor.
    fn request(&mut self, bytes: &mut [u8], count: u64, levels: Option<u64>) {
        let offset = |index| Line::Offset(number(bytes, 4 * index, 4) as u32);
        let lines: Vec<Line> = (0..count as usize).map(offset).collect();
        let claim =
            Claim { chip: &Chip::Header, api: GpioApi::Auto, lines: &lines, levels, reads: false };
        let (events, writer) = std::io::pipe().unwrap();
        let descriptor = events.into_raw_fd();
        self.watched.push((if bytes.len() > 560 { number(bytes, 288, 8) } else { 0 }, writer));
        let lines = self.devices.claim(&claim).unwrap();
        self.requests.insert(descriptor, Request { lines, levels: levels.unwrap_or(0) });
        *bytes.last_chunk_mut().unwrap() = descriptor.to_le_bytes();
    }

    fn on_chip(&mut self, call: u8, bytes: &mut [u8]) {
        const V1_OUTPUT: u64 = 1 << 1;
        match call {
            // GPIO_GET_CHIPINFO_IOCTL
            0x01 => {
                bytes[32..][..self.label.len()].copy_from_slice(self.label.as_bytes());
                bytes[64] = 54;
            }
            // GPIO_GET_LINEINFO_IOCTL and its successor. Zeros describe a free line.
            0x02 | 0x05 => {}
            // GPIO_GET_LINEHANDLE_IOCTL
            0x03 => {
                let levels = (number(bytes, 256, 4) & V1_OUTPUT != 0).then(|| pack(&bytes[260..]));
                self.request(bytes, number(bytes, 356, 4), levels);
            }
            // GPIO_V2_GET_LINE_IOCTL
            0x07 => self.request(bytes, number(bytes, 560, 4), configured_levels(&bytes[288..560])),
            _ => panic!("GPIO call {call:#x} is not known"),
        }
    }

    fn on_lines(&mut self, descriptor: c_int, call: u8, bytes: &mut [u8]) {
        let Request { lines, levels } = self.requests.get_mut(&descriptor).unwrap();
        match call {
            // GPIOHANDLE_GET_LINE_VALUES_IOCTL
            0x08 => {
                let read = lines.get().unwrap();
                (0..64).for_each(|bit| bytes[bit] = (read >> bit & 1) as u8);
                self.reads[0] += 1;
            }
            // GPIOHANDLE_SET_LINE_VALUES_IOCTL
            0x09 => lines.set(pack(bytes)).unwrap(),
            // GPIO_V2_LINE_SET_CONFIG_IOCTL
            0x0d => {
                *levels = configured_levels(bytes).unwrap_or(*levels);
                lines.set_direction(configured_levels(bytes)).unwrap();
            }
            // GPIO_V2_LINE_GET_VALUES_IOCTL
            0x0e => {
                let read = lines.get().unwrap() & number(bytes, 8, 8);
                bytes[..8].copy_from_slice(&read.to_le_bytes());
                self.reads[1] += 1;
            }
            // GPIO_V2_LINE_SET_VALUES_IOCTL
            0x0f => {
                let mask = number(bytes, 8, 8);
                *levels = *levels & !mask | number(bytes, 0, 8) & mask;
                lines.set(*levels).unwrap();
            }
            _ => panic!("GPIO call {call:#x} is not known"),
        }
    }

    fn on_spi(&mut self, call: u8, bytes: &[u8]) {
        match call {
            // SPI_IOC_MESSAGE. A transfer without a rate of its own has the node's.
            0 => self.spi_hertz.push(match number(bytes, 20, 4) as u32 {
                0 => self.node_hertz,
                own => own,
            }),
            // SPI_IOC_WR_MAX_SPEED_HZ
            4 => self.node_hertz = number(bytes, 0, 4) as u32,
            _ => {}
        }
    }
}

fn is_installed() -> bool {
    // A stand-in that is borrowed is making calls of its own.
    INSTALLED.try_with(|cell| cell.try_borrow().is_ok_and(|held| held.is_some())).unwrap_or(false)
}

/// # Safety
/// `path` must be a C string.
unsafe fn is_chip(path: *const c_char) -> bool {
    is_installed() && unsafe { CStr::from_ptr(path) }.to_bytes() == CHIP.as_bytes()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(descriptor: c_int, code: c_ulong, argument: *mut u8) -> c_int {
    let (size, kind, call) = ((code >> 16 & 0x3fff) as usize, (code >> 8) as u8, code as u8);
    if !is_installed() || ![GPIO, SPI].contains(&kind) {
        return unsafe { libc::syscall(libc::SYS_ioctl, descriptor, code, argument) } as c_int;
    }
    // The code of an ioctl states the size of its argument.
    let bytes = unsafe { std::slice::from_raw_parts_mut(argument, size) };
    INSTALLED.with_borrow_mut(|stand_in| match (stand_in.as_mut().unwrap(), kind, call) {
        (stand_in, SPI, _) => stand_in.on_spi(call, bytes),
        (stand_in, _, ..8) => stand_in.on_chip(call, bytes),
        (stand_in, ..) => stand_in.on_lines(descriptor, call, bytes),
    });
    0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn open64(path: *const c_char, flags: c_int, mode: libc::mode_t) -> c_int {
    unsafe {
        let path = if is_chip(path) { c"/dev/null".as_ptr() } else { path };
        libc::openat64(libc::AT_FDCWD, path, flags, mode)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn realpath(path: *const c_char, buffer: *mut c_char) -> *mut c_char {
    type Realpath = unsafe extern "C" fn(*const c_char, *mut c_char) -> *mut c_char;
    unsafe {
        if is_chip(path) {
            return libc::strdup(path);
        }
        let real = libc::dlsym(libc::RTLD_NEXT, c"realpath".as_ptr());
        std::mem::transmute::<*mut c_void, Realpath>(real)(path, buffer)
    }
}
