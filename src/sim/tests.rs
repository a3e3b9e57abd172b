//! Proof of the models: other drivers' captures, the datasheets' own tables, and each rule broken.

use std::io::Read;

use super::rules::Rule;
use super::*;
use crate::config::Signal::{self, *};
use crate::config::tests::module;
use crate::frame::Bitmap;
use crate::port::{DataLines, Probe};

const KS0108: &str = "controller = 'ks0108'\nreadback = true\npins = { DATA, rs = 1, rw = 7, e = 2, cs = [3, 4, 5], reset = 6 }";
const ST7066U: &str =
    "controller = 'st7066u'\nreadback = true\npins = { DATA, rs = 1, rw = 3, e = 2 }";
const ST7920: &str =
    "controller = 'st7920'\nreadback = true\npins = { DATA, rs = 1, rw = 3, e = 2 }";
const ST7920_SERIAL: &str =
    "controller = 'st7920'\nbus = 'serial'\npins = { clock = 1, data = 2, cs = 3 }";
const ST7567_SERIAL: &str =
    "controller = 'st7567'\npins = { clock = 1, data = 2, rs = 3, cs = 4, reset = 5 }";
const ST7567_6800: &str =
    "controller = 'st7567'\nbus = '6800'\npins = { DATA, rs = 1, e = 2, cs = 3, reset = 4 }";
const ST7567_8080: &str =
    "controller = 'st7567'\nbus = '8080'\npins = { DATA, rs = 1, wr = 2, cs = 3, reset = 4 }";
const HT1621: &str = "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }";

const CAPTURES: [(&str, &str); 9] = [
    ("ks0108.u8g2", KS0108),
    (
        "st7066u-20x4-8bit.rplcd",
        "controller = 'st7066u'\nsize = '20x4'\npins = { DATA, rs = 1, e = 2 }",
    ),
    (
        "st7066u-8x2-4bit.rplcd",
        "controller = 'st7066u'\npins = { data = [4, 5, 6, 7], rs = 1, e = 2 }",
    ),
    ("st7920-parallel.u8g2", ST7920),
    ("st7920-serial.u8g2", ST7920_SERIAL),
    ("st7567-serial.u8g2", ST7567_SERIAL),
    ("st7567-6800.u8g2", ST7567_6800),
    ("st7567-8080.u8g2", ST7567_8080),
    ("ht1621.luma", HT1621),
];

fn capture_file(name: &str) -> std::io::Result<Vec<u8>> {
    std::fs::read(format!("{}/tests/captures/{name}", env!("CARGO_MANIFEST_DIR")))
}

fn capture(name: &str) -> String {
    let mut text = String::new();
    flate2::read::GzDecoder::new(&capture_file(&format!("{name}.vcd.gz")).unwrap()[..])
        .read_to_string(&mut text)
        .unwrap();
    text
}

fn play(keys: &str, vcd: &str, map: &[&str]) -> Result<(Specimen, Nanos), String> {
    replay(
        &module(keys),
        vcd.as_bytes(),
        &ChannelMap::parse(&map.iter().map(ToString::to_string).collect::<Vec<_>>())?,
    )
}

#[test]
fn every_capture_replays_to_its_picture_or_text() {
    for (name, keys) in CAPTURES {
        let (specimen, end) = play(keys, &capture(name), &[]).unwrap();
        assert_eq!(specimen.report().examples, [], "{name}");
        match capture_file(&format!("{name}.pbm")) {
            Ok(picture) => assert_eq!(
                specimen.glass(end).dots(),
                Bitmap::from_pbm(&picture).unwrap(),
                "{name}"
            ),
            Err(_) => assert_eq!(
                specimen.glass(end).text().as_bytes(),
                capture_file(&format!("{name}.txt")).unwrap(),
                "{name}"
            ),
        }
    }
}

