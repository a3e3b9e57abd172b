//! A page whose sheets are laid out one section at a time never shows an old number.

use proptest::collection::vec;
use proptest::sample::select;

use super::*;
use crate::property::for_all;

/// With a font of 6x10, the first section is plain by itself. The last has two sheets.
fn three_sections(font: &str) -> Scene {
    Scene::new(&format!(
        "{GRAPHIC}font = '{font}'\n[page.a]\npage_ms = 3000\nrows = [\
        {{ left = 'One', right = '{{value:a}}', title = true }}, {{ left = 'B', bar = '{{value:b}}' }}, \
        {{ left = 'Two', title = true }}, {{ center = '{{value:b}}' }}, \
        {{ left = 'Three', title = true }}, {{ graph = '1 {{value:a}} 50' }}, \
        {{ columns = [{{ label = 'C', text = '{{value:c}}' }}] }}, 'd', 'e', 'f', '{{value:a}}']"
    ))
}

#[test]
fn each_sheet_looks_as_it_would_in_a_page_laid_out_afresh() {
    let change = (select(&["a", "b", "c"][..]), select(&["", "0", "7", "42", "-1.5", "100"][..]));
    let steps = vec((change, 0..5u64), 1..8);
    for_all(16, (select(&["sans", "6x10"][..]), steps), |(font, steps)| {
        let (mut scene, mut second) = (three_sections(font), 0);
        scene.dots_at(0);
        for (count, ((key, text), wait)) in (1..).zip(&steps) {
            scene.readings.set_value(key, text, 0);
            second += wait;
            let mut afresh = three_sections(font);
            for ((key, text), _) in &steps[..count] {
                afresh.readings.set_value(key, text, 0);
            }
            afresh.dots_at(0);
            assert_eq!(scene.dots_at(second), afresh.dots_at(second));
            assert_eq!(scene.next_change, afresh.next_change);
        }
    });
}

#[test]
fn a_sheet_that_comes_up_by_itself_has_the_number_that_was_set_while_it_was_hidden() {
    let (mut scene, mut afresh) = (three_sections("sans"), three_sections("sans"));
    scene.readings.set_value("b", "11", 0);
    afresh.readings.set_value("b", "22", 0);
    assert_ne!(scene.dots_at(0), afresh.dots_at(0));
    scene.readings.set_value("b", "22", 0);
    scene.dots_at(1);
    assert_eq!(scene.compositor.compose(3 * SECOND).0, afresh.target_at(3));
}

#[test]
fn a_marquee_keeps_its_place_while_its_number_changes() {
    let page = "[page.a]\nrows = [{ left = 'Title', title = true }, 'A row that is much too long for this glass, and ends in {value:v}']";
    let scenes = ["1", "2"].map(|later| {
        let mut scene = Scene::new(&format!("{GRAPHIC}font = 'sans'\n{page}"));
        scene.readings.set_value("v", "1", 0);
        let start = scene.dots_at(0);
        scene.readings.set_value("v", later, 0);
        (start, scene.dots_at(3))
    });
    assert_ne!(scenes[0].0, scenes[0].1);
    assert_eq!(scenes[0].1, scenes[1].1);
}
