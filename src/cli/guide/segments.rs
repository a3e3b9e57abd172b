//! An HT1621's glass, one segment at a time.

use base::frame::{Frame, Orientation, RamBit, Segments};
use device::hardware::{Controller, Module};

use super::question::Question;
use super::workbench::{Keys, Workbench, key};
use crate::cli::output::Outcome;

const ADDRESSES: u8 = 32;
const COMMONS: u8 = 4;
const SEGMENT_KEYS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "point"];
const LEGEND: &str = "Each segment will now light by itself. Count the digits from 1 at the left, and name their segments so:

     aaa
    f   b
     ggg
    e   c
     ddd  p";

#[derive(PartialEq)]
enum Segment {
    /// The digit counts from 0, and the part is a place in `SEGMENT_KEYS`.
    Of {
        digit: usize,
        part: usize,
    },
    Colon,
    Extra(String),
}

/// `Some(None)` is the answer that nothing is lit.
fn understand(answer: &str) -> Option<Option<Segment>> {
    let is_a_name = answer.len() > 1
        && answer.starts_with(|c: char| c.is_ascii_lowercase())
        && answer.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    Some(match answer {
        "" | "n" | "no" | "none" => None,
        ":" => Some(Segment::Colon),
        name if is_a_name => Some(Segment::Extra(name.into())),
        _ => {
            let (digit, part) = answer.split_at_checked(answer.len() - 1)?;
            let digit = digit
                .trim()
                .parse()
                .ok()
                .filter(|digit| (1..=usize::from(ADDRESSES)).contains(digit))?;
            Some(Segment::Of { digit: digit - 1, part: "abcdefgp".find(part)? })
        }
    })
}

fn lit(address: u8, nibble: u8) -> Frame {
    let mut ram = vec![0; ADDRESSES.into()];
    ram[usize::from(address)] = nibble;
    Frame::Segments(Segments { ram, ..Segments::default() })
}

fn ask_for_each(bench: &mut Workbench) -> Outcome<Vec<(Segment, RamBit)>> {
    let mut found: Vec<(Segment, RamBit)> = Vec::new();
    for address in 0..ADDRESSES {
        bench.draw(lit(address, 0x0f))?;
        if !bench.confirm(&Question::AnySegment)? {
            continue;
        }
        for bit in 0..COMMONS {
            bench.draw(lit(address, 1 << bit))?;
            let Some(segment) = bench.ask(&Question::WhichSegment, understand)? else { continue };
            if matches!(segment, Segment::Of { .. }) && found.iter().any(|known| known.0 == segment)
            {
                bench.say(
                    "That one has been named before. Both will be asked for again at the end.",
                )?;
            }
            found.push((segment, (address, bit)));
        }
    }
    // One slip of the finger must not cost all the answers.
    while let Some(twice) = found.iter().position(|(segment, bit)| {
        matches!(segment, Segment::Of { .. })
            && found.iter().any(|other| other.0 == *segment && other.1 != *bit)
    }) {
        let (segment, first) = found.remove(twice);
        let others =
            Vec::from_iter(found.extract_if(.., |other| other.0 == segment).map(|other| other.1));
        for (address, bit) in std::iter::once(first).chain(others) {
            bench.draw(lit(address, 1 << bit))?;
            found.extend(
                bench
                    .ask(&Question::WhichSegment, understand)?
                    .map(|segment| (segment, (address, bit))),
            );
        }
    }
    Ok(found)
}

/// The `glass` table and the number of its digits. The error names a segment that is missing.
fn glass_table(found: &[(Segment, RamBit)], more: &str) -> Result<(String, usize), String> {
    let bits_of = |wanted: &Segment| {
        let bits = found.iter().filter(|(segment, _)| segment == wanted);
        Vec::from_iter(bits.map(|(_, (address, bit))| format!("[{address}, {bit}]")))
    };
    let last_digit = |(segment, _): &(Segment, _)| {
        if let Segment::Of { digit, .. } = segment { *digit } else { 0 }
    };
    let count = found.iter().map(last_digit).max().unwrap_or(0) + 1;
    let mut table = "{ digits = [\n".to_owned();
    for digit in 0..count {
        let part = |(part, name): (usize, &&str)| match bits_of(&Segment::Of { digit, part }).pop()
        {
            None if *name == "point" => None,
            bit => {
                Some(bit.map(|bit| format!("{name} = {bit}")).ok_or(format!("{}{name}", digit + 1)))
            }
        };
        let parts: Vec<String> =
            SEGMENT_KEYS.iter().enumerate().filter_map(part).collect::<Result<_, _>>()?;
        table += &format!("  {{ {} }},\n", parts.join(", "));
    }
    table += "]";
    if let colon @ [_, ..] = &bits_of(&Segment::Colon)[..] {
        table += &format!(", colon = [{}]", colon.join(", "));
    }
    let extra = |(segment, _): &(Segment, _)| match segment {
        Segment::Extra(name) => Some(format!("{name} = [{}]", bits_of(segment).join(", "))),
        _ => None,
    };
    let extras =
        Vec::from_iter(found.iter().filter_map(extra).collect::<std::collections::BTreeSet<_>>());
    if !extras.is_empty() {
        table += &format!(", extras = {{ {} }}", extras.join(", "));
    }
    Ok((format!("{table}{more} }}"), count))
}

pub fn find_glass(bench: &mut Workbench) -> Outcome {
    let mut module = Module { orientation: Orientation::default(), ..(*bench.module()).clone() };
    let Controller::Ht1621(glass) = &mut module.variant.controller else { return Ok(()) };
    let mut more = if glass.bias_third { String::new() } else { ", bias = \"1/2\"".into() };
    glass.commons = COMMONS;
    bench.say(LEGEND)?;
    bench.start(&module, 0, lit(0, 0))?;
    let found = ask_for_each(bench)?;
    if let commons @ ..COMMONS =
        found.iter().map(|(_, (_, bit))| bit + 1).max().unwrap_or(COMMONS).max(2)
    {
        more += &format!(", commons = {commons}");
    }
    let colon_bit =
        found.iter().find(|(segment, _)| *segment == Segment::Colon).map(|colon| colon.1);
    if let (Some((address, bit)), Ok((_, digits @ 2..))) = (colon_bit, glass_table(&found, "")) {
        bench.draw(lit(address, 1 << bit))?;
        let after = bench.ask(&Question::DigitsBeforeColon, |answer| {
            answer.parse::<usize>().ok().filter(|after| (1..digits).contains(after))
        })?;
        more += &format!(", colon_after = {after}");
    }
    match glass_table(&found, &more) {
        Ok((table, digits)) => {
            let keys: Keys = [key("size", format!("\"{digits}x1\"")), key("rotate", 0), key("glass", table)].concat();
            bench.adopt(&keys);
            Ok(())
        }
        Err(missing) => bench.say(&format!("Segment {missing} never lit, so no glass table can be written. Check that the glass sits firmly on its board.")),
    }
}