#[test]
fn every_capture_is_reported_when_played_200_times_too_fast() {
    for (name, keys) in CAPTURES {
        let (specimen, _) = play(keys, &capture(name).replace("1 ns", "5 ps"), &[]).unwrap();
        assert!(
            specimen.report().examples.iter().any(|breach| breach.rule == Rule::Pulse),
            "{name}"
        );
    }
}

#[test]
fn a_sigrok_export_replays_through_a_channel_map() {
    let (name, keys) = CAPTURES[2];
    let mut vcd = capture(name).replace("\n0", " 0").replace("\n1", " 1");
    for (channel, signal) in ["d7", "d6", "d5", "d4", "rs", "e"].iter().enumerate() {
        vcd = vcd.replace(&format!(" {signal} $end"), &format!(" D{channel} $end"));
    }
    let vcd = format!(
        "META samplerate: 1000000000\n$date today $end\n$version libsigrok 0.5.2 $end\n$comment\n  Acquisition\n$end\n{vcd}"
    );
    let refusal = play(keys, &vcd, &[]).err().unwrap();
    assert!(refusal.contains("lacks d6, d7, rs, e") && refusal.contains("--map"), "{refusal}");
    let (specimen, end) =
        play(keys, &vcd, &["d7=D0", "d6=D1", "d5=D2", "d4=D3", "RS=d4", "e=D5"]).unwrap();
    assert_eq!(specimen.glass(end).text(), "Temp 21C\nDoor: ok\n");
}

#[test]
fn a_damaged_capture_replays_or_is_refused_with_a_mend() {
    let (name, keys) = CAPTURES[2];
    let (whole, mut random, mut refused) =
        (capture(name).into_bytes(), fastrand::Rng::with_seed(2), 0);
    let pieces = [
        "#18446744073709551615\n",
        "#0\n",
        "$end",
        "b101 A\n",
        "xB",
        "r1.5 C ",
        "$var wire 0 ",
        "\u{0}",
        "$timescale 4000000000 s $end",
        "é",
        "$dumpvars ",
        "b B\n",
    ];
    let module = module(keys);
    for _ in 0..3000 {
        let mut bytes = whole[..random.usize(whole.len() / 20..=whole.len())].to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes.splice(at..at + random.usize(..2), pieces[random.usize(..pieces.len())].bytes());
        }
        match replay(&module, &bytes[..], &ChannelMap::default()) {
            Ok((specimen, end)) => assert_eq!(specimen.glass(end).text().chars().count(), 18),
            Err(refusal) => refused += u32::from(refusal.contains("; ")),
        }
    }
    assert!((500..3000).contains(&refused), "{refused}");
}

/// Moves a model's pins by hand.
struct Hand {
    specimen: Specimen,
    pins: Pins,
    now: Nanos,
}

impl Hand {
    fn new(keys: &str) -> Self {
        let module = module(keys);
        let pins = Pins { levels: module.idle_levels(), data_lines: DataLines::Driven };
        let mut hand = Self { specimen: Specimen::new(&module, 0), pins, now: 0 };
        hand.after(1, &[]);
        hand
    }

    fn after(&mut self, wait: Nanos, moves: &[(Signal, u8)]) -> &mut Self {
        self.now += wait;
        self.pins =
            moves.iter().fold(self.pins, |pins, (signal, level)| pins.with(*signal, *level == 1));
        self.specimen.see(self.now, self.pins);
        self
    }

    fn release(&mut self) -> &mut Self {
        self.pins.data_lines = DataLines::Released;
        self.after(SLOW, &[])
    }

    fn sample(&mut self, wait: Nanos) -> u8 {
        self.now += wait;
        self.specimen.answer(self.now, 0) as u8
    }

    fn write(&mut self, rs: u8, bytes: &[u8]) -> &mut Self {
        for byte in bytes {
            self.pins = Pins {
                levels: self.pins.levels & !0xff | u32::from(*byte),
                data_lines: DataLines::Driven,
            };
            self.after(5_000_000, &[(Rs, rs), (Rw, 0)])
                .after(SLOW, &[(E1, 1)])
                .after(SLOW, &[(E1, 0)]);
        }
        self
    }

