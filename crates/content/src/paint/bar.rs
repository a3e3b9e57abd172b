//! The one bar, under the bar widget, a menu's slider and LCDproc's bars.

use base::frame::Bitmap;

use super::raster::{LEFT_SIDE, RIGHT_SIDE, Size, blank, frame, share, stack};

#[derive(Clone, Copy)]
pub struct Bar {
    /// From 0 to 1.
    pub fraction: f64,
    pub vertical: bool,
    pub has_outline: bool,
    /// Dots left dark along its sides, so that it does not touch a bar in the next row or column.
    pub clearance: i32,
}

impl Bar {
    pub fn plain(fraction: f64, vertical: bool) -> Self {
        Self { fraction, vertical, has_outline: false, clearance: 0 }
    }

    pub fn dots(self, (width, height): Size) -> Bitmap {
        let (size, top) = if self.vertical {
            ((width - self.clearance, height), 0)
        } else {
            ((width, height - 2 * self.clearance), self.clearance)
        };
        let margin = if self.has_outline { ((size.0.min(size.1) - 1) / 2).min(2) } else { 0 };
        let mut bar = if margin > 0 { frame(size, false) } else { blank(size) };
        let mut filled = bar.area().inset(margin);
        if self.vertical {
            let height = share(self.fraction, filled.height);
            filled.y += filled.height - height;
            filled.height = height;
        } else {
            filled.width = share(self.fraction, filled.width);
        }
        bar.fill(filled, true);
        let mut dots = blank((width, height));
        dots.paste(&bar, 0, top);
        dots
    }

    /// On seven segments, each digit holds two steps across, or three upwards.
    pub fn segments(self, digits: i32) -> Vec<u8> {
        if self.vertical {
            return vec![stack(share(self.fraction, 3)); digits as usize];
        }
        let strokes = share(self.fraction, 2 * digits);
        let digit = |index: i32| match strokes - 2 * index {
            ..=0 => 0,
            1 => LEFT_SIDE,
            2.. => LEFT_SIDE | RIGHT_SIDE,
        };
        (0..digits).map(digit).collect()
    }
}
