//! The keys of a graphic glass: its selects, its voltage, and how it is bonded.

use base::frame::{Orientation, Tones};
use device::hardware::{Controller, Drive, Module, Selects, Signal};

use super::card;
use super::question::Question;
use super::workbench::{Keys, Workbench, key};
use crate::cli::output::Outcome;

/// A KS0108 with one chip, which these levels of the select lines choose.
fn one_strip(module: &Module, levels: u8) -> Module {
    let mut strip =
        Module { size: (64, 64), orientation: Orientation::default(), ..module.clone() };
    let idle = (module.variant.idle_high >> Signal::Cs1 as u32) as u8;
    strip.variant.controller =
        Controller::Ks0108(Selects { patterns: vec![levels], idle, line_per_chip: false });
    strip.variant.chip_selects = vec![levels];
    strip
}

/// Writes a number through each set of levels, and asks where it lands. Several chips may take one
/// write, which does no harm since nothing is read.
pub fn find_selects(bench: &mut Workbench) -> Outcome {
    let module = bench.module();
    let lines = Signal::SELECTS.iter().filter(|select| module.has(**select)).count() as u32;
    let mut found: Vec<Option<u8>> = vec![None; module.size.0 as usize / 64];
    let mut all_levels = Vec::from_iter(0..1u8 << lines);
    all_levels.sort_by_key(|levels| {
        (
            !module.variant.chip_selects.contains(levels),
            levels.count_ones() != 1,
            lines - levels.count_ones() != 1,
        )
    });
    let (strips, places) = (found.len(), ["none", "several", "1", "2", "3", "4"]);
    for (number, levels) in (1..).zip(all_levels) {
        bench.start(&one_strip(&module, levels), 0, card::dots(card::numbered_strip(number)))?;
        if let Some(strip) = bench
            .choose(&Question::WhichStrip { number, strips }, &places[..2 + strips])?
            .checked_sub(2)
        {
            found[strip].get_or_insert(levels);
        }
        let Some(patterns) = found.iter().copied().collect::<Option<Vec<u8>>>() else { continue };
        let rows = Vec::from_iter(
            patterns.iter().map(|levels| Vec::from_iter((0..lines).map(|line| levels >> line & 1))),
        );
        let named =
            ["active-low", "active-high", "binary"].map(|name| key("select", format!("{name:?}")));
        let fits = |keys: &Keys| {
            bench
                .wiring_with(keys)
                .is_some_and(|wiring| wiring.module.variant.chip_selects == patterns)
        };
        let select = named.into_iter().find(fits).unwrap_or(key("select", format!("{rows:?}")));
        bench.adopt(&select);
        break;
    }
    Ok(())
}

/// The ratio and contrast for about `volts`, with room to adjust the contrast either way.
fn drive_keys(drive: &Drive, volts: f64) -> Keys {
    const MIDDLE_VOLUME: u8 = 32;
    let miss = |found: f64| ((found - volts).abs() * 1e3) as u32;
    let at_ratio = |ratio_step| Drive { ratio_step, ..drive.clone() };
    let allowed = (0..8).map(at_ratio).filter(|drive| drive.volts(0) <= drive.max_volts);
    let drive = allowed.min_by_key(|drive| miss(drive.volts(MIDDLE_VOLUME))).unwrap_or(at_ratio(0));
    let level = (0..=100).min_by_key(|level| miss(drive.volts(drive.volume(*level)))).unwrap_or(0);
    vec![
        ("bias", if drive.bias_seventh { "\"1/7\"" } else { "\"1/9\"" }.into()),
        ("regulation_ratio", format!("{:.1}", 3.0 + f64::from(drive.ratio_step) / 2.0)),
        ("contrast", format!("{{ level = {level} }}")),
    ]
}

/// Halves the range of voltages until the glass is clear, first with its own bias and then with the other.
pub fn find_drive(bench: &mut Workbench, drive: &Drive) -> Outcome {
    /// A liquid crystal stays clear over a wider range than this.
    const FINEST_VOLTS: f64 = 0.2;
    const ANSWERS: [&str; 3] = ["faint", "clear", "dark"];
    if bench.choose(&Question::Contrast, &ANSWERS)? == 1 {
        return Ok(());
    }
    for bias_seventh in [drive.bias_seventh, !drive.bias_seventh] {
        let drive = Drive { bias_seventh, ratio_step: 0, ..drive.clone() };
        let (mut low, mut high) = (drive.volts(0), drive.max_volts);
        while high - low > FINEST_VOLTS {
            let (volts, keys) =
                (f64::midpoint(low, high), drive_keys(&drive, f64::midpoint(low, high)));
            bench.show_card(&keys)?;
            match bench.choose(&Question::Contrast, &ANSWERS)? {
                0 => low = volts,
                1 => {
                    bench.adopt(&keys);
                    return Ok(());
                }
                _ => high = volts,
            }
        }
    }
    bench.say(&format!("No voltage up to max_volts, {} V, gave a clear glass. Raise that only if its datasheet allows.", drive.max_volts))
}

