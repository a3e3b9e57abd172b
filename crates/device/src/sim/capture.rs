//! Plays a VCD capture into a model.

use std::collections::HashMap;
use std::io::{BufRead, Read};

use base::options::{choose, fold};
use base::{Nanos, quoted};
use vcd::{Command, IdCode, Value};

use super::SimulatedModule;
use super::busy::FLAG;
use super::rules::{Rule, Violation};
use crate::hardware::{Module, Signal};
use crate::port::{DataLines, Pins, Probe};

/// Pairs of a signal and the name that a capture gives it.
#[derive(Default)]
pub struct ChannelMap(Vec<(Signal, String)>);

fn signal_named(name: &str) -> Result<Signal, String> {
    choose(name, &[&Signal::NAMES[..], &[("e", Signal::E1), ("cs", Signal::Cs1)]].concat())
}

impl ChannelMap {
    /// Reads items of the form `SIGNAL=CHANNEL`.
    pub fn parse(items: &[String]) -> Result<Self, String> {
        let pair = |item: &String| match item.split_once('=') {
            Some((signal, channel)) => Ok((
                signal_named(signal).map_err(|problem| format!("signal {problem}"))?,
                fold(channel),
            )),
            None => Err(format!("{} is not SIGNAL=CHANNEL; write it like rs=D4", quoted(item))),
        };
        items.iter().map(pair).collect::<Result<_, _>>().map(Self)
    }

    /// A channel keeps its own name unless that signal is mapped to another.
    fn signals(&self, channel: &str) -> u32 {
        let mapped = self
            .0
            .iter()
            .filter(|pair| pair.1 == fold(channel))
            .fold(0, |mask, pair| mask | pair.0.bit());
        let own = signal_named(channel)
            .ok()
            .filter(|own| mapped == 0 && self.0.iter().all(|pair| pair.0 != *own));
        own.map_or(mapped, Signal::bit)
    }
}

#[derive(Default)]
struct Header {
    /// Nanoseconds per step, as a fraction.
    step: Option<(u128, u128)>,
    signals: HashMap<IdCode, u32>,
    channels: Vec<String>,
}

impl Header {
    fn wired(&self) -> u32 {
        self.signals.values().fold(0, |all, mask| all | mask)
    }

    fn check(&self, module: &Module, map: &ChannelMap) -> Result<(), String> {
        let channels =
            self.channels.iter().take(32).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        if let Some((_, absent)) =
            map.0.iter().find(|pair| self.channels.iter().all(|name| fold(name) != pair.1))
        {
            return Err(format!(
                "the capture has no channel {}; it has {channels}",
                quoted(absent)
            ));
        }
        let signals = module.signals();
        let needs_select = module.bus_spec.needs.contains(&Signal::Cs1);
        let may_be_tied = |signal: Signal| {
            matches!(signal, Signal::Rw | Signal::Rd | Signal::Reset | Signal::Power)
                || (signal == Signal::Cs1 && !needs_select)
        };
        let absent: Vec<&str> = signals
            .iter()
            .filter(|s| self.wired() & s.bit() == 0 && !may_be_tied(**s))
            .map(|s| s.name(&signals))
            .collect();
        match absent.first() {
            Some(first) => Err(format!(
                "the capture lacks {}; say which of its channels ({channels}) is which, as in --map {first}=D0",
                absent.join(", ")
            )),
            None if self.step.is_none() => {
                Err("the capture has no $timescale; export it again as VCD".into())
            }
            None => Ok(()),
        }
    }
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
}

impl Player {
    fn play(&mut self, at: Nanos, pins: Pins) {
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
        if read_ends && !is_busy && captured != expected {
            let what = if before.high(Signal::Rs) { "RAM" } else { "the status" };
            let data = Some((captured, expected));
            self.twins[0].record(Violation { rule: Rule::WrongRead, at, what, times: None, data });
        }
    }
}

/// Gives the module as the capture left it, and the time at which the capture ends.
pub fn replay(
    module: &Module,
    mut capture: impl BufRead,
    map: &ChannelMap,
) -> Result<(SimulatedModule, Nanos), String> {
    let unreadable = |error: std::io::Error| {
        format!(
            "the capture is not readable VCD: {error}; export it as Value Change Dump, uncompressed"
        )
    };
    let mut parser = vcd::Parser::new(skip_preamble(&mut capture).map_err(unreadable)?);
    let mut header = Header::default();
    loop {
        match parser
            .next()
            .unwrap_or_else(|| Err(std::io::ErrorKind::UnexpectedEof.into()))
            .map_err(unreadable)?
        {
            Command::Timescale(count, unit) => {
                header.step = Some((u128::from(count) * 1_000_000_000, unit.divisor().into()))
            }
            Command::VarDef(_, 1, code, name, _) => {
                *header.signals.entry(code).or_default() |= map.signals(&name);
                header.channels.push(name);
            }
            Command::Enddefinitions => break,
            _ => {}
        }
    }
    header.check(module, map)?;
    let (times, over) = header.step.unwrap_or((1, 1));
    // A logic analyser names its channels D0 and up, whatever they are clipped to.
    let usable = module.signals().iter().fold(!0xff, |mask, signal| mask | signal.bit());
    let (mut at, mut moved) = (0, false);
    let mut pins = Pins { levels: module.idle_levels(), data_lines: DataLines::Unknown };
    let twins = SimulatedModule::twins_for_capture(module, header.wired() & usable);
    let mut player = Player { twins, pins };
    for command in parser {
        let (code, value) = match command.map_err(unreadable)? {
            Command::Timestamp(steps) => {
                let next = Nanos::try_from(u128::from(steps) * times / over)
                    .ok()
                    .filter(|next| (at..1 << 62).contains(next));
                let next = next.ok_or_else(|| format!("the capture's time #{steps} runs backwards or out of range; export it again"))?;
                if next > at && std::mem::take(&mut moved) {
                    player.play(at, pins);
                }
                at = next;
                continue;
            }
            Command::ChangeScalar(code, value) => (code, value),
            Command::ChangeVector(code, vector) => (code, vector.iter().last().unwrap_or(Value::X)),
            _ => continue,
        };
        let mask = header.signals.get(&code).copied().unwrap_or(0);
        match value {
            Value::V0 => pins.levels &= !mask,
            Value::V1 => pins.levels |= mask,
            Value::X | Value::Z => {}
        }
        moved = true;
    }
    player.play(at, pins);
    let [mut model, _] = player.twins;
    model.finish(at);
    Ok((model, at))
}
