//! The makers' drivers against the e-paper model, and each way to harm the glass.

use super::captures::capture_file;
use super::colour_logs::as_log;
use super::log_player::play_log_with_seed;
use super::*;

const WAVEFORM: &str = "a waveform or voltage that is not the chip's own";
const BOOSTER: &str = "the booster is left on";
const GHOST: &str = "the old RAM is not what the glass shows, which leaves a ghost";
const AWAKE: &str = "the chip was left awake after an update";

/// The glass, and what was reported. The seeds 0 to 2 give the three habits of the RAMs.
fn played(
    keys: &str,
    log: impl Fn(&crate::hardware::Module) -> String,
    seed: u64,
) -> (Bitmap, Vec<&'static str>, Vec<String>) {
    let module = module(keys);
    let model = play_log_with_seed(module.clone(), &(log(&module) + "end\n"), (1, false), "", seed);
    let model = model.lock();
    let mut faults = Vec::from_iter(model.report().examples.iter().map(|violation| violation.what));
    faults.sort();
    faults.dedup();
    (model.glass(Nanos::MAX).dots(), faults, model.notes())
}

fn picture(board: &str) -> Bitmap {
    let asked = image::load_from_memory(&capture_file(&format!("colour/{board}.png")).unwrap())
        .unwrap()
        .into_luma8();
    Bitmap::from_fn(asked.width(), asked.height(), |x, y| {
        asked.get_pixel(x as u32, y as u32)[0] < 128
    })
}

#[test]
fn each_makers_recording_gives_its_picture_and_a_ghost_where_it_counts_on_the_chip() {
    for (name, harms) in [
        ("waveshare-epaper-2in13-v4.epd2in13_V4", &[AWAKE][..]),
        ("waveshare-epaper-2in7-v2.epd2in7_V2", &[AWAKE]),
        ("waveshare-epaper-2in9-v2.epd2in9_V2", &[WAVEFORM, BOOSTER, AWAKE]),
        ("waveshare-epaper-4in2-v2.epd4in2_V2", &[AWAKE]),
        ("adafruit-eink-bonnet.adafruit", &[WAVEFORM, BOOSTER, AWAKE]),
    ] {
        let board = name.split('.').next().unwrap();
        for seed in 0..3 {
            let (glass, faults, _) =
                played(&format!("board = '{board}'"), |module| as_log(name, module), seed);
            // Waveshare writes only the new RAM for a partial update. A chip that keeps its old RAM then
            // leaves the 1,200 dots that only the second of the three pictures changes.
            let has_ghost = seed == 0 && board.starts_with("waveshare");
            let wanted = picture(board);
            let wrong =
                wanted.area().points().filter(|&(x, y)| glass.get(x, y) != wanted.get(x, y));
            assert_eq!(wrong.count(), if has_ghost { 1200 } else { 0 }, "{name} {seed}");
            assert_eq!(faults, [harms, if has_ghost { &[GHOST] } else { &[] }].concat(), "{name}");
        }
    }
}

#[test]
fn a_glass_that_is_bonded_otherwise_gives_another_picture() {
    let board = "waveshare-epaper-2in9-v2";
    for keys in ["column_offset = 0", "ram_rotation = 90"] {
        let log = |module: &_| as_log(&format!("{board}.epd2in9_V2"), module);
        assert!(
            played(&format!("board = '{board}'\n{keys}"), log, 0).0 != picture(board),
            "{keys}"
        );
    }
}

/// Each of `steps` is a command with its parameters, an update and its sleep, or a line of a log.
fn by_hand(keys: &str, steps: &str) -> (Vec<&'static str>, Vec<String>) {
    // The glass is 32 dots square, and each update makes it black.
    let black = ["00"; 128].join(" ");
    let rams = format!("21 00 80, 44 00 03, 45 00 00 1f 00, 24 {black}, 26 {black}");
    let update = |sequence| format!("wake, {rams}, 22 {sequence}, 20, busy, 10 01");
    let steps = steps
        .replace("full", &update("f7"))
        .replace("partial", &update("ff"))
        .replace("wake", "gpio 17 0, gpio 17 1");
    let line = |step: &str| match step.split_once(' ').unwrap_or((step, "")) {
        (command, "") if command.len() == 2 => format!("spi rs=0 {command}\n"),
        (command, data) if command.len() == 2 => format!("spi rs=0 {command}\nspi rs=1 {data}\n"),
        _ => format!("{step}\n"),
    };
    let (_, faults, notes) = played(
        &format!("board = 'waveshare-epaper-{keys}'\nsize = '32x32'"),
        |_| steps.split(", ").map(line).collect(),
        0,
    );
    (faults, notes)
}

#[test]
fn the_model_reports_each_harm() {
    let five = "full, partial, partial, partial, partial, partial";
    assert_eq!(by_hand("2in13-v4", &format!("{five}, sleep 86000, {five}")).0, [""; 0]);
    let programs = "a command that programs the chip for good";
    let cases = [
        ("22 f7, 20, busy".into(), AWAKE),
        ("22 c0, 20, busy".into(), BOOSTER),
        ("22 f4, 20, busy, 10 01".into(), BOOSTER),
        (format!("{five}, partial"), "too many partial updates with no full one"),
        ("full, sleep 86401".into(), "a day went by with no full update"),
        ("1a 64 00".into(), "a temperature that the chip has not measured"),
        ("22 f7, 20, 11 03, busy, 10 01".into(), "a byte while BUSY is high"),
        ("full, 11 03".into(), "a byte while BUSY is high"),
        ("22 f7, 20, wake, 10 01".into(), "a reset in the middle of an update"),
    ];
    let one_command = |commands: &'static str, harm| {
        commands.split(' ').map(move |command| (command.into(), harm))
    };
    for (steps, harm) in cases
        .into_iter()
        .chain(one_command("32 03 04 2c", WAVEFORM))
        .chain(one_command("08 2a 30 36 39", programs))
    {
        let steps: String = steps;
        assert_eq!(by_hand("2in13-v4", &steps).0, [harm], "{steps}");
    }
    assert_eq!(
        by_hand("2in13-v4", "partial").0,
        ["a partial update of a picture that is not known", GHOST]
    );
    assert_eq!([by_hand("4in2-v2", "16").0, by_hand("4in2-v2", "17").0], [[programs]; 2]);
    assert_eq!(
        by_hand("2in9-v2", "full, partial").0,
        ["a partial update of glass that has no waveform for one"]
    );
}

#[test]
fn the_model_tells_the_pace_and_that_a_glass_is_not_fit_for_storage() {
    assert_eq!(
        by_hand("2in13-v4", "full, sleep 10, full, sleep 200, full").1,
        [
            "updates: 3, 1 of them within 180 s of another; at this pace a million take 1246 days",
            "the chip is asleep",
            "the glass is not white, as it must be for storage"
        ]
    );
}