    fn read(&mut self, wait: Nanos, rs: u8) -> u8 {
        let byte =
            self.release().after(wait, &[(Rs, rs), (Rw, 1)]).after(1000, &[(E1, 1)]).sample(1000);
        self.after(1000, &[(E1, 0)]);
        byte
    }

    /// Clocks in the ones and zeros of a string, between a select and a deselect of an active-low line.
    fn frame(&mut self, bits: &str) -> &mut Self {
        self.after(SLOW, &[(Cs1, 0)]).bits(bits).after(SLOW, &[(Cs1, 1)])
    }

    fn bits(&mut self, bits: &str) -> &mut Self {
        bits.bytes().filter(|bit| *bit != b' ').fold(self, |hand, bit| {
            hand.after(SLOW, &[(Clock, 0), (Data, bit - b'0')]).after(SLOW, &[(Clock, 1)])
        })
    }

    fn rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> =
            self.specimen.report().examples.iter().map(|breach| breach.rule).collect();
        rules.dedup();
        rules
    }

    fn text(&self) -> String {
        self.specimen.glass(self.now).text()
    }
}

/// Longer than any strobe or clock time, and shorter than any instruction.
const SLOW: Nanos = 4_000;

/// A script breaks `rule` and no other with one nanosecond less than `limit`, and none with `limit`.
fn holds_to(keys: &str, rule: Rule, limit: Nanos, script: impl Fn(&mut Hand, Nanos) -> &mut Hand) {
    assert_eq!(script(&mut Hand::new(keys), limit).rules(), [], "{rule:?} at {limit}");
    assert_eq!(script(&mut Hand::new(keys), limit - 1).rules(), [rule], "under {limit}");
}

#[test]
fn each_parallel_time_is_held_to_the_nanosecond() {
    // Width, cycle, data set-up, data hold, address hold and execution.
    for (keys, [width, cycle, setup, hold, address_hold, busy]) in [
        (KS0108, [450, 1000, 200, 10, 10, 12_000]),
        (ST7066U, [140, 1200, 40, 10, 10, 39_000]),
        (ST7920, [140, 1200, 40, 20, 20, 72_000]),
    ] {
        fn rise(hand: &mut Hand) -> &mut Hand {
            hand.after(SLOW, &[(Cs1, 0)]).after(SLOW, &[(E1, 1)])
        }
        holds_to(keys, Rule::Pulse, width, |hand, time| rise(hand).after(time, &[(E1, 0)]));
        holds_to(keys, Rule::Cycle, cycle, |hand, time| {
            rise(hand).after(450, &[(E1, 0)]).after(time - 450, &[(E1, 1)])
        });
        holds_to(keys, Rule::SetUp, setup, |hand, time| {
            rise(hand).after(SLOW, &[(D7, 1)]).after(time, &[(E1, 0)])
        });
        holds_to(keys, Rule::Hold, hold, |hand, time| {
            rise(hand).after(SLOW, &[(E1, 0)]).after(time, &[(D7, 1)])
        });
        holds_to(keys, Rule::Hold, address_hold, |hand, time| {
            rise(hand).after(SLOW, &[(E1, 0)]).after(time, &[(Rs, 1)])
        });
        holds_to(keys, Rule::WriteWhileBusy, busy, |hand, time| {
            rise(hand)
                .after(SLOW, &[(E1, 0)])
                .after(SLOW, &[(E1, 1)])
                .after(time - SLOW, &[(E1, 0)])
        });
    }
    holds_to(KS0108, Rule::SetUp, 140, |hand, time| {
        hand.after(SLOW, &[(Cs1, 0)]).after(time, &[(E1, 1)])
    });
    holds_to(KS0108, Rule::Pulse, 1000, |hand, time| {
        hand.after(SLOW, &[(Reset, 0)]).after(time, &[(Reset, 1)])
    });
    holds_to(ST7567_8080, Rule::Pulse, 80, |hand, time| {
        hand.after(SLOW, &[(Cs1, 0)]).after(SLOW, &[(Wr, 0)]).after(time, &[(Wr, 1)])
    });
    holds_to(KS0108, Rule::EarlyRead, 320, |hand, time| {
        hand.release().after(SLOW, &[(Cs1, 0), (Rw, 1)]).after(SLOW, &[(E1, 1)]).sample(time);
        hand
    });
    holds_to(ST7066U, Rule::EarlyRead, 80_000, |hand, time| {
        hand.write(0, &[0x06]).read(time - SLOW - 2000, 0);
        hand
    });
}