/// Keys that may put the pieces of a picture together. Those that the chip lacks are never tried.
pub fn ways_of_scanning() -> Vec<Keys> {
    let rows = ["alternating", "sequential", "alternating-swapped", "sequential-swapped"];
    let blocks = (0..8).map(|bits| {
        let [transpose, rows, columns] = [1, 2, 4].map(|bit| bits & bit != 0);
        key(
            "matrix",
            format!("{{ transpose = {transpose}, flip_rows = {rows}, flip_columns = {columns} }}"),
        )
    });
    rows.into_iter().map(|rows| key("com_pins", format!("{rows:?}"))).chain(blocks).collect()
}

pub fn find_orientation(bench: &mut Workbench) -> Outcome {
    let keys_for = |how: Orientation| {
        [key("rotate", 90 * how.quarter_turns), key("mirror", how.mirror)].concat()
    };
    bench.show_card(&keys_for(Orientation::default()))?;
    let seen = card::orientations()
        [bench.choose(&Question::WhichF, &["1", "2", "3", "4", "5", "6", "7", "8"])?];
    let undoes_it =
        |how: &Orientation| card::letter_f().oriented(*how).oriented(seen) == card::letter_f();
    bench.adopt(&keys_for(card::orientations().into_iter().find(undoes_it).unwrap_or_default()));
    Ok(())
}

/// The edge that is cut off at the lowest offset is the sign of an offset that is too low.
fn find_offset(bench: &mut Workbench, name: &'static str, is_across: bool) -> Outcome {
    const LARGEST: u32 = 320;
    let offsets = Vec::from_iter(
        (0..=LARGEST)
            .map(|offset| key(name, offset))
            .filter(|keys| bench.wiring_with(keys).is_some()),
    );
    let mut missing_edge = |keys: &Keys| -> Outcome<usize> {
        bench.show_card(keys)?;
        bench.choose(
            &Question::MissingEdge { is_across },
            &if is_across { ["neither", "left", "right"] } else { ["neither", "top", "bottom"] },
        )
    };
    if offsets.len() < 2 || missing_edge(&Keys::new())? == 0 {
        return Ok(());
    }
    let (too_low, mut left) = (missing_edge(&offsets[0])?, &offsets[1..]);
    let mut found = (too_low == 0).then(|| &offsets[0]);
    while found.is_none() && !left.is_empty() {
        let middle = (left.len() - 1) / 2;
        match missing_edge(&left[middle])? {
            0 => found = Some(&left[middle]),
            edge if edge == too_low => left = &left[middle + 1..],
            _ => left = &left[..middle],
        }
    }
    found.into_iter().for_each(|keys| _ = bench.adopt(keys));
    Ok(())
}

pub fn find_offsets(bench: &mut Workbench) -> Outcome {
    let module = bench.module();
    let ram_is_turned = match &module.variant.controller {
        Controller::Tft(glass) => glass.swaps_axes,
        Controller::Ssd168x(glass) => glass.quarter_turns % 2 == 1,
        _ => false,
    };
    let columns_run_across = ram_is_turned == (module.orientation.quarter_turns % 2 == 1);
    find_offset(bench, "column_offset", columns_run_across)?;
    find_offset(bench, "row_offset", !columns_run_across)
}

pub fn find_colors(bench: &mut Workbench) -> Outcome {
    let module = bench.module();
    bench.show_card(&Keys::new())?;
    match &module.variant.controller {
        Controller::Tft(glass) => {
            if bench.choose(&Question::Ground, &["black", "white"])? == 1 {
                bench.adopt(&key("inversion", !glass.needs_inversion));
                bench.show_card(&Keys::new())?;
            }
            if bench.choose(&Question::ColorOfF, &["red", "blue"])? == 1 {
                bench.adopt(&key("bgr", !glass.is_bgr));
            }
        }
        _ if module.variant.tones == Tones::Two && bench.confirm(&Question::SwapsInk)? => {
            bench.adopt(&key("invert", !module.orientation.invert));
        }
        _ => {}
    }
    Ok(())
}
