use proptest::prelude::*;

use super::exercise::Exercise;
use super::words::{Lines, integer, split};
use crate::property::for_all;

#[test]
fn any_words_come_back_from_each_way_of_quoting_them() {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(b" \t\"{}\\nrt".to_vec())];
    for_all(
        2000,
        prop::collection::vec((prop::collection::vec(byte, 0..8), 0..3usize), 0..=39),
        |words| {
            let quote = |(word, way): &(Vec<u8>, usize)| {
                let (open, close, special): (&[u8], &[u8], &[u8]) = match way {
                    0 if !word.is_empty() => (b"", b"", b" \t\"{\\"),
                    1 => (b"{", b"}", b"}\\"),
                    _ => (b"\"", b"\"", b"\"\\"),
                };
                let escaped: Vec<u8> = word
                    .iter()
                    .flat_map(|byte| {
                        special.contains(byte).then_some(b'\\').into_iter().chain([*byte])
                    })
                    .collect();
                [b"\t", open, &escaped, close, b" "].concat()
            };
            let line: Vec<u8> = words.iter().flat_map(quote).collect();
            assert_eq!(
                split(&line).unwrap(),
                words.into_iter().map(|word| word.0).collect::<Vec<_>>()
            );
        },
    );
    assert!(split(&b"x ".repeat(40)).is_err());
    assert_eq!(["12.5", "-3x", "x", "99999999999"].map(integer), [12, -3, 0, 1 << 30]);
}

#[test]
fn a_line_of_16_kib_is_taken_and_a_longer_one_gets_one_error() {
    let (mut lines, stream) =
        (Lines::default(), [&[b'a'; 16_384][..], b"\r\n", &[b'b'; 100_000], b"\0c\n"].concat());
    let lengths: Vec<_> = stream
        .into_iter()
        .filter_map(|byte| lines.push(byte))
        .map(|line| line.ok().map(|line| line.len()))
        .collect();
    assert_eq!(lengths, [Some(16_384), None, Some(1)]);
}

/// Each capital stands for one of several words.
fn any_command() -> impl Strategy<Value = String> {
    let forms = [
        "widget_add s I K",
        "widget_add s I K -in I",
        "widget_add s I K\nwidget_set s I N N T",
        "widget_set s I T",
        "widget_set s I N N",
        "widget_set s I N N N N T T",
        "widget_set s I N N N N D N T",
        "widget_set s I N N N N N N D N",
        "widget_del s I",
        "screen_set s O N O T",
        "screen_del s\nscreen_add s",
        "client_add_key T Up",
        "key_add s Down",
        "menu_add_item I I M T P N",
        "menu_add_item {} I M T P T P N",
        "menu_set_item {} I P N P I",
        "menu_del_item {} I",
        "menu_goto I",
        "menu_set_main I",
        "!up",
        "!down",
        "!enter",
        "!right",
        "!back",
        "!7",
    ];
    let fill = |(form, picks): (&str, Vec<usize>)| {
        let word = |(word, pick): (&str, usize)| {
            let choices = match word {
                "I" => "a b c",
                "K" => "string title hbar vbar pbar icon num scroller frame",
                "N" => "0 1 1 2 3 4 10 20 21 300 -1 -2147483648 2147483647",
                "D" => "h m v",
                "T" => {
                    "{} FF on true 液晶é🙂 {1.2:3,4} {a\\tvery\\nlong\\ttext,which-has-to-move-to-be-seen-whole} שלום"
                }
                "O" => {
                    "hgt wid priority duration timeout cursor cursor_x cursor_y heartbeat backlight"
                }
                "M" => "menu menu action checkbox ring slider numeric alpha ip",
                "P" => {
                    "-value -minvalue -maxvalue -stepsize -strings -minlength -maxlength -next -prev -mintext -v6 -is_hidden"
                }
                other => other,
            };
            choices.split(' ').cycle().nth(pick).unwrap().to_owned()
        };
        form.split(' ').zip(picks).map(word).collect::<Vec<_>>().join(" ") + "\n"
    };
    (prop::sample::select(forms.to_vec()), prop::collection::vec(0..144usize, 16)).prop_map(fill)
}

#[test]
fn any_commands_get_only_the_protocols_replies_on_every_glass() {
    let (exercise, mut successes) = (Exercise::default(), 0);
    let noise = prop::collection::vec(any::<u8>(), 0..40);
    for_all(150, (prop::collection::vec(any_command(), 80), noise), |(commands, noise)| {
        for replies in exercise.play(&[commands.concat().as_bytes(), &noise, b"\nnoop\n"].concat())
        {
            let replies = String::from_utf8_lossy(&replies);
            let starts = [
                "connect ",
                "success",
                "huh? ",
                "listen s",
                "ignore s",
                "key ",
                "menuevent ",
                "noop complete",
            ];
            assert!(
                replies.lines().all(|line| starts.iter().any(|start| line.starts_with(start))),
                "{replies}"
            );
            assert!(replies.contains("noop complete"));
            successes += replies.matches("success").count();
        }
    });
    assert!(successes > 10_000, "{successes}");
}
