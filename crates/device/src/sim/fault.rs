//! The things that go wrong with a module in the field.

use base::Nanos;

use super::context::Oscillator;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    /// Noise makes a strobe or clock pulse, after this many more changes of the pins.
    ExtraStrobe(u32),
    /// The module misses a pulse, after seeing this many more.
    LostStrobe(u32),
    PowerCut,
    FlippedRam,
    RandomInstructions,
    /// A call to the kernel fails, after this many more.
    FailedCall(u32),
    /// The thread stalls inside a call, after this many more.
    Pause {
        after: u32,
        span: Nanos,
    },
    Oscillator(Oscillator),
    StuckBusy,
    /// A data line stays at one level, for the host and the module alike.
    StuckLine {
        bit: u8,
        high: bool,
    },
    /// Two data lines touch, and a low one wins.
    BridgedLines(u8, u8),
    Unplugged,
    /// Ends every lasting fault. An unplugged module powers up afresh.
    Mended,
}

impl Fault {
    pub const NAMES: [(&'static str, Fault); 14] = [
        ("extra-strobe", Self::ExtraStrobe(0)),
        ("lost-strobe", Self::LostStrobe(0)),
        ("power-cut", Self::PowerCut),
        ("flipped-ram", Self::FlippedRam),
        ("random-instructions", Self::RandomInstructions),
        ("failed-call", Self::FailedCall(0)),
        ("pause", Self::Pause { after: 3, span: 50_000_000 }),
        ("slowest", Self::Oscillator(Oscillator::Slowest)),
        ("fastest", Self::Oscillator(Oscillator::Fastest)),
        ("stuck-busy", Self::StuckBusy),
        ("stuck-line", Self::StuckLine { bit: 6, high: false }),
        ("bridged-lines", Self::BridgedLines(6, 7)),
        ("unplugged", Self::Unplugged),
        ("mended", Self::Mended),
    ];
}

/// Counts down to something that happens once.
#[derive(Default)]
pub struct Countdown(pub Option<u32>);

impl Countdown {
    pub fn expires(&mut self) -> bool {
        let expires = self.0 == Some(0);
        self.0 = self.0.and_then(|left| left.checked_sub(1));
        expires
    }
}
