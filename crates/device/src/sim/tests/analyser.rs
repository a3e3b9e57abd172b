//! Small captures of the kinds that logic analysers make of real modules.

use super::*;

/// Each change takes one step of its timescale.
struct Capture {
    text: String,
    channels: Vec<&'static str>,
    time: u64,
}

impl Capture {
    fn new(timescale: &str, channels: &'static str, levels: &str) -> Self {
        let channels = Vec::from_iter(channels.split(' '));
        let declared = (b'a'..)
            .zip(&channels)
            .map(|(code, name)| format!("$var wire 1 {} {name} $end\n", char::from(code)));
        let text = format!(
            "$timescale {timescale} $end\n{}$enddefinitions $end\n#0\n",
            String::from_iter(declared)
        );
        let mut capture = Self { text, channels: channels.clone(), time: 0 };
        channels
            .iter()
            .zip(levels.chars())
            .for_each(|(name, level)| capture.also(name, level == '1'));
        capture
    }

    fn also(&mut self, channel: &str, level: bool) {
        let code = b'a' + self.channels.iter().position(|name| *name == channel).unwrap() as u8;
        self.text += &format!("{}{}\n", u8::from(level), char::from(code));
    }

    fn set(&mut self, channel: &str, level: bool) {
        self.time += 1;
        self.text += &format!("#{}\n", self.time);
        self.also(channel, level);
    }

    fn shift(&mut self, [data, clock]: [&str; 2], bits: u32, count: u32) {
        for bit in (0..count).rev() {
            self.set(data, bits >> bit & 1 == 1);
            self.set(clock, true);
            self.set(clock, false);
        }
    }

    fn i2c(&mut self, address: u8, bytes: &[u8], is_acknowledged: bool) {
        self.set("SDA", false);
        self.set("SCL", false);
        for byte in [address << 1].iter().chain(bytes) {
            self.shift(["SDA", "SCL"], u32::from(*byte) << 1 | u32::from(!is_acknowledged), 9);
        }
        [("SDA", false), ("SCL", true), ("SDA", true)]
            .into_iter()
            .for_each(|(line, level)| self.set(line, level));
    }

    fn nibble(&mut self, nibble: u8, rest: u64) {
        (0..4).for_each(|bit| self.set(["D4", "D5", "D6", "D7"][bit], nibble >> bit & 1 == 1));
        self.set("E", true);
        self.set("E", false);
        self.time += rest;
    }

    fn play(&self, keys: &str) -> Result<Replayed, String> {
        replay(&module(keys), self.text.as_bytes(), &ChannelMap::default())
    }

    fn sound_glass(&self, keys: &str) -> base::frame::Glass {
        let Replayed { model, end, doubt } = self.play(keys).unwrap();
        assert_eq!((&model.report().examples[..], doubt), (&[][..], None));
        model.glass(end)
    }
}

#[test]
fn an_oled_on_i2c_plays_after_a_scan_with_page_addresses_in_horizontal_mode() {
    let mut capture = Capture::new("1 us", "SCL SDA", "11");
    capture.i2c(0x3b, &[], false);
    capture.i2c(0x3c, &[0x00, 0x20, 0x00, 0xa1, 0xc8, 0x8d, 0x14, 0xaf, 0xb0, 0x00, 0x10], true);
    capture.i2c(0x3c, &[&[0x40, 0x01][..], &[0; 1023]].concat(), true);
    assert_eq!(
        capture.sound_glass("controller = 'ssd1306'").dots(),
        Bitmap::from_fn(128, 64, |x, y| (x, y) == (0, 0))
    );
    let refusal = capture.play("controller = 'ssd1306'\naddress = 0x3d").err().unwrap();
    assert!(refusal.contains("set address = 0x3c"), "{refusal}");
}

#[test]
fn a_backpack_on_i2c_plays() {
    let mut capture = Capture::new("1 us", "SDA SCL", "11");
    for (nibble, rs) in [3, 3, 3, 2, 2, 8, 0, 0xc, 0, 1]
        .map(|nibble| (nibble, 0))
        .into_iter()
        .chain([(4, 1), (1, 1)])
    {
        let levels = nibble << 4 | rs;
        capture.i2c(0x27, &[levels, levels | 4, levels], true);
        capture.time += 5000;
    }
    assert_eq!(capture.sound_glass("board = 'pcf8574'").text().trim(), "A");
}

#[test]
fn a_select_that_is_low_at_the_start_is_no_fault_and_a_short_message_is() {
    let mut capture = Capture::new("1 us", "MISO CS# MOSI CLK", "1000");
    capture.set("CS#", true);
    let send = |capture: &mut Capture, bits, count| {
        capture.set("CS#", false);
        capture.shift(["MOSI", "CLK"], bits, count);
        capture.set("CS#", true);
    };
    send(&mut capture, 0x0c01, 16);
    capture.sound_glass("board = 'max7219-digits'");
    send(&mut capture, 0x0c, 8);
    assert_eq!(capture.play("board = 'max7219-digits'").unwrap().model.report().count, 1);
}

const FOUR_WIRES: &str = "controller = 'st7920'\npins = { data = [4, 5, 6, 7], rs = 1, e = 2 }";

#[test]
fn the_usual_four_bit_starts_of_an_st7920_are_no_fault() {
    let of_arduino = [(3, 4500), (3, 4500), (3, 150), (2, 100), (2, 0), (8, 100)];
    let of_the_datasheet = [(2, 0), (0, 100), (2, 0), (0, 100)];
    for start in [&of_arduino[..], &of_the_datasheet] {
        let mut capture = Capture::new("1 us", "RS E D4 D5 D6 D7", "000000");
        start
            .iter()
            .chain(&[(0, 0), (0xc, 100), (0, 0), (1, 2000)])
            .for_each(|(nibble, rest)| capture.nibble(*nibble, *rest));
        assert!(capture.sound_glass(FOUR_WIRES).dots().is_blank());
        capture.set("RS", true);
        [4, 1].into_iter().for_each(|nibble| capture.nibble(nibble, 0));
        assert_eq!(capture.sound_glass(FOUR_WIRES).dots().ink().right() / 8, 0);
        assert!(!capture.sound_glass(FOUR_WIRES).dots().is_blank());
    }
}

#[test]
fn edges_that_share_a_sample_are_blamed_on_a_low_rate_and_not_on_a_high_one() {
    for (timescale, doubt) in [("10 us", Some("100 kHz")), ("100 ns", None)] {
        let mut capture = Capture::new(timescale, "RS E D4 D5 D6 D7", "000000");
        capture.set("E", true);
        capture.also("RS", true);
        let played = capture.play(FOUR_WIRES).unwrap();
        assert_eq!(played.model.report().examples[0].rule, Rule::SameCall);
        assert_eq!(played.doubt.is_some(), doubt.is_some());
        assert!(played.doubt.unwrap_or_default().contains(doubt.unwrap_or_default()));
    }
}
