//! Reads a capture's edges, and gives them to the model.

use std::io::{BufRead, Read};

use base::{MICROSECOND, Nanos};
use vcd::{Command, IdCode, Value};

use super::header::{ChannelMap, Channels};
use super::i2c::{Decoder, Event};
use super::sampling::Sampling;
use crate::hardware::{Module, Signal};
use crate::port::{DataLines, I2cBridge, Pins, Probe};
use crate::sim::SimulatedModule;
use crate::sim::busy::FLAG;
use crate::sim::rules::{Rule, Violation};

pub struct Replayed {
    /// The module as the capture left it.
    pub model: SimulatedModule,
    pub end: Nanos,
    /// Why the model's report cannot be trusted.
    pub doubt: Option<String>,
}

fn unreadable(error: std::io::Error) -> String {
    format!("the capture is not readable VCD: {error}; export it as Value Change Dump")
}

/// sigrok-cli may put a line such as "META samplerate: 1000000" before the header.
fn skip_preamble(capture: &mut impl BufRead) -> std::io::Result<impl BufRead> {
    capture.skip_until(b'$')?;
    Ok(b"$".chain(capture))
}

/// Plays pins into twin modules that differ in every random bit. If both give the same answer to a
/// read, that answer is certain, and the capture must hold it too.
struct Player {
    twins: [SimulatedModule; 2],
    pins: Pins,
    latest: Nanos,
    /// For a capture of I2C: its decoder, and the levels that it last saw.
    i2c: Option<(Decoder, Pins)>,
}

impl Player {
    fn new(module: &Module, channels: &Channels, pins: Pins) -> Self {
        let own = module.signals().iter().fold(0, |mask, signal| mask | signal.bit());
        // A channel named D0 to D7 may be any other line, unless the module has that one.
        let wired = if channels.is_i2c { own } else { channels.wired() & (own | !0xff) };
        let i2c = channels.is_i2c.then(|| (Decoder::default(), pins));
        Self { twins: SimulatedModule::twins_for_capture(module, wired), pins, latest: 0, i2c }
    }

    fn play(&mut self, at: Nanos, pins: Pins) {
        self.latest = at;
        let [(driven, expected), (_, twin_expects)] =
            self.twins.each_mut().map(|twin| twin.driven_data(at));
        self.twins.iter_mut().for_each(|twin| twin.see(at, pins));
        let before = std::mem::replace(&mut self.pins, pins);
        let read_ends = driven != 0 && self.twins[0].driven_data(at).0 == 0;
        let compared = driven & !(expected ^ twin_expects);
        // The rest of the status means nothing while the flag is high.
        let is_busy =
            !before.high(Signal::Rs) && before.levels as u8 & driven & !compared & FLAG != 0;
        let (captured, expected) = (before.levels as u8 & compared, expected & compared);
        if read_ends && before.data_lines == DataLines::Unknown && !is_busy && captured != expected
        {
            let what = if before.high(Signal::Rs) { "RAM" } else { "the status" };
            let data = Some((captured, expected));
            self.twins[0].record(Violation { rule: Rule::WrongRead, at, what, times: None, data });
        }
    }

    /// Takes the levels of the capture's channels.
    fn see(&mut self, at: Nanos, captured: Pins) {
        let Some((decoder, before)) = &mut self.i2c else { return self.play(at, captured) };
        let event = decoder.see(std::mem::replace(before, captured), captured);
        if captured.high(Signal::Reset) != self.pins.high(Signal::Reset) {
            self.play(at, self.pins.with(Signal::Reset, captured.high(Signal::Reset)));
        }
        match event {
            Some(Event::Byte { address, is_first, byte }) => {
                let states = self.twins[0].i2c.lock().receive(address, is_first, byte, self.pins);
                for (to_come, pins) in (0..states.len() as u64).rev().zip(states) {
                    // A backpack's outputs give way to the chip while it is read.
                    let data_lines =
                        if pins.high(Signal::Rw) { DataLines::Released } else { DataLines::Driven };
                    let at = at.saturating_sub(to_come * MICROSECOND).max(self.latest);
                    self.play(at, Pins { data_lines, ..pins });
                }
            }
            Some(Event::CutShort) => {
                let what = "a message on I2C ended within a byte";
                self.twins[0].record(Violation {
                    rule: Rule::SameCall,
                    at,
                    what,
                    times: None,
                    data: None,
                });
            }
            None => {}
        }
    }