#[test]
fn each_serial_time_is_held_to_the_nanosecond() {
    fn low(hand: &mut Hand) -> &mut Hand {
        hand.after(SLOW, &[(Cs1, 0)]).after(SLOW, &[(Clock, 0)])
    }
    holds_to(HT1621, Rule::Pulse, 3340, |hand, time| low(hand).after(time, &[(Clock, 1)]));
    holds_to(HT1621, Rule::Pulse, 3340, |hand, time| {
        low(hand).after(SLOW, &[(Clock, 1)]).after(time, &[(Clock, 0)])
    });
    holds_to(HT1621, Rule::SetUp, 120, |hand, time| {
        low(hand).after(SLOW, &[(Data, 1)]).after(time, &[(Clock, 1)])
    });
    holds_to(HT1621, Rule::Hold, 120, |hand, time| {
        low(hand).after(SLOW, &[(Clock, 1)]).after(time, &[(Data, 1)])
    });
    holds_to(HT1621, Rule::Hold, 100, |hand, time| {
        low(hand).after(SLOW, &[(Clock, 1)]).after(time, &[(Cs1, 1)])
    });
    holds_to(HT1621, Rule::Pulse, 250, |hand, time| hand.frame("1").after(time, &[(Cs1, 0)]));
    holds_to(ST7567_SERIAL, Rule::SetUp, 20, |hand, time| {
        hand.after(SLOW, &[(Cs1, 0)]).after(time, &[(Clock, 1)])
    });
    holds_to(ST7920_SERIAL, Rule::Pulse, 200, |hand, time| {
        hand.after(SLOW, &[(Cs1, 1)]).bits("1").after(time, &[(Clock, 0)])
    });
}

#[test]
fn each_rule_without_a_time_is_reported() {
    let chosen = |keys| {
        let mut hand = Hand::new(keys);
        hand.after(SLOW, &[(Cs1, 0)]);
        hand
    };
    assert_eq!(chosen(KS0108).after(SLOW, &[(Rs, 1), (E1, 1)]).rules(), [Rule::SameCall]);
    assert_eq!(
        chosen(KS0108).after(SLOW, &[(E1, 1)]).after(SLOW, &[(D0, 1), (E1, 0)]).rules(),
        [Rule::SameCall]
    );
    assert_eq!(chosen(KS0108).after(SLOW, &[(E1, 1), (D0, 1)]).after(SLOW, &[(E1, 0)]).rules(), []);
    assert_eq!(
        chosen(KS0108).after(SLOW, &[(E1, 1)]).after(SLOW, &[(Rs, 1)]).rules(),
        [Rule::Hold]
    );
    assert_eq!(
        chosen(ST7567_SERIAL).after(SLOW, &[(Data, 1), (Clock, 1)]).rules(),
        [Rule::SameCall]
    );
    assert_eq!(
        chosen(KS0108).after(SLOW, &[(Rw, 1)]).after(SLOW, &[(E1, 1)]).rules(),
        [Rule::BothDriving]
    );
    assert_eq!(
        chosen(KS0108).release().after(SLOW, &[(Rw, 1), (Cs2, 0)]).after(SLOW, &[(E1, 1)]).rules(),
        [Rule::BothDriving]
    );
    let write_only = KS0108.replace("true", "false");
    assert_eq!(
        Hand::new(&write_only).release().after(SLOW, &[(Rw, 1)]).after(SLOW, &[(E1, 1)]).rules(),
        [Rule::ReadWithoutReadback]
    );
    assert_eq!(Hand::new(HT1621).frame("100 11100000 0").rules(), [Rule::Forbidden]);
    assert_eq!(Hand::new(ST7567_SERIAL).frame("11111110").rules(), [Rule::Forbidden]);
}

