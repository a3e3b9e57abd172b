//! Text with `{placeholders}`.

use std::borrow::Cow;
use std::fmt;

use base::limits;
use base::options::Parsed;

use super::placeholder::{Names, Placeholder};
use super::reading::Reading;
use super::source::{Source, with_origins};
use super::source_values::SourceValues;
use crate::expr::tokens::{Kind, Token, tokenize};
use crate::widget::MISSING;

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Literal(String),
    Placeholder(Source),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Template(Vec<Part>);

impl Template {
    pub fn parse(text: &str, names: &Names) -> Parsed<Self> {
        Self::from_tokens(&tokenize(text)?, names)
    }

    pub(super) fn from_tokens(tokens: &[Token], names: &Names) -> Parsed<Self> {
        let mut template = Self::default();
        for token in tokens {
            if token.kind != Kind::Placeholder {
                template.push_text(token.text);
                continue;
            }
            match Placeholder::parse(token.text, names)? {
                Placeholder::Source(source) => template.0.push(Part::Placeholder(source)),
                Placeholder::Glyph(character) => template.push_text(&character.to_string()),
            }
        }
        Ok(template)
    }

    fn push_text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(Part::Literal(literal)) => literal.push_str(text),
            _ => self.0.push(Part::Literal(text.into())),
        }
    }

    /// Whether a program that is not root's can decide what it says.
    pub fn takes_outside_text(&self) -> bool {
        let is_open =
            |source: &Source| matches!(source, Source::Value(_)) || source.topic().is_some();
        with_origins(self.sources()).into_iter().any(is_open)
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
    pub fn expand(&self, values: &SourceValues) -> String {
        self.fill(|source| values.get(source).map(Reading::shown).or(source.missing_text()))
    }

    /// What it says as a whole. A source's `names` and `missing` change only how that is shown.
    pub fn reading<'a>(&self, values: &'a SourceValues) -> Cow<'a, Reading> {
        if let [Part::Placeholder(source)] = &self.0[..]
            && let Some(reading) = values.get(source)
        {
            return Cow::Borrowed(reading);
        }
        let text = self.fill(|source| values.get(source).map(Reading::text));
        Cow::Owned(Reading::new(text, 0).shown_as(self.expand(values)))
    }

    /// The first of its sources that has no value.
    pub fn first_missing(&self, values: &SourceValues) -> Option<&Source> {
        self.sources().find(|source| values.get(source).is_none())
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
        let mut values = SourceValues::default();
        values.set_value("door", "{hostname} > 1", 0);
        values.record(&Source::Hostname, Ok(Reading::new("kiosk", 0)));
        parse(text).unwrap().expand(&values)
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
