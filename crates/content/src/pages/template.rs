//! Text with `{placeholders}`.

use std::fmt;

use base::limits;
use base::options::Parsed;

use super::source::{Names, Placeholder, Source};
use crate::widget::MISSING;

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Literal(String),
    Placeholder(Source),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Template(Vec<Part>);

impl Template {
    pub fn parse(mut rest: &str, names: &Names) -> Parsed<Self> {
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
            parts.push(match Placeholder::parse(inside, names)? {
                Placeholder::Source(source) => Part::Placeholder(source),
                Placeholder::Glyph(character) => Part::Literal(character.into()),
            });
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
    fn fill<'a>(&'a self, text_of: impl Fn(&'a Source) -> Option<&'a str>) -> String {
        let (mut text, most) = (String::new(), limits::TEXT_BYTES.most);
        for part in &self.0 {
            text.push_str(match part {
                Part::Literal(literal) => literal,
                Part::Placeholder(source) => text_of(source).unwrap_or(MISSING),
            });
            if text.len() > most {
                while text.len() + '…'.len_utf8() > most {
                    text.pop();
                }
                return text + "…";
            }
        }
        text
    }

    /// The text to show.
    pub fn expand<'a>(&'a self, look_up: &impl Fn(&Source) -> Option<&'a str>) -> String {
        self.fill(|source| look_up(source).or_else(|| source.recipe()?.missing.as_deref()))
    }

    /// The text to calculate with: a source's `names` and `missing` do not apply.
    pub fn expand_values<'a>(&'a self, look_up: &impl Fn(&Source) -> Option<&'a str>) -> String {
        self.fill(|source| {
            look_up(source)
                .map(|shown| source.recipe().map_or(shown, |recipe| recipe.value_behind(shown)))
        })
    }
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Literal(literal) => literal.fmt(f),
            Part::Placeholder(source) => source.fmt(f),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, sample::select};

    use super::*;
    use crate::property::for_all;

    fn parse(text: &str) -> Parsed<Template> {
        Template::parse(text, &Names::default())
    }

    fn expand(text: &str) -> String {
        parse(text).unwrap().expand(&|source| match source {
            Source::Value(key) if key == "door" => Some("{hostname} > 1"),
            Source::Hostname => Some("kiosk"),
            _ => None,
        })
    }

    #[test]
    fn a_value_is_never_expanded_again_and_a_missing_one_is_a_dash() {
        assert_eq!(expand("{{{HostName}}} {value:door} {load}"), "{kiosk} {hostname} > 1 -");
        assert!(expand(&"{value:door}".repeat(5000)).ends_with('…'));
    }

    #[test]
    fn errors_name_the_fix() {
        assert!(parse("{hostnme}").unwrap_err().contains("did you mean \"hostname\""));
        assert!(parse("{file:door}").unwrap_err().contains("full path"));
        assert!(parse("{time:%!}").unwrap_err().contains("strftime"));
        assert!(parse("{source:tank}").unwrap_err().contains("[source.NAME]"));
        assert!(parse("a { b").unwrap_err().contains("not matched"));
    }

    #[test]
    fn any_text_parses_or_is_refused_and_doubled_braces_are_plain() {
        let pieces = ["{", "}", ":", "time", "value", "%", "%H", "é", " ", "/", "file", "cpu"];
        for_all(20_000, vec(select(pieces.to_vec()), ..9), |pieces| {
            let text = pieces.concat();
            assert!(parse(&text).err().is_none_or(|error| error.len() > 20));
            assert_eq!(expand(&text.replace('{', "{{").replace('}', "}}")), text);
        });
    }
}
