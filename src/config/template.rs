//! Text with `{placeholders}`, and conditions made of it.

use std::fmt;
use std::path::PathBuf;

use crate::base::{limits, quoted};
use crate::options::{Parsed, choose, fold};
use crate::widget::MISSING;

/// Where a placeholder's text comes from.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Hostname,
    Address {
        interface: Option<String>,
        v6: bool,
    },
    Addresses,
    /// The local time, in this strftime format.
    Time(String),
    Uptime,
    Load,
    Cpu,
    Temperature,
    Memory,
    Disk(PathBuf),
    Unit(String),
    File(PathBuf),
    Value(String),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, detail) = match self {
            Self::Hostname => ("hostname", None),
            Self::Address { interface, v6 } => {
                (if *v6 { "ip6" } else { "ip" }, interface.as_deref())
            }
            Self::Addresses => ("addresses", None),
            Self::Time(format) => ("time", Some(format.as_str())),
            Self::Uptime => ("uptime", None),
            Self::Load => ("load", None),
            Self::Cpu => ("cpu", None),
            Self::Temperature => ("temperature", None),
            Self::Memory => ("memory", None),
            Self::Disk(path) => ("disk", path.to_str()),
            Self::Unit(name) => ("unit", Some(name.as_str())),
            Self::File(path) => ("file", path.to_str()),
            Self::Value(key) => ("value", Some(key.as_str())),
        };
        match detail {
            Some(detail) => write!(f, "{{{name}:{detail}}}"),
            None => write!(f, "{{{name}}}"),
        }
    }
}

type SourceReader = fn(Option<&str>) -> Parsed<Source>;

const SOURCES: [(&str, SourceReader); 15] = [
    ("hostname", |detail| plain(detail, Source::Hostname)),
    ("ip", |name| Ok(Source::Address { interface: name.map(Into::into), v6: false })),
    ("ip6", |name| Ok(Source::Address { interface: name.map(Into::into), v6: true })),
    ("addresses", |detail| plain(detail, Source::Addresses)),
    ("time", |format| clock(format.unwrap_or("%H:%M"))),
    ("date", |format| clock(format.unwrap_or("%Y-%m-%d"))),
    ("uptime", |detail| plain(detail, Source::Uptime)),
    ("load", |detail| plain(detail, Source::Load)),
    ("cpu", |detail| plain(detail, Source::Cpu)),
    ("temperature", |detail| plain(detail, Source::Temperature)),
    ("memory", |detail| plain(detail, Source::Memory)),
    ("disk", |path| absolute(path.or(Some("/")), "{disk:/home}").map(Source::Disk)),
    ("unit", |name| {
        let name = needed(name, "{unit:ssh.service}")?;
        Ok(Source::Unit(if name.contains('.') { name } else { name + ".service" }))
    }),
    ("file", |path| absolute(path, "{file:/run/door}").map(Source::File)),
    ("value", |key| needed(key, "{value:door}").map(Source::Value)),
];

fn plain(detail: Option<&str>, source: Source) -> Parsed<Source> {
    detail.map_or(Ok(source), |_| Err("it takes nothing after a colon; remove that part".into()))
}

fn needed(detail: Option<&str>, example: &str) -> Parsed<String> {
    let detail = detail.map(str::trim).filter(|detail| !detail.is_empty());
    detail.map(Into::into).ok_or_else(|| format!("it needs a name after a colon, as in {example}"))
}

fn absolute(path: Option<&str>, example: &str) -> Parsed<PathBuf> {
    let path = PathBuf::from(needed(path, example)?);
    if path.is_absolute() {
        Ok(path)
    } else {
        Err(format!("it needs a full path, as in {example}"))
    }
}

