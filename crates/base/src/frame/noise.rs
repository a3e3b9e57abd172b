//! The worst case for a driver: frames that differ in every byte from the one before.

use super::{Abilities, Bitmap, Cells, Code, Dots, Frame, Kind, Pixels, Segments, Tones};

pub fn noise(glass: &Abilities, number: u32) -> Frame {
    let mut random = fastrand::Rng::with_seed(number.into());
    let (width, height, odd) = (glass.size.0 as i32, glass.size.1 as i32, number % 2 == 1);
    match glass.kind {
        Kind::Dots { .. } if glass.tones != Tones::Two => {
            let pixel = |_, _| [0; 3].map(|_| random.u8(..100) + if odd { 155 } else { 0 });
            Frame::Pixels(Pixels::from_fn(width as u32, height as u32, pixel).into())
        }
        Kind::Dots { .. } => {
            // A diagonal line touches every byte, whether the chip's bytes run across or down.
            let bitmap = Bitmap::from_fn(width as u32, height as u32, |x, y| {
                if (x - y) % 8 == 0 { odd } else { random.bool() }
            });
            Frame::Dots(Dots { bitmap, rom_text: None })
        }
        Kind::Cells { .. } => {
            let letter = |_| Code::Rom(random.u8(..26) + if odd { b'a' } else { b'A' });
            Frame::Cells(Cells {
                codes: (0..width * height).map(letter).collect(),
                glyphs: [None; 8],
            })
        }
        Kind::Segments { has_fourteen, .. } => {
            // Segments a and d lie in different nibbles.
            let digit = |_| random.u8(..) & !0x09 | if odd { 0x09 } else { 0 };
            Frame::Segments(Segments {
                digits: (0..width).map(digit).collect(),
                inner: vec![
                    if odd { 0x55 } else { 0x2a };
                    if has_fourteen { width as usize } else { 0 }
                ],
                colon: odd,
                ram: Vec::new(),
            })
        }
    }
}
