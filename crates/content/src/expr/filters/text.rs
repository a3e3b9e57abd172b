//! The filters that put one text in the place of another.

use std::sync::Arc;

use base::options::Parsed;

use super::argument::Argument;
use super::stage::{Function, function};
use crate::value::{Locale, Value};

pub fn default(text: &Argument) -> Parsed<Function> {
    let stand_in = Value::new(text.text);
    function(move |_, _| Ok(stand_in.clone()))
}

/// A value that has no entry stays as it is.
pub fn map(name: &Argument) -> Parsed<Function> {
    let map = name.map()?.clone();
    function(move |value, context| Ok(map.find(&value, context.zone).cloned().unwrap_or(value)))
}

pub fn pad(width: &Argument) -> Parsed<Function> {
    Ok(pad_to(width.whole(0..=64)? as usize))
}

pub fn pad_to(width: usize) -> Function {
    Arc::new(move |value, context| {
        context.width = width;
        Ok(value)
    })
}

/// Conditions see the text, which is in no locale.
fn respelling(spell: fn(Locale, &str) -> String) -> Parsed<Function> {
    function(move |value, context| {
        if !value.can_be_shown() {
            return Ok(value);
        }
        let text = Value::new(spell(Locale::default(), value.text()));
        Ok(text.shown_as(spell(context.locale, value.shown())))
    })
}

pub fn upper(_: &Argument) -> Parsed<Function> {
    respelling(Locale::upper)
}

pub fn lower(_: &Argument) -> Parsed<Function> {
    respelling(Locale::lower)
}

pub fn unescape(_: &Argument) -> Parsed<Function> {
    respelling(|_, text| htmlize::unescape_attribute(text).into_owned())
}
