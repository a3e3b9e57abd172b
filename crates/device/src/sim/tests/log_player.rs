//! Plays a log of another driver's transfers, levels and sleeps into a model.

use std::sync::Arc;

use base::{MILLISECOND, SECOND};
use parking_lot::Mutex;

use super::*;
use crate::hardware::{Bus, I2cPort, Line, Module};
use crate::port::{Claim, Clock, Devices, Tapped, VirtualClock};

/// Plays a log as far as the comment `until`, or to its end. `open_drain` tells how its driver
/// treats its GPIO lines.
pub fn play_log(
    module: Arc<Module>,
    log: &str,
    i2c_hertz: u64,
    open_drain: bool,
    until: &str,
) -> Arc<Mutex<SimulatedModule>> {
    play_log_with_seed(module, log, (i2c_hertz, open_drain), until, 1)
}

pub fn play_log_with_seed(
    module: Arc<Module>,
    log: &str,
    (i2c_hertz, open_drain): (u64, bool),
    until: &str,
    seed: u64,
) -> Arc<Mutex<SimulatedModule>> {
    let model = Arc::new(Mutex::new(SimulatedModule::new(&module, seed)));
    model.lock().inject(Fault::PowerCut, 0);
    let clock = Arc::new(VirtualClock::default());
    let models = vec![(module.name.clone(), model.clone())];
    let bare = Board {
        clock: clock.clone(),
        call_cost: 1000,
        i2c_hertz,
        spi_hertz: None,
        posted: None,
        models,
    };
    let mut devices = Tapped::new(Arc::new(bare), clock.clone());
    devices.listen(module.clone(), model.lock().i2c.clone(), vec![model.clone()]);
    let set_line = |offset: &str, level: &str| {
        let (lines, levels) = (&[Line::Offset(offset.parse().unwrap())], level.parse().ok());
        devices
            .claim(&Claim {
                chip: &module.chip,
                api: module.gpio_api,
                lines,
                levels,
                reads: false,
                open_drain,
            })
            .unwrap();
    };
    set_line("5", "1");
    clock.wait(0, 50 * MILLISECOND);
    let byte = |word: &str| u8::from_str_radix(word.trim_start_matches("0x"), 16).unwrap();
    let bytes = |words: &[&str]| words.iter().map(|word| byte(word)).collect::<Vec<u8>>();
    for line in log.lines() {
        match (&line.split(' ').collect::<Vec<_>>()[..], &module.bus) {
            (["#", ..], _) if line[2..] == *until => break,
            (["#", ..] | ["i2c", _, "r", ..], _) => {}
            (["sleep", seconds], _) => {
                clock.wait(clock.now(), (seconds.parse::<f64>().unwrap() * SECOND as f64) as Nanos)
            }
            (["busy"], _) => {
                while model.lock().answer(clock.now(), 0) & Busy.bit() != 0 {
                    clock.wait(clock.now(), MILLISECOND);
                }
            }
            (["end"], _) => model.lock().finish(clock.now()),
            (["gpio", offset, level], _) => set_line(offset, level),
            (["spi", words @ ..], Bus::Spi(port, _)) => {
                let rs = words[0].strip_prefix("rs=");
                if let (Some(level), Some(Line::Offset(line))) = (rs, module.line(Rs)) {
                    set_line(&line.to_string(), level);
                }
                let words = &words[usize::from(words[0].contains('='))..];
                devices.spi("p", port).unwrap().send(&bytes(words)).unwrap()
            }
            (["i2c", address, "w", words @ ..], _) => devices
                .i2c("p", &I2cPort::on_header(byte(address)))
                .unwrap()
                .send(&bytes(words))
                .unwrap(),
            _ => panic!("{line}"),
        }
    }
    model
}
