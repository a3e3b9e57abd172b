//! The settings in which one controller's modules differ. Its driver and its model both read them.

use base::frame::{CharacterRom, ChineseRom};

use super::segment_map::SegmentMap;

#[derive(Debug, Clone, PartialEq)]
pub enum Controller {
    Ks0108(Selects),
    St7066u(Characters),
    St7920(ChineseRom),
    St7567(Drive),
    Ht1621(MultiplexedGlass),
    Oled(OledGlass),
    Pcd8544(NokiaGlass),
    Ht16k33(LedDigits),
    Tm1637(LedDigits),
    Max7219(LedChain),
    Tft(TftGlass),
    Ssd1322,
    Ssd168x(PaperGlass),
}

/// The levels of cs1 to cs4 (bits 0 to 3) that choose each KS0108, from the left.
#[derive(Debug, Clone, PartialEq)]
pub struct Selects {
    pub patterns: Vec<u8>,
    /// Levels that choose no chip, if the wiring has any.
    pub idle: u8,
    /// Each chip has one select line, so several can be chosen at once.
    pub line_per_chip: bool,
}

/// The chips that take the ST7066U's instructions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CharacterChip {
    St7066u,
    Aip31068,
    /// The ST7032 makes the glass's voltage itself. Below 5 V that needs its booster.
    St7032 {
        booster: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Characters {
    pub chip: CharacterChip,
    pub rom: CharacterRom,
    pub cell_height: u32,
    /// A one-row panel whose right half is the chip's second line.
    pub split: bool,
    pub row_addresses: Option<Vec<u8>>,
}

/// The chips that take the ST7567's instructions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DotChip {
    St7567,
    St7565r,
    Uc1701,
}

/// How an ST7567 drives its glass, and how that glass is bonded to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Drive {
    pub chip: DotChip,
    /// The electronic volume to start with, if the glass's maker gives one.
    pub usual_volume: Option<u8>,
    pub bias_seventh: bool,
    /// 0 to 7, for ratios of 3.0 to 6.5.
    pub ratio_step: u8,
    pub booster_five: bool,
    pub max_volts: f64,
    pub column_offset: u32,
    pub seg_reverse: bool,
    pub com_reverse: bool,
    pub icon_row: bool,
}

impl Drive {
    /// V0 for an electronic volume (Sitronix ST7567 V1.0a).
    pub fn volts(&self, volume: u8) -> f64 {
        (3.0 + 0.5 * f64::from(self.ratio_step)) * 2.1 * (99.0 + f64::from(volume)) / 162.0
    }

    /// The electronic volume for a contrast: 100 percent is the highest within the ceiling.
    pub fn volume(&self, percent: u32) -> u8 {
        let ceiling = (0..=63).rev().find(|volume| self.volts(*volume) <= self.max_volts + 1e-9);
        ((u32::from(ceiling.unwrap_or(0)) * percent.min(100) + 50) / 100) as u8
    }

    /// The contrast nearest to the usual volume, or else to the voltage that the chip resets to.
    pub fn usual_contrast(&self) -> u32 {
        const RESET_VOLTS: f64 = 8.49;
        let usual = self.usual_volume.map_or(RESET_VOLTS, |volume| self.volts(volume));
        let miss = |percent: &u32| ((self.volts(self.volume(*percent)) - usual).abs() * 1e3) as u32;
        (0..=100).min_by_key(miss).unwrap_or(0)
    }
}

/// The glass on an HT1621.
#[derive(Debug, Clone, PartialEq)]
pub struct MultiplexedGlass {
    pub map: SegmentMap,
    pub commons: u8,
    pub bias_third: bool,
    /// This is the built-in glass. The model then uses its own map, taken from the datasheet.
    pub is_gdm0103: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OledChip {
    Ssd1306,
    Ssd1309,
    Ssd1305,
    Sh1106,
}

/// How an OLED's glass is bonded to its chip.
#[derive(Debug, Clone, PartialEq)]
pub struct OledGlass {
    pub chip: OledChip,
    pub column_offset: u32,
    pub seg_reverse: bool,
    pub com_reverse: bool,
    /// Rows come from the chip's two sides in turn, and not from one side and then the other.
    pub alternates_rows: bool,
    pub swaps_sides: bool,
    /// The lowest levels also shorten the pre-charge and lower the idle rows' voltage.
    pub dims_deeply: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct NokiaGlass {
    /// The chip's code for it, 0 to 7.
    pub bias: u8,
}

/// The digits on a TM1637 or an HT16K33.
#[derive(Debug, Clone, PartialEq)]
pub struct LedDigits {
    pub map: SegmentMap,
    /// The usual module that this is, if it is one. The model then uses its own map.
    pub usual: Option<UsualDigits>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum UsualDigits {
    /// Four digits with a colon and no points.
    Clock,
    FourWithPoints,
    SixWithPoints,
    SevenSegmentBackpack,
    FourteenSegmentBackpack,
}

/// A chain of MAX7219s. The farthest from the Pi is on the left.
#[derive(Debug, Clone, PartialEq)]
pub struct LedChain {
    pub chips: usize,
    /// Absent if each chip has eight digits.
    pub matrix: Option<MatrixWiring>,
}

/// How each 8x8 block differs from an FC-16's, on which a register is a row, counted from the top, and
/// its top bit is the left dot.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct MatrixWiring {
    pub registers_are_columns: bool,
    pub reverses_registers: bool,
    pub reverses_bits: bool,
}

/// The colour chips, which all take the instructions of MIPI DCS.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TftChip {
    St7789,
    St7735,
    Ili9341,
    Gc9a01,
}

/// How a colour glass is bonded to its chip.
#[derive(Debug, Clone, PartialEq)]
pub struct TftGlass {
    pub chip: TftChip,
    /// The first column and row of RAM that show.
    pub offset: (u32, u32),
    /// The rows of the upright picture are columns of RAM.
    pub swaps_axes: bool,
    /// After that, the picture runs against the order of RAM's columns, and of its rows.
    pub mirrors: (bool, bool),
    pub is_bgr: bool,
    pub needs_inversion: bool,
    /// Its maker's voltages, timing and gamma. Each is a command and its parameters.
    pub tuning: &'static [&'static [u8]],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PaperChip {
    Ssd1680,
    Ssd1683,
}

/// How an e-paper glass is bonded to its chip.
#[derive(Debug, Clone, PartialEq)]
pub struct PaperGlass {
    pub chip: PaperChip,
    /// The columns and rows of RAM that show.
    pub ram_size: (u32, u32),
    /// RAM holds the upright picture, turned clockwise by this many quarters.
    pub quarter_turns: u32,
    /// The glass starts at the chip's ninth source line.
    pub skips_eight_sources: bool,
    /// The chip's own memory has a waveform for partial updates of this glass.
    pub has_partial_waveform: bool,
}
