//! Replaces functions of the C library in the test binary, and hands their calls to the stand-in.
#![allow(unsafe_code, reason = "the device crates call the C library directly")]

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::path::Path;

use nix::libc;

use super::{Answer, CHIP, I2C_BUS, INPUT_NODE, INSTALLED, StandIn, pwm};

// The kinds of ioctl.
const EVDEV: u8 = b'E';
const GPIO: u8 = 0xb4;
const I2C: u8 = 0x07;
const SPI: u8 = b'k';

/// Gives nothing if the call is for the real kernel. A stand-in that is borrowed is making calls of
/// its own.
fn offer<T>(serve: impl FnOnce(&mut StandIn) -> Option<T>) -> Option<T> {
    INSTALLED.try_with(|cell| serve(cell.try_borrow_mut().ok()?.as_mut()?)).ok()?
}

fn status(answer: Answer) -> c_int {
    answer.inspect_err(|errno| errno.set()).map_or(-1, |()| 0)
}

/// # Safety
/// `path` must be a C string.
unsafe fn is_path(path: *const c_char, wanted: &str) -> bool {
    unsafe { CStr::from_ptr(path) }.to_bytes() == wanted.as_bytes()
}

/// # Safety
/// `argument` must be what linux/i2c-dev.h gives this call. Their codes state no size.
unsafe fn on_i2c(stand_in: &mut StandIn, call: u8, argument: *mut u8) -> Answer {
    #[repr(C)]
    struct Message {
        address: u16,
        flags: u16,
        length: u16,
        bytes: *const u8,
    }
    #[repr(C)]
    struct Transfer {
        messages: *const Message,
        count: u32,
    }
    match call {
        0x03 => stand_in.i2c.select(argument as usize),
        0x07 => unsafe {
            let Transfer { messages, count } = argument.cast::<Transfer>().read();
            std::slice::from_raw_parts(messages, count as usize).iter().try_for_each(|message| {
                assert_eq!(message.flags, 0, "a display's bus is never read");
                let bytes = std::slice::from_raw_parts(message.bytes, message.length.into());
                stand_in.i2c.write(message.address as u8, bytes)
            })
        },
        // I2C_PEC
        0x08 => Ok(()),
        0x20 => stand_in.i2c.probe(),
        _ => Err(nix::errno::Errno::ENOTTY),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(descriptor: c_int, code: c_ulong, argument: *mut u8) -> c_int {
    let (size, kind, call) = ((code >> 16 & 0x3fff) as usize, (code >> 8) as u8, code as u8);
    // The code of an ioctl states the size of its argument.
    let bytes = || unsafe { std::slice::from_raw_parts_mut(argument, size) };
    let answer = offer(|stand_in| match kind {
        EVDEV if call == 0x90 => Some(stand_in.input.grab()),
        EVDEV => Some(stand_in.input.ioctl(call, bytes())),
        GPIO => Some(stand_in.gpio.ioctl(descriptor, call, bytes())),
        I2C => Some(unsafe { on_i2c(stand_in, call, argument) }),
        SPI => Some(stand_in.spi.ioctl(call, bytes())),
        _ => None,
    });
    let real = || unsafe { libc::syscall(libc::SYS_ioctl, descriptor, code, argument) } as c_int;
    answer.map_or_else(real, status)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn open64(path: *const c_char, flags: c_int, mode: libc::mode_t) -> c_int {
    let real = |path, flags| unsafe { libc::openat64(libc::AT_FDCWD, path, flags, mode) };
    let opened = offer(|stand_in| {
        if unsafe { is_path(path, CHIP) || is_path(path, I2C_BUS) } {
            Some(real(c"/dev/null".as_ptr(), flags))
        } else if unsafe { is_path(path, INPUT_NODE) } {
            Some(stand_in.input.open(flags))
        } else if pwm::is_attribute(Path::new(&*unsafe { CStr::from_ptr(path) }.to_string_lossy()))
        {
            // A file in /sys cannot be emptied.
            Some(real(path, flags & !libc::O_TRUNC))
        } else {
            None
        }
    });
    opened.unwrap_or_else(|| real(path, flags))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn write(descriptor: c_int, bytes: *const u8, count: usize) -> isize {
    let answer = offer(|_| {
        let path = std::fs::read_link(format!("/proc/self/fd/{descriptor}")).ok()?;
        let text = unsafe { std::slice::from_raw_parts(bytes, count) };
        pwm::is_attribute(&path).then(|| pwm::store(&path, text))
    });
    match answer.map(status) {
        Some(0) => count as isize,
        Some(_) => -1,
        None => unsafe { libc::syscall(libc::SYS_write, descriptor, bytes, count) as isize },
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn close(descriptor: c_int) -> c_int {
    offer(|stand_in| {
        stand_in.gpio.close(descriptor);
        Some(())
    });
    unsafe { libc::syscall(libc::SYS_close, descriptor) as c_int }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn realpath(path: *const c_char, buffer: *mut c_char) -> *mut c_char {
    type Realpath = unsafe extern "C" fn(*const c_char, *mut c_char) -> *mut c_char;
    unsafe {
        if offer(|_| Some(is_path(path, CHIP))) == Some(true) {
            return libc::strdup(path);
        }
        let real = libc::dlsym(libc::RTLD_NEXT, c"realpath".as_ptr());
        std::mem::transmute::<*mut c_void, Realpath>(real)(path, buffer)
    }
}