#[test]
fn a_report_gives_the_rule_time_measure_and_requirement() {
    let mut hand = Hand::new(ST7066U);
    hand.after(999, &[(E1, 1)]).after(100, &[(E1, 0)]);
    assert_eq!(
        hand.specimen.findings(),
        ["broken rule: pulse at 1100 ns: strobe width: measured 100 ns, required 140 ns"]
    );
}

#[test]
fn chips_answer_reads_as_their_datasheets_say() {
    let mut ks0108 = Hand::new(KS0108);
    assert_eq!(ks0108.after(SLOW, &[(Cs1, 0)]).read(SLOW, 0), 0x20, "off");
    assert_eq!(ks0108.write(0, &[0x3f]).read(1, 0), 0x80, "on and busy");
    ks0108.write(0, &[0xb8, 0x40]).write(1, &[0x12, 0x34]).write(0, &[0x40]);
    assert_eq!([0; 3].map(|_| ks0108.read(20_000, 1))[1..], [0x12, 0x34], "after a dummy read");

    let mut st7066u = Hand::new(ST7066U);
    assert_eq!(
        st7066u.write(0, &[0x38, 0xa7]).write(1, b"AB").read(100_000, 0),
        0x41,
        "line 1 runs on into line 2"
    );
    assert_eq!(st7066u.write(0, &[0xc0]).read(100_000, 1), b'B', "with no dummy read");
    assert_eq!(st7066u.write(0, &[0x01]).read(1_400_000, 0), 0x80);
    assert_eq!([ks0108.rules(), st7066u.rules()], [[], []]);
}

#[test]
fn the_st7920_changes_one_function_at_a_time_and_toggles_its_reverse_line() {
    let mut hand = Hand::new(ST7920);
    let lit = |hand: &mut Hand| hand.text().matches('#').count();
    assert_eq!(lit(hand.write(0, &[0x30, 0x01, 0x0c, 0x36])), 0, "RE is set, and G is not yet");
    assert_eq!(lit(hand.write(0, &[0x04])), 2 * 16 * 128, "rows 1 and 3 together");
    assert!(hand.specimen.lasting_harm().is_some());
    assert_eq!(lit(hand.write(0, &[0x04])), 0);
    assert!(lit(hand.write(0, &[0x36])) > 3000, "a clear leaves the picture's RAM as it was");
}

/// The example program writes one pair of nibbles a digit, and the pair reversed for the right half.
#[test]
fn the_ht1621_datasheets_digit_tables_read_as_those_digits() {
    let shown = |left: u8, right: u8| {
        let mut hand = Hand::new(HT1621);
        hand.frame("100 111000110 000110000 000000010 001010010 000000110");
        let nibbles = [[left, right].repeat(4), [right, left].repeat(4), vec![0]].concat();
        for (address, nibble) in nibbles.iter().enumerate() {
            hand.frame(&format!("101 {address:06b} {:04b}", nibble.reverse_bits() >> 4));
        }
        assert_eq!(hand.rules(), []);
        hand.text()
    };
    let tables = [
        ('0', 0xd, 7),
        ('2', 0xe, 3),
        ('3', 0xa, 7),
        ('4', 3, 6),
        ('5', 0xb, 5),
        ('6', 0xf, 5),
        ('7', 0, 7),
        ('8', 0xf, 7),
        ('9', 0xb, 7),
    ];
    for (digit, left, right) in tables {
        assert_eq!(shown(left, right).trim(), digit.to_string().repeat(8));
    }
    // The sheet's "1" lights the left strokes, F and E.
    assert_eq!([shown(5, 0), shown(0, 6)], ["IIIIIIII\n", "11111111\n"]);
}
