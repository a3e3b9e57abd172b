//! A glass that is still, and is paced.

use base::frame::{Cue, Urgency};

use super::*;

const PAPER: &str = "board = 'waveshare-epaper-2in13-v4'\n";
const LONG: &str =
    "The quick brown fox jumps over the lazy dog, and then over the fence, and then runs away";

impl Scene {
    fn cue_at(&mut self, seconds: u64) -> Cue {
        self.target_at(seconds);
        self.compositor.cue(&self.readings, self.now)
    }
}

#[test]
fn nothing_slides_or_blinks_and_what_is_cut_does_not_depend_on_its_end() {
    for page in [
        "text = 'LONG'\nmarquee = 'smooth'\nfont = 'sans 80'",
        "text = 'LONG'\nmarquee = 'smooth'\nfont = '6x10'",
        "rows = [{ left = 'LONG', marquee = true }, { left = '12:30', blink = true }]\nblink_colon = true",
        "rows = ['LONG']\nfont = '6x10'",
    ] {
        let [mut scene, mut longer] = [LONG.into(), format!("{LONG} again")].map(|text: String| {
            Scene::new(&format!("{PAPER}[page.a]\n{}", page.replace("LONG", &text)))
        });
        let first = scene.dots_at(0);
        assert_eq!(scene.next_change, None, "{page}");
        assert!(
            (1..6).all(|second| scene.dots_at(second) == first) && longer.dots_at(0) == first,
            "{page}"
        );
    }
}

#[test]
fn a_text_that_would_slide_ends_with_a_mark() {
    let dots =
        |page: &str| Scene::new(&format!("{PAPER}[page.a]\nfont = '6x10'\n{page}")).dots_at(0);
    let digits = "0123456789".repeat(5);
    assert!(
        dots(&format!("marquee = 'smooth'\ntext = '{digits}'"))
            != dots(&format!("text = '{}'", &digits[..41]))
    );
    assert!(
        dots(&format!("marquee = 'smooth'\ntext = '{digits}'"))
            .cropped(base::frame::Area::new(0, 0, 240, 10))
            == dots(&format!("text = '{}'", &digits[..40]))
                .cropped(base::frame::Area::new(0, 0, 240, 10))
    );
}

#[test]
fn a_row_that_would_blink_is_inverted() {
    let dots = |key: &str| {
        Scene::new(&format!("{PAPER}[page.a]\nrows = ['a', {{ left = 'b', {key} = true }}]"))
            .dots_at(0)
    };
    assert!(dots("blink") == dots("invert"));
}

#[test]
fn pages_and_sheets_stay_for_a_whole_period_and_their_turns_are_routine() {
    let sheets = "[page.a]\nrows = [{ left = 'a', title = true }, { left = 'b', title = true }]";
    for pages in ["[page.a]\ntext = 'a'\n[page.b]\ntext = 'b'\ndwell_seconds = 2", sheets] {
        let mut scene = Scene::new(&format!("{PAPER}{pages}"));
        let first = scene.dots_at(0);
        scene.cue_at(0);
        assert_eq!(scene.next_change, Some(180 * SECOND));
        assert_eq!(scene.cue_at(180), Cue::default());
        assert_eq!(
            [180, 359, 360].map(|second| scene.dots_at(second) == first),
            [false, false, true]
        );
    }
}

#[test]
fn a_page_has_time_for_all_of_its_sheets() {
    let mut scene = Scene::new(&format!(
        "{PAPER}[page.a]\nrows = [{{ left = 'a', title = true }}, {{ left = 'b', title = true }}]\n[page.c]\ntext = 'c'"
    ));
    let mut seen = Vec::from_iter((0..6).map(|turn| scene.dots_at(180 * turn).art()));
    seen.sort();
    seen.dedup();
    assert_eq!(seen.len(), 3);
}

#[test]
fn the_end_of_a_notice_is_prompt_and_only_a_local_key_is_free() {
    let mut scene = Scene::new(&format!("{PAPER}menu = true\n[page.a]\ntext = 'a'"));
    scene.notify("Hello", 3000);
    scene.cue_at(0);
    assert_eq!(
        [1, 3, 4].map(|second| scene.cue_at(second).urgency),
        [Urgency::Routine, Urgency::Prompt, Urgency::Routine]
    );
    scene.tap("enter");
    assert_eq!(
        [4, 5, 6].map(|second| scene.cue_at(second).urgency),
        [Urgency::Key, Urgency::Key, Urgency::Routine]
    );
    scene.trust = Trust::Remote;
    scene.tap("down");
    assert_eq!(scene.cue_at(7).urgency, Urgency::Prompt);
}

#[test]
fn the_status_page_is_one_sheet_that_waits_for_its_readings() {
    for board in
        ["waveshare-epaper-2in13-v4", "waveshare-epaper-2in9-v2", "waveshare-epaper-4in2-v2"]
    {
        let mut scene = Scene::new(&format!("board = '{board}'\nstatus_page = true"));
        assert!(scene.cue_at(0).is_provisional);
        assert_eq!(scene.next_change, None, "{board}");
    }
}
