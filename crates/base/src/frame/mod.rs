//! What a glass can show: dots, pixels, cells or segments, and the modes that act on them.

mod abilities;
mod accents;
mod area;
mod bitmap;
mod color;
mod content;
pub mod font;
mod glass;
mod modes;
mod noise;
mod paper;
mod pixels;
mod segments;
mod symbols;

pub use abilities::{
    Abilities, CharacterRom, ChineseRom, ChipFeatures, Description, Dimming, GlyphFormat, Kind,
    LightAbilities, Night, RamBit, Tones,
};
pub use area::Area;
pub use bitmap::{Bitmap, Orientation};
pub use color::Color;
pub use content::{CELL_WIDTH, Cells, Code, Dots, Frame, Pattern, RomText, Target};
pub use font::Font;
pub use glass::{Glass, GlassColors, Technology};
pub use modes::{Cursor, Modes, Timer};
pub use noise::noise;
pub use paper::{Cue, PaperPace, Urgency};
pub use pixels::{Coverage, Pixels, Rgb};
pub use segments::{Segments, digit_shapes};
pub use symbols::{ANY_EMOJI, ELLIPSIS, SYMBOLS, Symbol};
