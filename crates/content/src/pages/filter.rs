//! The filters that may follow a placeholder, as in `{value:t|round(1)|pad(5)}`.

use base::clock_format::sample_time;
use base::number::Quantity;
use base::options::{Node, Parsed, Value};
use base::{nearest, quoted};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime, civil};

use super::pick::Pick;
use super::reading::{NoValue, Outcome, Reading};
use crate::value::locale::Locale;
use crate::value::number_format::{NumberFormat, Prefixes, duration};

const MOST_FILTERS: usize = 16;

#[derive(Debug, Clone, PartialEq)]
pub enum Filter {
    Round(u32),
    Group,
    Prefixed(Prefixes),
    Pad(u32),
    Duration,
    Date(String),
    Pick(Pick),
    Default(String),
    Upper,
    Lower,
    Unescape,
}

type FilterReader = fn(&Node) -> Parsed<Filter>;

/// Each filter's name, an example of its argument if it takes one, and its reader.
const FILTERS: [(&str, Option<&str>, FilterReader); 14] = [
    ("round", Some("1"), |places| places.whole(0..=9).map(Filter::Round)),
    ("group", None, |_| Ok(Filter::Group)),
    ("pad", Some("5"), |width| width.whole(0..=64).map(Filter::Pad)),
    ("bytes", None, |_| Ok(Filter::Prefixed(Prefixes::Bytes))),
    ("si", None, |_| Ok(Filter::Prefixed(Prefixes::Si))),
    ("duration", None, |_| Ok(Filter::Duration)),
    ("date", Some("%H:%M"), read_date),
    ("json", Some("/a/0"), |pointer| Pick::json(pointer).map(Filter::Pick)),
    ("key", Some("NAME"), |key| Pick::key(key).map(Filter::Pick)),
    ("line", Some("2"), |line| Pick::line(line).map(Filter::Pick)),
    ("default", Some("none"), |text| text.text().map(Filter::Default)),
    ("upper", None, |_| Ok(Filter::Upper)),
    ("lower", None, |_| Ok(Filter::Lower)),
    ("unescape", None, |_| Ok(Filter::Unescape)),
];

fn read_date(node: &Node) -> Parsed<Filter> {
    let format = node.text()?;
    if format.contains('%') && sample_time(&format, 0).is_ok() {
        Ok(Filter::Date(format))
    } else {
        Err(node.expected("strftime codes, such as %H:%M"))
    }
}

/// Splits off the name that a filter starts with.
fn split_name(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    (name, rest.trim_start())
}

fn known_names() -> Vec<&'static str> {
    FILTERS.iter().map(|filter| filter.0).collect()
}

/// Whether `text`, which follows a `|`, starts with a filter or with an attempt at one.
fn looks_like_a_filter(text: &str) -> bool {
    let (name, rest) = split_name(text);
    let is_call = rest.starts_with('(') && !name.is_empty();
    let stands_alone =
        rest.is_empty() || rest.starts_with(['|', ':', '=']) || rest.starts_with(char::is_numeric);
    is_call || (stands_alone && name.len() > 1 && nearest(name, &known_names()).is_some())
}

/// Gives the argument that `text` starts with, if it does, and what follows. An argument may hold
/// brackets and bars, and may be in quotes.
fn split_argument(text: &str) -> Parsed<(Option<&str>, &str)> {
    let Some(inside) = text.strip_prefix('(') else { return Ok((None, text)) };
    let is_last =
        |at: &usize| inside[at + 1..].trim_start().chars().next().is_none_or(|next| next == '|');
    let end = inside.match_indices(')').map(|(at, _)| at).find(is_last);
    let end =
        end.ok_or("a filter's bracket is not closed, or text follows it; put | between filters")?;
    let unquoted = |quote| inside[..end].trim().strip_prefix(quote)?.strip_suffix(quote);
    Ok((
        Some(unquoted('"').or(unquoted('\'')).unwrap_or(&inside[..end])),
        inside[end + 1..].trim_start(),
    ))
}

/// Reads filters, each of which has a `|` before it.
fn parse(mut text: &str) -> Parsed<Vec<Filter>> {
    let mut filters = Vec::new();
    while let Some(rest) = text.strip_prefix('|') {
        let (name, rest) = split_name(rest);
        let (argument, rest) = split_argument(rest)?;
        let Some((name, example, read)) =
            FILTERS.iter().find(|known| known.0.eq_ignore_ascii_case(name))
        else {
            return Err(format!(
                "{} is not a filter; {}",
                quoted(name),
                base::suggest(name, &known_names())
            ));
        };
        let usage = || {
            format!(
                "write the filter like {name}{}",
                example.map_or(String::new(), |example| format!("({example})"))
            )
        };
        let argument = match (argument, example) {
            _ if !rest.is_empty() && !rest.starts_with('|') => return Err(usage()),
            (Some(argument), Some(_)) => argument,
            (None, Some(_)) if *name == "round" => "0",
            (None | Some(""), None) => "",
            _ => return Err(usage()),
        };
        filters.push(
            read(&Value::Text(argument.into()).into())
                .map_err(|problem| format!("in {name}, {problem}"))?,
        );
        text = rest;
    }
    if filters.len() > MOST_FILTERS {
        return Err(format!("the limit is {MOST_FILTERS} filters a placeholder; remove some"));
    }
    Ok(filters)
}

