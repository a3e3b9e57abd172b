//! Tells an SH1106 from an SSD1306 on I2C. Only the SH1106 can read its RAM back there.

/// Control bytes that each cover one byte: an instruction, or data.
const INSTRUCTION: u8 = 0x80;
const DATA: u8 = 0xc0;
const FIRST_BYTE_OF_RAM: [u8; 6] = [INSTRUCTION, 0xb0, INSTRUCTION, 0x00, INSTRUCTION, 0x10];
/// No bus that is stuck, and no status byte, gives all of these.
const PATTERNS: [u8; 3] = [0xa5, 0x5a, 0x3c];

/// The part's name, or nothing if the bus failed or the answers disagree. `exchange` writes its first
/// argument, and then fills its second. One byte of RAM is overwritten.
pub fn identify(mut exchange: impl FnMut(&[u8], &mut [u8]) -> bool) -> Option<&'static str> {
    let mut echoes = 0;
    for pattern in PATTERNS {
        // The first byte that is read is a dummy.
        let mut read = [0; 2];
        let is_done = exchange(&[&FIRST_BYTE_OF_RAM[..], &[DATA, pattern]].concat(), &mut [])
            && exchange(&[&FIRST_BYTE_OF_RAM[..], &[DATA]].concat(), &mut read);
        if !is_done {
            return None;
        }
        echoes += usize::from(read[1] == pattern);
    }
    match echoes {
        0 => Some("ssd1306"),
        _ => (echoes == PATTERNS.len()).then_some("sh1106"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_answer(answer: fn(u8) -> u8) -> Option<&'static str> {
        let mut ram = 0;
        identify(|written, read| {
            match written {
                [.., 0xc0, byte] => ram = *byte,
                _ => read.copy_from_slice(&[0xff, answer(ram)]),
            }
            true
        })
    }

    #[test]
    fn only_clear_answers_name_a_chip() {
        assert_eq!(with_answer(|ram| ram), Some("sh1106"));
        assert_eq!(with_answer(|_| 0x46), Some("ssd1306"));
        assert_eq!(with_answer(|_| 0xa5), None);
        assert_eq!(identify(|_, read| read.is_empty()), None);
    }
}
