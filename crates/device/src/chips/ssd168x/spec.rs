//! The bus, waits and keys of the e-paper chips.

use base::frame::{ChipFeatures, GlassColors, Kind, PaperPace};
use base::options::{Fields, Node};
use base::{MILLISECOND, SECOND};

use crate::hardware::Signal::{Busy, Cs1, Power, Reset, Rs};
use crate::hardware::{
    BusKind, BusSpec, Controller, ControllerSpec, Fitting, Framing, PaperChip, PaperGlass, Variant,
    Wait, WaitRow,
};

pub const SSD1680: ControllerSpec = ControllerSpec {
    parts: &["ssd1680"],
    interface: None,
    usual_size: (250, 122),
    buses: &[BusSpec::new(
        "spi",
        // The usual clock is Waveshare's.
        BusKind::Spi {
            framing: Framing::RsLine,
            usual_hertz: 4_000_000,
            most_hertz: 20_000_000,
            takes_own_select: true,
        },
        &[Rs, Reset, Busy],
        &[Cs1, Power],
    )],
    waits: &[WAITS],
    adjustable_waits: &[Wait::Select, Wait::PowerOn, Wait::ResetPulse, Wait::Reset],
    keys: &["update_seconds", "full_every", "partial_waveform", "column_offset", "ram_rotation"],
    read: |fields, fitting| read(PaperChip::Ssd1680, fields, fitting),
    features: ChipFeatures::NONE,
    colors: GlassColors::PAPER,
    symptoms: &[
        (
            "a side of the border is missing, with eight rows of noise at the other",
            "column_offset = 0 or 8",
        ),
        ("earlier pictures show through", "a lower full_every, or 0"),
        (
            "grey, or no change although it flashes",
            "nothing: it is another revision, so see lcdbus boards",
        ),
    ],
};

pub const SSD1683: ControllerSpec = ControllerSpec {
    parts: &["ssd1683"],
    usual_size: (400, 300),
    read: |fields, fitting| read(PaperChip::Ssd1683, fields, fitting),
    ..SSD1680
};

/// The figures of Waveshare's and GxEPD2's drivers.
const WAITS: &[WaitRow] = &[
    (Wait::Select, 100, 100),
    (Wait::Write, 0, 0),
    (Wait::PowerOn, 20 * MILLISECOND, 20 * MILLISECOND),
    // On Waveshare's boards, a long pulse cuts the supply.
    (Wait::ResetPulse, 2 * MILLISECOND, 2 * MILLISECOND),
    (Wait::Reset, 20 * MILLISECOND, 20 * MILLISECOND),
    // After the software reset.
    (Wait::Mode, 10 * MILLISECOND, 10 * MILLISECOND),
    // A reset takes milliseconds, so this is a hundred times what it needs.
    (Wait::PollTimeout, SECOND, SECOND),
    // The quickest update takes 300 ms, so BUSY must be high this long after any has begun.
    (Wait::FirstPoll, 20 * MILLISECOND, 20 * MILLISECOND),
    (Wait::Update, 10 * SECOND, 10 * SECOND),
];

fn read_pace(fields: &mut Fields, has_partial_waveform: bool) -> PaperPace {
    /// Pervasive Displays allows this many on its own glass, and no maker allows more.
    const MOST_PARTIAL: u32 = 100;
    let usual = PaperPace::USUAL;
    let update_seconds = fields.get("update_seconds", |node| node.whole(1..=86_400));
    let full_every = fields.get("full_every", |node| node.whole(0..=MOST_PARTIAL));
    PaperPace {
        update_seconds: update_seconds.unwrap_or(usual.update_seconds),
        full_every: if has_partial_waveform { full_every.unwrap_or(usual.full_every) } else { 0 },
    }
}

fn read_glass(chip: PaperChip, fields: &mut Fields, fitting: &mut Fitting) -> PaperGlass {
    let offset = |node: &Node| match chip {
        PaperChip::Ssd1680 => node.choice(&[("0", false), ("8", true)]),
        PaperChip::Ssd1683 => node.choice(&[("0", false)]),
    };
    let skips_eight_sources = fields.get("column_offset", offset).unwrap_or(false);
    let ram = match chip {
        PaperChip::Ssd1680 => (if skips_eight_sources { 160 } else { 176 }, 296),
        PaperChip::Ssd1683 => (400, 300),
    };
    let turns = |node: &Node| node.choice(&[("0", 0), ("90", 1), ("180", 2), ("270", 3)]);
    let quarter_turns =
        fields.get("ram_rotation", turns).unwrap_or(if fitting.size.0 > ram.0 { 3 } else { 0 });
    let turned =
        |(across, down)| if quarter_turns % 2 == 1 { (down, across) } else { (across, down) };
    fitting.require_within(fields, turned(ram));
    let has_partial_waveform = fields.flag("partial_waveform");
    PaperGlass {
        chip,
        ram_size: turned(fitting.size),
        quarter_turns,
        skips_eight_sources,
        has_partial_waveform,
    }
}

fn read(chip: PaperChip, fields: &mut Fields, fitting: &mut Fitting) -> Variant {
    let glass = read_glass(chip, fields, fitting);
    Variant {
        paper: Some(read_pace(fields, glass.has_partial_waveform)),
        idle_high: Cs1.bit() | Power.bit(),
        ..Variant::plain(Controller::Ssd168x(glass), Kind::Dots { rom: None })
    }
}