fn clock(format: &str) -> Parsed<Source> {
    let any_time = jiff::Timestamp::UNIX_EPOCH.to_zoned_datetime(jiff::tz::TimeZone::UTC);
    match jiff::fmt::strtime::format(format, &any_time) {
        Ok(_) => Ok(Source::Time(format.into())),
        Err(error) => Err(format!("{error}; use strftime codes, as in {{time:%H:%M}}")),
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Literal(String),
    Placeholder(Source),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Template(Vec<Part>);

impl Template {
    pub fn parse(mut rest: &str) -> Parsed<Self> {
        let mut parts = Vec::new();
        while let Some(at) = rest.find(['{', '}']) {
            let (before, from_brace) = rest.split_at(at);
            parts.push(Part::Literal(before.into()));
            if from_brace.starts_with("{{") || from_brace.starts_with("}}") {
                parts.push(Part::Literal(from_brace[..1].into()));
                rest = &from_brace[2..];
                continue;
            }
            let Some((inside, after)) =
                from_brace.strip_prefix('{').and_then(|open| open.split_once('}'))
            else {
                return Err("a brace is not matched; close the placeholder, or write {{ and }} for plain braces".into());
            };
            let (name, detail) = inside
                .split_once(':')
                .map_or((inside, None), |(name, detail)| (name, Some(detail)));
            let source = choose(name, &SOURCES).and_then(|read| read(detail));
            parts.push(Part::Placeholder(
                source.map_err(|problem| format!("placeholder {}: {problem}", quoted(inside)))?,
            ));
            rest = after;
        }
        parts.push(Part::Literal(rest.into()));
        Ok(Self(parts))
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.0.iter().filter_map(|part| match part {
            Part::Placeholder(source) => Some(source),
            Part::Literal(_) => None,
        })
    }

    /// Fills in the placeholders in one pass, so that braces in a value stay as they are.
    pub fn expand<'a>(&'a self, look_up: &impl Fn(&Source) -> Option<&'a str>) -> String {
        let mut text = String::new();
        for part in &self.0 {
            let piece = match part {
                Part::Literal(literal) => literal,
                Part::Placeholder(source) => look_up(source).unwrap_or(MISSING),
            };
            let room = limits::TEXT_BYTES.most - text.len();
            text.extend(
                piece
                    .char_indices()
                    .take_while(|(at, c)| at + c.len_utf8() <= room)
                    .map(|(_, c)| c),
            );
        }
        text
    }
}

/// A comparison of two templates, or one template that must not be empty, 0 or false.
#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    left: Template,
    test: Option<(&'static str, Template)>,
}

impl Condition {
    pub fn parse(text: &str) -> Parsed<Self> {
        let mut inside = false;
        for (at, c) in text.char_indices() {
            inside = c == '{' || (inside && c != '}');
            let operator = ["==", "!=", ">=", "<=", ">", "<", "="]
                .into_iter()
                .find(|op| text[at..].starts_with(op));
            if let Some(operator) = operator.filter(|_| !inside) {
                let right = text[at + operator.len()..].trim().trim_matches(['"', '\'']);
                return Self {
                    left: Template::parse(text[..at].trim())?,
                    test: Some((operator, Template::parse(right)?)),
                }
                .if_variable();
            }
        }
        Self { left: Template::parse(text.trim())?, test: None }.if_variable()
    }

    fn if_variable(self) -> Parsed<Self> {
        if self.sources().next().is_none() {
            return Err("it has no placeholder, so it never changes; write it like \"{unit:nginx} != active\"".into());
        }
        Ok(self)
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.left.sources().chain(self.test.iter().flat_map(|test| test.1.sources()))
    }

    pub fn holds<'a>(&'a self, look_up: &impl Fn(&Source) -> Option<&'a str>) -> bool {
        let left = self.left.expand(look_up);
        let Some((operator, right)) = &self.test else {
            return !["", "_", "0", "false", "no", "off"].contains(&fold(&left).as_str());
        };
        let right = right.expand(look_up);
        let order = left
            .trim()
            .parse::<f64>()
            .ok()
            .zip(right.trim().parse::<f64>().ok())
            .and_then(|(a, b)| a.partial_cmp(&b));
        let equal = order
            .map_or_else(|| left.trim().eq_ignore_ascii_case(right.trim()), |order| order.is_eq());
        match *operator {
            "!=" => !equal,
            ">" => order.is_some_and(|order| order.is_gt()),
            "<" => order.is_some_and(|order| order.is_lt()),
            ">=" => order.is_some_and(|order| order.is_ge()),
            "<=" => order.is_some_and(|order| order.is_le()),
            _ => equal,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, sample::select};

    use super::*;
    use crate::base::property::for_all;

    fn look_up(source: &Source) -> Option<&'static str> {
        match source {
            Source::Value(key) if key == "door" => Some("{hostname} > 1"),
            Source::Hostname => Some("kiosk"),
            Source::Cpu => Some("9"),
            Source::Unit(name) if name == "web.service" => Some("failed"),
            _ => None,
        }
    }

    #[test]
    fn a_value_is_never_expanded_again_and_a_missing_one_is_a_dash() {
        let template = Template::parse("{{{HostName}}} {value:door} {load}").unwrap();
        assert_eq!(template.expand(&|source| look_up(source)), "{kiosk} {hostname} > 1 -");
    }

    #[test]
    fn conditions_compare_numbers_as_numbers() {
        let cases = [
            ("{cpu} > 10", false),
            ("{cpu} <= 9.0", true),
            ("{cpu} == 9.0", true),
            ("{load} > 0", false),
            ("{unit:web} == failed", true),
            ("{unit:gone} != 'active'", true),
            ("{value:door}", true),
            ("{value:none}", false),
        ];
        for (text, expected) in cases {
            assert_eq!(
                Condition::parse(text).unwrap().holds(&|source| look_up(source)),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn errors_name_the_fix() {
        assert!(Template::parse("{hostnme}").unwrap_err().contains("did you mean \"hostname\""));
        assert!(Template::parse("{file:door}").unwrap_err().contains("full path"));
        assert!(Template::parse("{time:%!}").unwrap_err().contains("strftime"));
        assert!(Template::parse("a { b").unwrap_err().contains("not matched"));
        assert!(Condition::parse("cpu > 1").unwrap_err().contains("no placeholder"));
    }

    #[test]
    fn any_text_parses_or_is_refused_and_doubled_braces_are_plain() {
        let pieces =
            ["{", "}", ":", "time", "value", "%", "%H", "é", " ", "<", "=", "/", "file", "cpu"];
        for_all(20_000, vec(select(pieces.to_vec()), ..9), |pieces| {
            let text = pieces.concat();
            if let Ok(condition) = Condition::parse(&text) {
                condition.holds(&|source| look_up(source));
            }
            let escaped = Template::parse(&text.replace('{', "{{").replace('}', "}}")).unwrap();
            assert_eq!(escaped.expand(&|source| look_up(source)), text);
        });
    }
}
