//! The TM1637, from Titan's datasheet. At its slowest, it is a module with 10 nF on each line.

use base::frame::Glass;
use base::{MICROSECOND, Nanos};

use super::context::{Context, Oscillator};
use super::digits;
use super::model::Model;
use super::rules::Rule;
use crate::hardware::segment_map::SegmentMap;
use crate::hardware::{LedDigits, Signal};
use crate::port::{DataLines, Pins};

const SHORTEST_PHASE: Nanos = 400;
const SHORTEST_PERIOD: Nanos = 2_000;
const SETUP_AND_HOLD: Nanos = 100;
const RISE_WITH_CAPACITORS: Nanos = 100 * MICROSECOND;

/// What has come since a start.
#[derive(Default)]
struct Transfer {
    byte: u8,
    /// The ninth is the acknowledgement's.
    clocks: u8,
    has_command: bool,
    takes_data: bool,
    is_acknowledging: bool,
}

#[derive(Default)]
struct Edges {
    clock_rose: Option<Nanos>,
    clock_fell: Option<Nanos>,
    data_moved: Option<Nanos>,
    data_rose: Option<Nanos>,
}

pub struct Tm1637 {
    map: SegmentMap,
    transfer: Option<Transfer>,
    edges: Edges,
    /// The latest command of each kind.
    data_command: u8,
    display_command: u8,
    address: usize,
    ram: [u8; 6],
}

impl Tm1637 {
    pub fn new(glass: &LedDigits, context: &mut Context) -> Self {
        Self::with_map(digits::map_of(glass), context)
    }

    /// The datasheet promises no state at power-on but the address.
    fn with_map(map: SegmentMap, context: &mut Context) -> Self {
        let [data_command, display_command] = context.noise();
        Self {
            map,
            transfer: None,
            edges: Edges::default(),
            data_command,
            display_command,
            address: 0,
            ram: context.noise(),
        }
    }

    fn is_acknowledging(&self) -> bool {
        self.transfer.as_ref().is_some_and(|transfer| transfer.is_acknowledging)
    }

    fn write(&mut self, byte: u8, context: &mut Context) {
        let (is_writing, is_fixed) = (self.data_command & 0x0b == 0, self.data_command & 4 != 0);
        match self.ram.get_mut(self.address) {
            Some(digit) if is_writing => *digit = byte,
            _ => context.violation(
                Rule::Forbidden,
                "data past the last digit, or outside the writing mode",
            ),
        }
        self.address += usize::from(!is_fixed);
    }

    fn clock_rose(&mut self, data: bool, context: &mut Context) {
        context.allow(Rule::Pulse, "clock low", self.edges.clock_fell, SHORTEST_PHASE);
        context.allow(Rule::Cycle, "clock period", self.edges.clock_rose, SHORTEST_PERIOD);
        context.allow(Rule::SetUp, "data to clock", self.edges.data_moved, SETUP_AND_HOLD);
        self.edges.clock_rose = Some(context.now);
        if let Some(transfer) = &mut self.transfer {
            if transfer.clocks < 8 {
                transfer.byte = transfer.byte >> 1 | u8::from(data) << 7;
            }
            transfer.clocks += 1;
        }
    }

    fn clock_fell(&mut self, context: &mut Context) {
        context.allow(Rule::Pulse, "clock high", self.edges.clock_rose, SHORTEST_PHASE);
        self.edges.clock_fell = Some(context.now);
        let Some(mut transfer) = self.transfer.take() else { return };
        transfer.is_acknowledging = transfer.clocks == 8;
        match transfer.clocks {
            8 if transfer.takes_data => self.write(transfer.byte, context),
            8 if transfer.has_command => {
                context.violation(Rule::Forbidden, "a second command in one transfer")
            }
            8 => {
                (transfer.has_command, transfer.takes_data) = (true, transfer.byte >= 0xc0);
                self.execute(transfer.byte, context);
            }
            9 => (transfer.clocks, self.edges.data_rose) = (0, Some(context.now)),
            _ => {}
        }
        self.transfer = Some(transfer);
    }
}

impl Model for Tm1637 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        let moved = |signal| before.high(signal) != now.high(signal);
        let (clock, data) = (now.high(Signal::Clock), now.high(Signal::Data));
        let has_capacitors =
            context.oscillator == Oscillator::Slowest && now.data_lines != DataLines::Driven;
        let rise = if has_capacitors { RISE_WITH_CAPACITORS } else { 0 };
        if moved(Signal::Clock) && moved(Signal::Data) {
            context.violation(Rule::SameCall, "data moved with the clock");
        }
        if before.high(Signal::Clock) && (moved(Signal::Clock) || moved(Signal::Data)) {
            context.allow(Rule::Pulse, "the clock's rise", self.edges.clock_rose, rise);
        }
        if clock && before.high(Signal::Data) && (moved(Signal::Clock) || moved(Signal::Data)) {
            context.allow(Rule::SetUp, "the data line's rise", self.edges.data_rose, rise);
        }
        match (moved(Signal::Clock), clock) {
            (true, true) => self.clock_rose(data, context),
            (true, false) => self.clock_fell(context),
            // A start or a stop, which the chip cannot see while it holds the line low itself.
            (false, true) if moved(Signal::Data) && !self.is_acknowledging() => {
                self.transfer = (!data).then(Transfer::default)
            }
            _ => {}
        }
        if moved(Signal::Data) {
            context.allow(
                Rule::Hold,
                "clock to a change of data",
                self.edges.clock_rose,
                SETUP_AND_HOLD,
            );
            self.edges.data_moved = Some(context.now);
            self.edges.data_rose = data.then_some(context.now);
        }
        if self.is_acknowledging() && data && now.data_lines == DataLines::Driven {
            context.violation(
                Rule::BothDriving,
                "the host drives data high against the acknowledgement",
            );
        }
    }

    fn output(&mut self, _: &mut Context) -> (u32, u32) {
        (if self.is_acknowledging() { Signal::Data.bit() } else { 0 }, 0)
    }

    fn glass(&self, _: Nanos) -> Glass {
        let is_on = self.display_command & 8 != 0;
        digits::glass(&self.map, |(address, bit)| {
            is_on && self.ram[usize::from(*address)] >> bit & 1 == 1
        })
    }

    fn power_up(&mut self, context: &mut Context) {
        *self = Self::with_map(self.map.clone(), context);
    }

    fn execute(&mut self, command: u8, context: &mut Context) {
        match command >> 6 {
            1 => self.data_command = command,
            2 => self.display_command = command,
            3 => self.address = usize::from(command & 7),
            _ => context.violation(Rule::Forbidden, "a command that the chip lacks"),
        }
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(&mut self.ram);
    }

    fn contrast(&self) -> Option<String> {
        Some(format!("brightness: {} of 7", self.display_command & 7))
    }
}
