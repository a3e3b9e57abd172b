//! Which set of waits a panel uses, and the single waits that its owner changed.

use base::Nanos;
use base::options::name_of;

/// Every delay on a wire. Each controller's table gives the figures and their source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    /// RS, R/W and the selects settle before a strobe.
    Setup,
    /// A strobe stays active. It covers the data set-up time, since data move with its first edge.
    Pulse,
    /// From the start of one strobe to the start of the next.
    Cycle,
    /// Nothing moves after a latching edge.
    Hold,
    /// From a read strobe to valid data.
    Read,
    /// Each half of a serial clock.
    Clock,
    /// Before and after a serial select moves.
    Select,
    /// An ordinary instruction or data byte runs.
    Write,
    /// The last byte of a run, before the first of another kind.
    Switch,
    Clear,
    Home,
    PowerOn,
    ResetPulse,
    Reset,
    /// After the first strobe of a resynchronisation, which may finish any instruction.
    Resync,
    /// After a function set whose effect is not yet known.
    Mode,
    FirstPoll,
    AfterPoll,
    PollTimeout,
    /// After one of the glass's supplies is turned on at start-up.
    Supply,
    /// From power save until the supply may go.
    PowerOff,
    /// The longest that an update of e-paper may take.
    Update,
}

impl Wait {
    #[rustfmt::skip]
    pub const NAMES: [(&'static str, Wait); 22] = [
        ("setup", Wait::Setup), ("pulse", Wait::Pulse), ("cycle", Wait::Cycle), ("hold", Wait::Hold),
        ("read", Wait::Read), ("clock", Wait::Clock), ("select", Wait::Select), ("write", Wait::Write),
        ("switch", Wait::Switch), ("clear", Wait::Clear), ("home", Wait::Home), ("power_on", Wait::PowerOn),
        ("reset_pulse", Wait::ResetPulse), ("reset", Wait::Reset), ("resync", Wait::Resync), ("mode", Wait::Mode),
        ("first_poll", Wait::FirstPoll), ("after_poll", Wait::AfterPoll), ("poll_timeout", Wait::PollTimeout),
        ("supply", Wait::Supply), ("power_off", Wait::PowerOff), ("update", Wait::Update),
    ];

    pub fn name(self) -> &'static str {
        name_of(&Self::NAMES, &self)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Profile {
    #[default]
    Safe,
    Datasheet,
    /// The spacing that Klipper uses on a serial ST7920, which is shorter than the datasheet's.
    Klipper,
}

impl Profile {
    pub const NAMES: [(&'static str, Profile); 3] =
        [("safe", Self::Safe), ("datasheet", Self::Datasheet), ("klipper", Self::Klipper)];
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Timing {
    pub profile: Profile,
    pub overrides: Vec<(Wait, Nanos)>,
}
