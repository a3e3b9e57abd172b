//! LCDproc's menu commands as changes to a menu, and its events as lines.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use base::quoted;
use content::menu::{Check, ItemKind, Menu, MenuEvent, MenuItem, ROOT, Range, Route, TextRules};

use super::replies::Replies;
use super::words::{Result, invalid, one_of};

/// What events call a client's root menu.
const ROOT_NAME: &str = "_client_menu_";
const SMALL_LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";
/// The options that turn a set of characters on, in the order that the sets come in.
const SETS: [(&str, &str); 3] = [
    ("allow_caps", TextRules::CAPITALS),
    ("allow_noncaps", SMALL_LETTERS),
    ("allow_numbers", TextRules::DIGITS),
];

pub fn item_id(word: &str) -> &str {
    if word == ROOT_NAME { ROOT } else { word }
}

/// Makes an item with the same starting values as LCDd gives it.
fn new_item(kind: &str) -> Result<ItemKind> {
    let characters = [TextRules::CAPITALS, TextRules::DIGITS, "-./"].concat();
    one_of(
        kind,
        &[
            ("menu", ItemKind::Submenu),
            ("action", ItemKind::Action),
            ("checkbox", ItemKind::Checkbox { value: Check::Off, has_gray: false }),
            ("ring", ItemKind::Choice { choices: Vec::new(), index: 0 }),
            (
                "slider",
                ItemKind::Slider {
                    range: Range { value: 25, ..Range::default() },
                    step: 1,
                    ends: Default::default(),
                },
            ),
            ("numeric", ItemKind::Number(Range::default())),
            (
                "alpha",
                ItemKind::Text {
                    value: String::new(),
                    rules: TextRules { min_length: 0, max_length: 10, characters, mask: None },
                },
            ),
            ("ip", ItemKind::Address(Ipv4Addr::new(192, 168, 1, 245).into())),
        ],
    )
}

fn flag(word: &str) -> Result<bool> {
    one_of(word, &[("true", true), ("false", false)])
}

fn number(word: &str) -> Result<i64> {
    word.trim_start()
        .parse::<i32>()
        .map(i64::from)
        .or_else(|_| invalid(format!("{} is not valid; give a whole number", quoted(word))))
}

fn count(word: &str) -> Result<usize> {
    Ok(number(word)?.max(0) as usize)
}

/// Reads an IP address. Its groups may be padded with zeros, as LCDd shows them.
fn address(word: &str, before: IpAddr) -> Result<IpAddr> {
    let octets: Option<Vec<u8>> = word.split('.').map(|group| group.trim().parse().ok()).collect();
    let padded = octets.and_then(|octets| <[u8; 4]>::try_from(octets).ok()).map(IpAddr::from);
    let address =
        padded.or(word.parse().ok()).or(word.is_empty().then(|| unspecified(before.is_ipv6())));
    address
        .map_or_else(|| invalid(format!("{} is not valid; give an IP address", quoted(word))), Ok)
}

fn unspecified(is_v6: bool) -> IpAddr {
    if is_v6 { Ipv6Addr::UNSPECIFIED.into() } else { Ipv4Addr::UNSPECIFIED.into() }
}

/// Turns one of the sets on or off, or replaces the extra characters that follow them.
fn allow(characters: &mut String, option: &str, word: &str) -> Result {
    let (mut rest, mut allowed) = (characters.as_str(), String::new());
    for (name, set) in SETS {
        let after = rest.strip_prefix(set);
        if if name == option { flag(word)? } else { after.is_some() } {
            allowed.push_str(set);
        }
        rest = after.unwrap_or(rest);
    }
    *characters = allowed + if option == "allowed_extra" { word } else { rest };
    Ok(())
}

pub fn route(word: &str, menu: &Menu) -> Result<Route> {
    let own = one_of(
        word,
        &[("_none_", Route::Stay), ("_close_", Route::Close), ("_quit_", Route::Quit)],
    );
    own.or_else(|_| Ok(Route::To(menu.item(item_id(word))?.id.clone())))
}

