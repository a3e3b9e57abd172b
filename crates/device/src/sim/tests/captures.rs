use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::property::for_all;

const CAPTURES: [(&str, &str); 11] = [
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
    ("ht1621-6digit.valerionew", "board = 'pdc-6x1'"),
    WITH_READS,
];

const WITH_READS: (&str, &str) = (
    "st7066u-16x2-4bit-read.duinowitchery",
    "controller = 'st7066u'\nsize = '16x2'\npins = { data = [4, 5, 6, 7], rs = 1, rw = 3, e = 2 }",
);

pub fn capture_file(name: &str) -> std::io::Result<Vec<u8>> {
    std::fs::read(format!("{}/../../tests/captures/{name}", env!("CARGO_MANIFEST_DIR")))
}

fn capture(name: &str) -> String {
    unpacked(&format!("{name}.vcd"))
}

pub fn unpacked(name: &str) -> String {
    let mut text = String::new();
    flate2::read::GzDecoder::new(&capture_file(&format!("{name}.gz")).unwrap()[..])
        .read_to_string(&mut text)
        .unwrap();
    text
}

fn play(keys: &str, vcd: &str, map: &[&str]) -> Result<(SimulatedModule, Nanos), String> {
    replay(
        &module(keys),
        vcd.as_bytes(),
        &ChannelMap::parse(&map.iter().map(ToString::to_string).collect::<Vec<_>>())?,
    )
    .map(|played| (played.model, played.end))
}

#[test]
fn every_capture_replays_to_its_picture_or_text() {
    for (name, keys) in CAPTURES {
        let (model, end) = play(keys, &capture(name), &[]).unwrap();
        assert_eq!(model.report().examples, [], "{name}");
        match capture_file(&format!("{name}.pbm")) {
            Ok(picture) => {
                assert_eq!(model.glass(end).dots(), Bitmap::from_pbm(&picture).unwrap(), "{name}")
            }
            Err(_) => assert_eq!(
                model.glass(end).text().as_bytes(),
                capture_file(&format!("{name}.txt")).unwrap(),
                "{name}"
            ),
        }
    }
}

#[test]
fn the_six_digit_boards_own_driver_lights_two_bars_of_its_battery() {
    let (model, end) =
        play("board = 'pdc-6x1'", &capture("ht1621-6digit.valerionew"), &[]).unwrap();
    let base::frame::Glass::Segments { extras, .. } = model.glass(end) else { unreachable!() };
    let lit: Vec<String> =
        extras.into_iter().filter(|extra| extra.1).map(|extra| extra.0).collect();
    assert_eq!(lit, ["battery-1", "battery-2"]);
}

#[test]
fn every_capture_is_reported_when_played_200_times_too_fast() {
    for (name, keys) in CAPTURES {
        let (model, _) = play(keys, &capture(name).replace("1 ns", "5 ps"), &[]).unwrap();
        assert!(
            model.report().examples.iter().any(|violation| violation.rule == Rule::Pulse),
            "{name}"
        );
    }
}

/// One read strobe of the capture with reads.
struct ReadStrobe {
    /// The line of the file on which E falls.
    end: usize,
    /// RS, R/W, E and D4 to D7, which that file calls A to G.
    levels: [bool; 7],
}

fn read_strobes(lines: &[&str]) -> Vec<ReadStrobe> {
    let (mut levels, mut strobes) = ([false; 7], Vec::new());
    for (end, line) in lines.iter().enumerate() {
        if let [level @ (b'0' | b'1'), code @ b'A'..=b'G'] = line.as_bytes() {
            strobes.extend(
                (*line == "0C" && levels[1] && levels[2]).then_some(ReadStrobe { end, levels }),
            );
            levels[usize::from(code - b'A')] = *level == b'1';
        }
    }
    strobes
}

#[test]
fn a_capture_fails_once_any_promised_bit_of_a_read_is_changed() {
    let (vcd, mut changed) = (capture(WITH_READS.0), 0);
    let lines: Vec<&str> = vcd.lines().collect();
    let rules_with_flipped = |strobe: &ReadStrobe, signal: usize| -> Vec<Rule> {
        let (code, level) = (char::from(b'A' + signal as u8), u8::from(strobe.levels[signal]));
        let time: Nanos = lines[strobe.end - 1][1..].parse().unwrap();
        let flip = format!(
            "#{}\n{}{code}\n#{time}\n0C\n#{}\n{level}{code}",
            time - 100,
            level ^ 1,
            time + 100
        );
        let edited =
            [&lines[..strobe.end - 1], &[flip.as_str()], &lines[strobe.end + 1..]].concat();
        let (model, _) = play(WITH_READS.1, &(edited.join("\n") + "\n"), &[]).unwrap();
        model.report().examples.iter().map(|violation| violation.rule).collect()
    };
    let strobes = read_strobes(&lines);
    for (index, byte) in strobes.chunks(2).enumerate() {
        let is_status = !byte[0].levels[0];
        if is_status && byte[0].levels[6] {
            // Only the flag means anything, and its last high may as well have been a low.
            let stays_busy = strobes[2 * index + 2].levels[6];
            assert_eq!(rules_with_flipped(&byte[0], 6).contains(&Rule::WrongRead), stays_busy);
            continue;
        }
        for (half, signal) in (0..2).flat_map(|half| (3..7).map(move |signal| (half, signal))) {
            if !(is_status && (half, signal) == (0, 6)) {
                assert_eq!(
                    rules_with_flipped(&byte[half], signal),
                    [Rule::WrongRead],
                    "read {index}"
                );
                changed += 1;
            }
        }
    }
    assert!(changed > 150, "{changed}");
}

#[test]
fn numbered_channels_after_a_preamble_replay_through_a_channel_map() {
    let (name, keys) = CAPTURES[2];
    let mut vcd = capture(name).replace("\n0", " 0").replace("\n1", " 1");
    for (channel, signal) in ["d7", "d6", "d5", "d4", "rs", "e"].iter().enumerate() {
        vcd = vcd.replace(&format!(" {signal} $end"), &format!(" D{channel} $end"));
    }
    let vcd = format!(
        "META samplerate: 1000000000\n$date today $end\n$version libsigrok 0.5.2 $end\n$comment\n  Acquisition\n$end\n{vcd}"
    );
    let error = play(keys, &vcd, &[]).err().unwrap();
    assert!(error.contains("lacks d6, d7, rs, e") && error.contains("--map"), "{error}");
    let (model, end) =
        play(keys, &vcd, &["d7=D0", "d6=D1", "d5=D2", "d4=D3", "RS=d4", "e=D5"]).unwrap();
    assert_eq!(model.glass(end).text(), "Temp 21C\nDoor: ok\n");
}

#[test]
fn a_damaged_capture_replays_or_is_refused_with_a_fix() {
    let (name, keys) = CAPTURES[2];
    let (whole, mut refused) = (capture(name).into_bytes(), 0);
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
    let edits = vec((any::<Index>(), 0..2usize, select(pieces.to_vec())), 1..4);
    for_all(3000, (whole.len() / 20..=whole.len(), edits), |(length, edits)| {
        let mut bytes = whole[..length].to_vec();
        for (place, replaced, piece) in edits {
            let at = place.index(bytes.len());
            bytes.splice(at..at + replaced, piece.bytes());
        }
        match replay(&module, &bytes[..], &ChannelMap::default()) {
            Ok(Replayed { model, end, .. }) => {
                assert_eq!(model.glass(end).text().chars().count(), 18)
            }
            Err(error) => refused += u32::from(error.contains("; ")),
        }
    });
    assert!((500..3000).contains(&refused), "{refused}");
}