    fn check_was_addressed(&self, module: &Module) -> Result<(), String> {
        let Some(((decoder, _), port)) = self.i2c.as_ref().zip(module.bus.i2c_port()) else {
            return Ok(());
        };
        if decoder.answered.contains(&port.address) {
            return Ok(());
        }
        let fix = match decoder.answered.first() {
            Some(other) => {
                format!("{other:#04x} does, so set address = {other:#04x} if that is the module")
            }
            None => "check the module's power, and that SDA and SCL are not swapped".into(),
        };
        Err(format!("nothing acknowledges a write to {:#04x} in the capture; {fix}", port.address))
    }
}

/// What a capture's header says.
struct Header {
    /// Nanoseconds per step, as a fraction.
    step: (u128, u128),
    channels: Vec<(IdCode, String)>,
    sampling: Sampling,
}

fn read_header(parser: &mut vcd::Parser<impl BufRead>) -> Result<Header, String> {
    let (mut step, mut channels, mut sampling) = (None, Vec::new(), Sampling::default());
    loop {
        match parser
            .next()
            .unwrap_or_else(|| Err(std::io::ErrorKind::UnexpectedEof.into()))
            .map_err(unreadable)?
        {
            Command::Timescale(count, unit) => {
                step = Some((u128::from(count) * 1_000_000_000, unit.divisor().into()))
            }
            Command::VarDef(_, 1, code, name, _) => channels.push((code, name)),
            Command::Comment(comment) => sampling.read_comment(&comment),
            Command::Enddefinitions => break,
            _ => {}
        }
    }
    Ok(Header {
        step: step.ok_or("the capture has no $timescale; export it again as VCD")?,
        channels,
        sampling,
    })
}

pub fn replay(
    module: &Module,
    mut capture: impl BufRead,
    map: &ChannelMap,
) -> Result<Replayed, String> {
    let mut parser = vcd::Parser::new(skip_preamble(&mut capture).map_err(unreadable)?);
    let Header { step: (times, over), channels, mut sampling } = read_header(&mut parser)?;
    let channels = Channels::assign(&channels, module, map)?;
    let (mut at, mut moved) = (0, false);
    let mut pins = Pins { levels: module.idle_levels(), data_lines: DataLines::Unknown };
    let mut player = Player::new(module, &channels, pins);
    for command in parser {
        let (code, value) = match command.map_err(unreadable)? {
            Command::Timestamp(steps) => {
                let next = Nanos::try_from(u128::from(steps) * times / over)
                    .ok()
                    .filter(|next| (at..1 << 62).contains(next));
                let next = next.ok_or_else(|| format!("the capture's time #{steps} runs backwards or out of range; export it again"))?;
                if next > at && std::mem::take(&mut moved) {
                    player.see(at, pins);
                }
                at = next;
                continue;
            }
            Command::ChangeScalar(code, value) => (code, value),
            Command::ChangeVector(code, vector) => (code, vector.iter().last().unwrap_or(Value::X)),
            _ => continue,
        };
        let mask = channels.signals_of(code);
        match value {
            Value::V0 => pins.levels &= !mask,
            Value::V1 => pins.levels |= mask,
            Value::X | Value::Z => {}
        }
        moved = true;
        sampling.note_edge(at);
    }
    player.see(at, pins);
    let doubt = sampling.doubt(player.twins[0].report());
    if doubt.is_none() {
        player.check_was_addressed(module)?;
    }
    let [mut model, _] = player.twins;
    model.finish(at);
    Ok(Replayed { model, end: at, doubt })
}