/// Sets one option. Gives false if the item has no such option.
fn set_option(item: &mut MenuItem, option: &str, word: &str, menu: &Menu) -> Result<bool> {
    use ItemKind::*;
    match (option, &mut item.kind) {
        ("text", _) => item.text = word.into(),
        ("is_hidden", _) => item.is_hidden = flag(word)?,
        ("prev", _) => item.previous = Some(route(word, menu)?),
        ("next", Submenu) => return invalid("a menu takes no -next; set it on an item"),
        ("next", _) => item.next = Some(route(word, menu)?),
        ("menu_result", Action) => {
            item.next = Some(one_of(
                word,
                &[("none", Route::Stay), ("close", Route::Close), ("quit", Route::Quit)],
            )?)
        }
        ("value", Checkbox { value, .. }) => *value = one_of(word, &Check::NAMES)?,
        ("allow_gray", Checkbox { has_gray, .. }) => *has_gray = flag(word)?,
        ("strings", Choice { choices, .. }) => {
            *choices = word.split('\t').map(String::from).collect()
        }
        ("value", Choice { index, .. }) => *index = count(word)?,
        ("value", Slider { range, .. } | Number(range)) => range.value = number(word)?,
        ("minvalue", Slider { range, .. } | Number(range)) => range.min = number(word)?,
        ("maxvalue", Slider { range, .. } | Number(range)) => range.max = number(word)?,
        ("stepsize", Slider { step, .. }) => *step = number(word)?,
        ("mintext", Slider { ends, .. }) => ends[0] = word.into(),
        ("maxtext", Slider { ends, .. }) => ends[1] = word.into(),
        ("value", Text { value, .. }) => *value = word.into(),
        ("minlength", Text { rules, .. }) => rules.min_length = count(word)?,
        ("maxlength", Text { rules, .. }) => rules.max_length = count(word)?,
        ("password_char", Text { rules, .. }) => rules.mask = word.chars().next(),
        (
            "allow_caps" | "allow_noncaps" | "allow_numbers" | "allowed_extra",
            Text { rules, .. },
        ) => allow(&mut rules.characters, option, word)?,
        ("value", Address(value)) => *value = address(word, *value)?,
        ("v6", Address(value)) => {
            if flag(word)? != value.is_ipv6() {
                *value = unspecified(value.is_ipv4());
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// Each bad option or stray word gets an error of its own, and the others are applied.
pub fn set_item(menu: &mut Menu, id: &str, mut words: &[&str], replies: &mut Replies) -> Result {
    let mut item = menu.item(item_id(id))?.clone();
    while let [option, rest @ ..] = words {
        let outcome = option
            .strip_prefix('-')
            .zip(rest.first())
            .map_or(Ok(false), |(option, word)| set_option(&mut item, option, word, menu));
        words = if outcome == Ok(false) { rest } else { &rest[1..] };
        replies.object(outcome.and_then(|is_known| match is_known {
            true => Ok(()),
            false => invalid(format!(
                "{} is not an option of this item, or has no value; write -OPTION VALUE",
                quoted(option)
            )),
        }));
    }
    menu.update(item)
}

pub fn add_item(
    menu: &mut Menu,
    [parent, id, kind]: [&str; 3],
    words: &[&str],
    replies: &mut Replies,
) -> Result {
    let (text, options) =
        words.split_first().filter(|(text, _)| !text.starts_with('-')).unwrap_or((&"", words));
    menu.add(MenuItem::new(item_id(parent), item_id(id), text, new_item(kind)?))?;
    set_item(menu, id, options, replies)
}

pub fn event_line(event: &MenuEvent) -> Option<String> {
    let name = |id: &str| if id == ROOT { ROOT_NAME } else { id }.to_owned();
    let told = match event {
        MenuEvent::Selected(id) => format!("select {id}"),
        MenuEvent::Changed(id, ItemKind::Choice { index, .. }) => format!("update {id} {index}"),
        MenuEvent::Changed(id, item) => format!("update {id} {}", item.value()),
        MenuEvent::Stepped { id, is_up, range: Range { value, .. } } => {
            format!("{} {id} {value}", if *is_up { "plus" } else { "minus" })
        }
        MenuEvent::Entered(id) => format!("enter {}", name(id)),
        MenuEvent::Left(id) => format!("leave {}", name(id)),
        MenuEvent::Closed(_) => return None,
    };
    Some(format!("menuevent {told}"))
}
