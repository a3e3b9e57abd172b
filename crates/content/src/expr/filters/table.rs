//! Every filter that a placeholder can name.

use base::options::Parsed;

use super::argument::Argument;
use super::stage::Class::{self, Clock, Fallback, NumberFormat, Other, Picker, Time};
use super::stage::{Function, Stage};
use super::{list, number, pick, text, time};
use crate::value::Value;
use Parameter::{Fixed, Nothing, Optional, Pointer, Required};

/// What a filter takes in brackets, with an example.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Parameter {
    Nothing,
    Optional(&'static str),
    Required(&'static str),
    /// It may hold no placeholder.
    Fixed(&'static str),
    /// A placeholder in it is one step, whatever it holds.
    Pointer(&'static str),
}

#[derive(Debug)]
pub struct Filter {
    pub name: &'static str,
    parameter: Parameter,
    pub class: Class,
    build: fn(&Argument) -> Parsed<Function>,
}

const fn filter(
    name: &'static str,
    parameter: Parameter,
    class: Class,
    build: fn(&Argument) -> Parsed<Function>,
) -> Filter {
    Filter { name, parameter, class, build }
}

static FILTERS: &[Filter] = &[
    filter("round", Optional("1"), NumberFormat, number::round),
    filter("group", Nothing, NumberFormat, number::group),
    filter("bytes", Nothing, NumberFormat, number::bytes),
    filter("si", Nothing, NumberFormat, number::si),
    filter("duration", Optional("short"), NumberFormat, time::duration),
    filter("date", Fixed("%H:%M"), Time, time::date),
    filter("zone", Required("Asia/Tokyo"), Time, time::zone),
    filter("until", Optional("min"), Clock, time::until),
    filter("ago", Optional("min"), Clock, time::ago),
    filter("json", Pointer("/a/0"), Picker, pick::json),
    filter("key", Required("NAME"), Picker, pick::key),
    filter("line", Required("2"), Picker, pick::line),
    filter("split", Optional(";"), Picker, list::split),
    filter("entries", Nothing, Picker, list::entries),
    filter("count", Nothing, Picker, list::count),
    filter("sum", Nothing, Picker, list::sum),
    filter("mean", Nothing, Picker, list::mean),
    filter("min", Nothing, Picker, list::min),
    filter("max", Nothing, Picker, list::max),
    filter("first", Nothing, Picker, list::first),
    filter("last", Nothing, Picker, list::last),
    filter("join", Required(", "), Picker, list::join),
    filter("default", Required("none"), Fallback, text::default),
    filter("map", Fixed("NAME"), Other, text::map),
    filter("pad", Required("5"), Other, text::pad),
    filter("upper", Nothing, Other, text::upper),
    filter("lower", Nothing, Other, text::lower),
    filter("unescape", Nothing, Other, text::unescape),
];

impl Filter {
    pub fn named(name: &str) -> Option<&'static Self> {
        FILTERS.iter().find(|filter| filter.name.eq_ignore_ascii_case(name))
    }

    pub fn names() -> Vec<&'static str> {
        FILTERS.iter().map(|filter| filter.name).collect()
    }

    pub fn usage(&self) -> String {
        match self.parameter {
            Nothing => format!("write the filter like {}", self.name),
            Optional(example) | Required(example) | Fixed(example) | Pointer(example) => {
                format!("write the filter like {}({example})", self.name)
            }
        }
    }

    /// Gives nothing if it needs an argument and has none, or the other way round.
    pub fn argument_from<'a>(&self, in_brackets: Option<&'a str>) -> Option<&'a str> {
        match (self.parameter, in_brackets) {
            (Nothing | Optional(_), None | Some("")) => Some(""),
            (Nothing, Some(_)) => None,
            (_, given) => given,
        }
    }

    pub fn takes_placeholders(&self) -> bool {
        !matches!(self.parameter, Fixed(_))
    }

    /// What a placeholder in its argument stands for.
    pub fn spell_in_argument(&self, value: &Value) -> String {
        match (self.parameter, self.class) {
            (Pointer(_), _) => pick::as_one_step(value.text()),
            (_, Fallback) => value.shown().into(),
            _ => value.text().into(),
        }
    }

    pub fn stage(&self, argument: &Argument) -> Parsed<Stage> {
        let table_digest = argument.map().map_or(0, |map| map.digest());
        Ok(Stage { class: self.class, function: (self.build)(argument)?, table_digest })
    }
}
