//! The filters for instants and lengths of time.

use base::clock_format::sample_time;
use base::options::{Parsed, choose};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use super::argument::Argument;
use super::number::quantity_of;
use super::stage::{Context, Function, function};
use crate::value::time::{unix_time, write_duration, write_short_duration};
use crate::value::{Kind, NoValue, Value, units};

const NOT_A_TIME: &str = "it is not a time; give Unix time, or write it like 2027-01-31T22:00:00Z";
const ISO_8601: &str = "%Y-%m-%dT%H:%M:%S%:z";
const DAY: i64 = 86_400;

/// In the zone that it was last put in, or else in the local one.
fn time_of(value: &Value, context: &Context) -> Result<ZonedDateTime, NoValue> {
    if let Some((time, _)) = value.time_and_format() {
        return Ok(time.clone());
    }
    let zone = (context.zone)();
    let timestamp = match value.kind() {
        Kind::Instant(instant) => Some(*instant),
        Kind::Date(local) => zone.to_timestamp(*local).ok(),
        Kind::Number { amount, unit } if unit.is_empty() => unix_time(*amount),
        _ => None,
    };
    Ok(timestamp.ok_or(NOT_A_TIME)?.to_zoned_datetime(zone))
}

pub fn date(format: &Argument) -> Parsed<Function> {
    if !format.text.contains('%') || sample_time(format.text, 0).is_err() {
        return Err(format.expected("strftime codes, such as %H:%M"));
    }
    let format = format.text.to_owned();
    function(move |value, context| {
        Ok(Value::of_time(time_of(&value, context)?, &format, context.locale)?)
    })
}

pub fn zone(name: &Argument) -> Parsed<Function> {
    let zone = TimeZone::get(name.text.trim()).map_err(|_| {
        name.expected("a zone that timedatectl list-timezones lists, such as Asia/Tokyo")
    })?;
    function(move |value, context| {
        let time = time_of(&value, context)?.timestamp().to_zoned_datetime(zone.clone());
        let format = value.time_and_format().map_or(ISO_8601, |(_, format)| format);
        Ok(Value::of_time(time, format, context.locale)?)
    })
}

pub fn duration(style: &Argument) -> Parsed<Function> {
    let write = match style.text.trim() {
        "" => write_duration,
        "short" => write_short_duration,
        _ => return Err(style.expected("short, or nothing")),
    };
    function(move |value, _| {
        let quantity = quantity_of(&value)?;
        let unit = units::seconds_in(quantity.unit)
            .ok_or("its unit is not a unit of time; give seconds")?;
        let seconds = quantity.amount * unit;
        Ok(Value::of_kind(Kind::Duration(seconds), value.text()).shown_as(write(seconds)))
    })
}

/// The moment nearest to `now` at which the local clock shows this time of day.
fn nearest_to(now: Timestamp, second_of_day: u32, zone: TimeZone) -> Option<Timestamp> {
    let midnight = now.to_zoned_datetime(zone.clone()).datetime().start_of_day();
    let on_day = |days: i64| {
        let since_midnight = SignedDuration::from_secs(days * DAY + i64::from(second_of_day));
        zone.to_timestamp(midnight.checked_add(since_midnight).ok()?).ok()
    };
    [1, 0, -1]
        .into_iter()
        .filter_map(on_day)
        .min_by_key(|time| time.as_second().abs_diff(now.as_second()))
}

/// `sign` is 1 for the time until an instant, and -1 for the time since.
fn distance(unit: &Argument, sign: i64) -> Parsed<Function> {
    let unit = match unit.text.trim() {
        "" => None,
        name => Some(choose(name, &[("s", 1), ("min", 60), ("h", 3600), ("d", DAY)])?),
    };
    function(move |value, context| {
        let now = (context.now)()?;
        let then = match value.kind() {
            Kind::SecondOfDay(second) if value.time_and_format().is_none() => {
                nearest_to(now, *second, (context.zone)()).ok_or(NOT_A_TIME)?
            }
            _ => time_of(&value, context)?.timestamp(),
        };
        let seconds = sign * (then.as_second() - now.as_second());
        Ok(match unit {
            Some(unit) => Value::new(seconds.div_euclid(unit).to_string()),
            None => Value::of_kind(Kind::Duration(seconds as f64), seconds.to_string())
                .shown_as(write_duration(seconds as f64)),
        })
    })
}

pub fn until(unit: &Argument) -> Parsed<Function> {
    distance(unit, 1)
}

pub fn ago(unit: &Argument) -> Parsed<Function> {
    distance(unit, -1)
}
