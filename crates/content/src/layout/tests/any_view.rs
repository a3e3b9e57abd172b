//! What holds for any rows on any glass.

use base::frame::Area;
use proptest::collection::vec;
use proptest::prelude::any;

use super::*;
use crate::layout::part::Part;
use crate::property::for_all;

/// Each `@` becomes a word that no other place has.
const ROWS: [&str; 16] = [
    "'@'",
    "{ left = '@', right = '@', title = true }",
    "{ left = '@ @ @', right = '@' }",
    "{ icon = 'cloud-sun', left = '@', bar = 50, right = '@', invert = true }",
    "{ left = '@', center = '@', right = '@' }",
    "{ center = '@', font = 'sans-bold', icon = 'ok' }",
    "{ graph = [1, 5, 2] }",
    "{ cells = ['@', '@ @ @', '@'] }",
    "{ cells = [{ icon = 'ok', text = '@' }, { text = '@', font = 'sans 16' }, '@'], invert = true }",
    "{ columns = [{ label = '@', icon = 'house', text = '@', note = '@' }, { text = '@' }] }",
    "{ columns = [{ label = '@', gauge = 30, text = '@' }, { gauge = '-', text = '@' }] }",
    "{ gauge = 70, text = '@', label = '@' }",
    "{ qr = 'HTTP://A.B' }",
    "{ image = [80, 52, 32, 50, 32, 50, 32, 128, 64] }",
    "{ split = [{ rows = ['@', { center = '@' }] }, { rows = [{ cells = ['@', '@'] }, '@', '@', '@', '@'] }] }",
    "{ split = [{ gauge = 5, text = '@', width = '40%' }, { split = ['@', { qr = '1' }] }] }",
];

fn with_words(rows: &str) -> (String, Vec<String>) {
    let mut words = Vec::new();
    let word = |piece: &str| {
        let Some(start) = piece.strip_suffix('@') else { return piece.to_owned() };
        words.push(format!("H{}{}", 10 + words.len(), "L".repeat(words.len() % 4)));
        format!("{start}{}", words[words.len() - 1])
    };
    (rows.split_inclusive('@').map(word).collect(), words)
}

fn check_marks(marks: &[Mark], area: Area, what: &str) {
    let is_ground = |mark: &&Mark| {
        matches!(
            mark.figure,
            Figure::Fill | Figure::RoundedFill | Figure::Backdrop | Figure::Arc(_)
        )
    };
    for mark in marks.iter().filter(|mark| !mark.visible().is_empty()) {
        assert_eq!(mark.visible().within(area), mark.visible(), "{what}");
    }
    let figures = Vec::from_iter(marks.iter().filter(|mark| !is_ground(mark)));
    for (index, one) in figures.iter().enumerate() {
        for other in &figures[..index] {
            assert!(
                one.visible().within(other.visible()).is_empty(),
                "{what}: {one:?} over {other:?}"
            );
        }
    }
}

/// A word shows whole, or its row has a mark of a cut.
fn check_words(drawing: &Drawing, words: &[String], rows: &[&str], what: &str) {
    let mut shown = String::new();
    drawing.parts[0].walk(&mut |part| {
        if let Part::Text(block) = part {
            shown.extend(block.texts())
        }
    });
    let mut words = words.iter();
    for row in rows {
        let own = Vec::from_iter(words.by_ref().take(row.matches('@').count()));
        let lost = own.iter().filter(|word| !shown.contains(**word)).count();
        let is_cut_from_own = |(at, _): (usize, &str)| {
            own.iter().any(|word| (0..=word.len()).any(|end| shown[..at].ends_with(&word[..end])))
        };
        assert!(
            lost == 0 || shown.match_indices(['…', '_']).any(is_cut_from_own),
            "{what}: {own:?} in {shown}"
        );
    }
}

#[test]
fn nothing_leaves_its_area_covers_a_neighbour_or_is_lost_without_a_mark() {
    let others =
        ["20x4", "16x2", "8x2", "40x2"].map(characters).into_iter().chain([SEGMENTS.into()]);
    let others = Vec::from_iter(others.map(|keys| Easel::new(&keys).surface));
    for_all(
        250,
        (vec(0..ROWS.len(), 1..6), 0..12usize, (32..260u32, 8..130u32), any::<bool>()),
        |(chosen, glass, size, is_sans)| {
            let graphic = || {
                TestPanel::of_dots(size, if is_sans { "font = 'sans'" } else { "" })
                    .settings
                    .surface
            };
            let surface = others.get(glass).cloned().unwrap_or_else(graphic);
            let rows = Vec::from_iter(chosen.iter().map(|row| ROWS[*row]));
            let (toml, words) = with_words(&rows.join(", "));
            let what = format!("{toml} on {:?}", surface.area);
            let mut drawing = Drawing::new(
                &sent_widget("rows", options(&format!("rows = [{toml}]"))).unwrap(),
                &surface,
            )
            .expect(&what);
            assert_eq!(drawing.problems, [""; 0], "{what}");
            check_words(&drawing, &words, &rows, &what);
            for second in 0..=(drawing.round() / SECOND).min(40) {
                check_marks(&marks_at(&mut drawing, second * SECOND).0, surface.area, &what);
            }
        },
    );
}

#[test]
fn a_changed_number_lays_out_only_its_own_row() {
    let surface = TestPanel::of_dots((128, 64), "font = 'sans'").settings.surface;
    let widget = |number: u32| {
        sent_widget("rows", options(&format!("rows = ['a', 'b {number}', 'c']"))).unwrap()
    };
    let mut first = Drawing::new(&widget(11), &surface).unwrap();
    let mut second = Drawing::lay_out(&widget(42), &surface, &first.remembered()).unwrap();
    let [before, after] = [&mut first, &mut second].map(|drawing| marks_at(drawing, 0).0);
    let is_shared = |(one, other): (&Mark, &Mark)| match (&one.figure, &other.figure) {
        (Figure::Text { row: one, .. }, Figure::Text { row: other, .. }) => {
            std::sync::Arc::ptr_eq(one, other)
        }
        _ => false,
    };
    assert_eq!(Vec::from_iter(before.iter().zip(&after).map(is_shared)), [true, false, true]);
}