/// Splits what stands between a placeholder's braces into its source and its filters. A `|` before
/// anything but a filter is a part of the source, as in `{time:%H|%M}`.
pub fn split_filters(inside: &str) -> Parsed<(&str, Vec<Filter>)> {
    let start = inside
        .match_indices('|')
        .map(|(at, _)| at)
        .find(|at| looks_like_a_filter(&inside[at + 1..]));
    match start {
        Some(at) => Ok((inside[..at].trim_end(), parse(&inside[at..])?)),
        None => Ok((inside, Vec::new())),
    }
}

/// Reads Unix time in seconds or milliseconds, or ISO 8601. A time that names no zone is local.
fn moment(reading: &Reading, zone: TimeZone) -> Option<ZonedDateTime> {
    /// As seconds, this would be after the year 5000.
    const MILLISECONDS_FROM: f64 = 1e11;
    let text = reading.text().trim();
    let of_number = |number: f64| {
        let milliseconds = if number.abs() < MILLISECONDS_FROM { number * 1000.0 } else { number };
        Timestamp::from_millisecond(milliseconds as i64).ok()
    };
    let timestamp = match text.parse::<f64>() {
        Ok(number) => of_number(Some(number).filter(|number| number.is_finite())?),
        Err(_) => text
            .parse()
            .ok()
            .or_else(|| zone.to_timestamp(text.parse::<civil::DateTime>().ok()?).ok()),
    };
    Some(timestamp?.to_zoned_datetime(zone))
}

fn number_of(reading: &Reading) -> Parsed<Quantity<'_>> {
    let finite = reading.quantity().filter(|quantity| quantity.amount.is_finite());
    finite.ok_or_else(|| "it is not a number; write it like 1234.5, or pick the number out".into())
}

fn formatted(reading: &Reading, format: &NumberFormat, locale: Locale) -> Parsed<Reading> {
    let (quantity, text) = (number_of(reading)?, reading.text().trim());
    let suffix = &text[text.rfind(|c: char| c.is_ascii_digit()).map_or(text.len(), |at| at + 1)..];
    let suffix = if suffix.trim() == quantity.unit { suffix } else { "" };
    let mut shown = format.write(quantity, suffix, locale)?;
    // A currency stands before its number.
    if suffix.is_empty() && text.contains(quantity.unit) {
        shown.insert_str(usize::from(shown.starts_with('-')), quantity.unit);
    }
    let is_bytes = format.prefixes == Some(Prefixes::Bytes) && quantity.unit.is_empty();
    Ok(if is_bytes { reading.clone().measured_in("B") } else { reading.clone() }.shown_as(shown))
}

impl Filter {
    pub fn is_number_format(&self) -> bool {
        matches!(
            self,
            Self::Round(_) | Self::Group | Self::Prefixed(_) | Self::Duration | Self::Date(_)
        )
    }

    fn apply(&self, reading: Reading, format: &mut NumberFormat, place: &Place) -> Outcome {
        let shown =
            |shown: Parsed<String>| Ok(reading.clone().shown_as(shown.map_err(NoValue::Failed)?));
        let respelt = |spell: fn(&str) -> String| {
            Ok(reading.with_text(spell(reading.text())).shown_as(spell(reading.shown())))
        };
        match self {
            Self::Round(decimals) => format.decimals = Some(*decimals),
            Self::Group => format.is_grouped = true,
            Self::Prefixed(prefixes) => format.prefixes = Some(*prefixes),
            Self::Pad(_) | Self::Default(_) => return Ok(reading),
            Self::Duration => return shown(number_of(&reading).and_then(duration)),
            Self::Date(codes) => {
                let time = moment(&reading, (place.zone)()).ok_or(
                    "it is not a time; give Unix time, or write it like 2027-01-31T22:00:00Z"
                        .into(),
                );
                return shown(time.and_then(|time| place.locale.time(codes, &time)));
            }
            Self::Pick(pick) => return Ok(reading.with_text(pick.apply(reading.text())?)),
            Self::Upper => return respelt(str::to_uppercase),
            Self::Lower => return respelt(str::to_lowercase),
            Self::Unescape => {
                return respelt(|text| htmlize::unescape_attribute(text).into_owned());
            }
        }
        formatted(&reading, format, place.locale).map_err(NoValue::Failed)
    }
}

/// Where the panel is, as far as filters need to know.
pub struct Place {
    pub locale: Locale,
    pub zone: fn() -> TimeZone,
}

/// Puts an outcome through filters. `pad` acts last, wherever it stands.
pub fn apply(filters: &[Filter], mut outcome: Outcome, place: &Place) -> Outcome {
    let (mut format, mut width, mut is_default) = (NumberFormat::default(), 0, false);
    for filter in filters {
        if let Filter::Pad(own) = filter {
            width = *own as usize;
        }
        outcome = match (filter, outcome) {
            (Filter::Default(text), Err(NoValue::NoOrigin | NoValue::Absent(_))) => {
                is_default = true;
                Ok(Reading::new(text, 0))
            }
            // In `default(none)|round(1)`, the word is not to be rounded.
            (_, Ok(reading)) if is_default => {
                filter.apply(reading.clone(), &mut format, place).or(Ok(reading))
            }
            (_, outcome) => outcome.and_then(|reading| filter.apply(reading, &mut format, place)),
        };
    }
    let reading = outcome?;
    let padded = format!("{:>width$}", reading.shown());
    Ok(reading.shown_as(padded))
}
