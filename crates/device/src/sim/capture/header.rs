//! Which channel of a capture carries which signal.

use std::collections::HashMap;

use base::options::{choose, fold};
use base::quoted;
use vcd::IdCode;

use crate::hardware::{Module, Signal};

const I2C_LINES: [(Signal, &str); 2] = [(Signal::Data, "sda"), (Signal::Clock, "scl")];

/// Pairs of a signal and the name that a capture gives it.
#[derive(Default)]
pub struct ChannelMap(Vec<(Signal, String)>);

fn signal_named(name: &str) -> Result<Signal, String> {
    let others =
        [("e", Signal::E1), ("cs", Signal::Cs1), ("sda", Signal::Data), ("scl", Signal::Clock)];
    choose(name, &[&Signal::NAMES[..], &others].concat())
}

/// The signal of a channel that is named as the pin is on a module or in an SPI decoder, as in `CS#`.
fn signal_printed(channel: &str, module: &Module) -> Option<Signal> {
    // A logic analyser names its channels D0 and up, whatever they are clipped to.
    if signal_named(channel).is_ok_and(Signal::on_data_bus) {
        return None;
    }
    signal_named(&module.bus_spec.own_name(&channel.replace(['#', '!', '~'], ""))).ok()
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
}

pub struct Channels {
    signals: HashMap<IdCode, u32>,
    /// The capture is of SDA and SCL, and not of the chip's own pins.
    pub is_i2c: bool,
}

impl Channels {
    /// A signal goes to the channel that `map` gives it, or else to the one with its name, or else to
    /// one with a name that modules print.
    pub fn assign(
        declared: &[(IdCode, String)],
        module: &Module,
        map: &ChannelMap,
    ) -> Result<Self, String> {
        let names =
            Vec::from_iter(declared.iter().take(32).map(|(_, name)| quoted(name))).join(", ");
        let mut pairs = Vec::new();
        for (signal, wanted) in &map.0 {
            let found = declared.iter().find(|(_, name)| fold(name) == *wanted);
            pairs.push((
                found.ok_or_else(|| {
                    format!("the capture has no channel {}; it has {names}", quoted(wanted))
                })?,
                *signal,
            ));
        }
        let is_on_i2c = module.bus.i2c_port().is_some();
        let is_of_use = |signal: &Signal| {
            // A serial ST7920's RS, R/W and E are its select, data and clock.
            let name = signal.name(&[]);
            module.bus_spec.own_name(name) == name || signal.on_data_bus()
        };
        let by_own_name = declared
            .iter()
            .map(|channel| (channel, signal_named(&channel.1).ok().filter(is_of_use)));
        let by_printed_name =
            declared.iter().map(|channel| (channel, signal_printed(&channel.1, module)));
        for (channel, guess) in by_own_name.chain(by_printed_name) {
            let is_free = |signal: &Signal| {
                pairs.iter().all(|(taken, known)| *taken != channel && known != signal)
            };
            pairs.extend(guess.filter(is_free).map(|signal| (channel, signal)));
        }
        let mut signals = HashMap::<IdCode, u32>::new();
        pairs
            .into_iter()
            .for_each(|((code, _), signal)| *signals.entry(*code).or_default() |= signal.bit());
        let mut channels = Self { signals, is_i2c: false };
        // lcdbus's own trace of a panel on I2C has the pins behind the bus.
        channels.is_i2c = is_on_i2c && channels.wired() & Signal::E1.bit() == 0;
        let absent = channels.absent(module);
        match absent.first() {
            None => Ok(channels),
            Some(first) => Err(format!(
                "the capture lacks {}; say which of its channels ({names}) is which, as in --map {first}=D0",
                absent.join(", ")
            )),
        }
    }

    pub fn wired(&self) -> u32 {
        self.signals.values().fold(0, |all, mask| all | mask)
    }

    pub fn signals_of(&self, code: IdCode) -> u32 {
        self.signals.get(&code).copied().unwrap_or(0)
    }

    fn absent(&self, module: &Module) -> Vec<&'static str> {
        let (signals, needs_select) =
            (module.signals(), module.bus_spec.needs.contains(&Signal::Cs1));
        let may_be_tied = |signal: Signal| {
            matches!(signal, Signal::Rw | Signal::Rd | Signal::Reset | Signal::Power)
                || (signal == Signal::Cs1 && !needs_select)
        };
        let own = signals
            .iter()
            .filter(|signal| !may_be_tied(**signal))
            .map(|signal| (*signal, signal.name(&signals)));
        let needed = if self.is_i2c { I2C_LINES.into() } else { Vec::from_iter(own) };
        needed
            .into_iter()
            .filter(|(signal, _)| self.wired() & signal.bit() == 0)
            .map(|(_, name)| name)
            .collect()
    }
}
