//! A value: its text, what that means, and what shows for it.

use std::sync::{Arc, OnceLock};

use base::clock_format::format_time;
use base::number::Quantity;
use base::options::{Parsed, fold};
use base::{limits, make_sendable};
use jiff::ZonedDateTime;

use super::escapes::{clean_lines, without_escapes};
use super::json::{self, Level};
use super::kind::Kind;
use super::locale::Locale;
use super::no_value::NoValue;
use super::number_format::plain;

/// What stands in for a value that cannot be had.
pub const MISSING: &str = "-";

pub type Evaluated = Result<Value, NoValue>;

#[derive(Debug)]
pub enum Parts {
    List(Vec<Value>),
    Table(Vec<(String, Value)>),
}

/// What is worked out from the text is kept, so that all who share a value do that only once.
#[derive(Debug, Default)]
struct Content {
    text: String,
    kind: OnceLock<Kind>,
    /// Of a collection.
    parts: OnceLock<Parts>,
    as_json: OnceLock<Evaluated>,
    /// The time that `text` was written from, and in which strftime format.
    written_from: Option<Box<(ZonedDateTime, String)>>,
    /// If `text` is only the start of a long file: that file's last lines.
    tail: Option<String>,
    /// Those of a picture, or else those of the text once they have been asked for.
    bytes: OnceLock<Arc<Vec<u8>>>,
    is_picture: bool,
    /// A person has typed it, so JSON takes it as one whatever it says.
    is_declared_text: bool,
}

/// A copy is cheap.
#[derive(Debug, Clone)]
pub struct Value {
    content: Arc<Content>,
    /// What names and formats make of the text.
    shown: Option<Arc<str>>,
    /// What `group` has put between the thousands of `shown`.
    group_mark: Option<char>,
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let (own, others) = (&self.content, &other.content);
        self.shown == other.shown
            && (Arc::ptr_eq(own, others)
                || ((&own.text, &own.written_from, &own.tail)
                    == (&others.text, &others.written_from, &others.tail)
                    && self.kind() == other.kind()))
    }
}

impl From<Content> for Value {
    fn from(content: Content) -> Self {
        Self { content: content.into(), shown: None, group_mark: None }
    }
}

impl Value {
    pub fn new(text: impl Into<String>) -> Self {
        let mut text = without_escapes(text.into());
        make_sendable(&mut text);
        Content { text, ..Content::default() }.into()
    }

    /// All that a file or a command has given, to pick from. `tail` is the end of a file that is too
    /// long to be read whole.
    pub fn document(text: String, tail: Option<String>) -> Self {
        let (text, tail) = (without_escapes(text), tail.map(without_escapes));
        Content { text, tail, ..Content::default() }.into()
    }

    /// A picture's file. Its text only tells it from another.
    pub fn picture(file: Vec<u8>) -> Self {
        let mut digest = flate2::Crc::new();
        digest.update(&file);
        let text = format!("picture {:08x}", digest.sum());
        Content { text, bytes: Arc::new(file).into(), is_picture: true, ..Content::default() }
            .into()
    }

    /// The file that it is, if it is taken for a picture. Some formats are text.
    pub fn bytes(&self) -> Arc<Vec<u8>> {
        self.content.bytes.get_or_init(|| self.text().as_bytes().to_vec().into()).clone()
    }

    /// Like `new`, for a text that stays one in JSON even if it is all digits.
    pub fn declared_text(text: impl Into<String>) -> Self {
        let text = Self::new(text).text().to_owned();
        Content { text, is_declared_text: true, ..Content::default() }.into()
    }

    pub fn is_declared_text(&self) -> bool {
        self.content.is_declared_text && self.shown.is_none()
    }

    pub fn of_kind(kind: Kind, text: impl Into<String>) -> Self {
        Content { text: text.into(), kind: kind.into(), ..Content::default() }.into()
    }

    /// The result of arithmetic.
    pub fn of_amount(amount: f64) -> Self {
        // The digits after the fifteenth are the noise of binary fractions.
        let is_whole = amount.fract() == 0.0;
        let amount =
            if is_whole { amount } else { format!("{amount:.14e}").parse().unwrap_or(amount) };
        Self::of_kind(Kind::Number { amount, unit: "".into() }, plain(amount, None))
    }

    /// A time in a strftime format. Conditions may name a day or a month in English or as it shows.
    pub fn of_time(time: ZonedDateTime, format: &str, locale: Locale) -> Parsed<Self> {
        let (text, shown) = (format_time(format, &time)?, locale.time(format, &time)?);
        let written_from = Some((time, format.into()).into());
        Ok(Self::from(Content { text, written_from, ..Content::default() }).shown_as(shown))
    }

    pub fn list(items: Vec<Self>) -> Self {
        let text = Vec::from_iter(items.iter().map(Self::text)).join(", ");
        Self::collection(text, Parts::List(items).into())
    }

    pub fn table(entries: Vec<(String, Self)>) -> Self {
        let pair = |(key, value): &(String, Self)| format!("{key}: {}", value.text());
        let text = Vec::from_iter(entries.iter().map(pair)).join(", ");
        Self::collection(text, Parts::Table(entries).into())
    }

    /// Without `parts`, `text` must be JSON.
    fn collection(text: String, parts: OnceLock<Parts>) -> Self {
        Content { text, kind: Kind::Collection.into(), parts, ..Content::default() }.into()
    }

    pub fn shown_as(self, shown: impl Into<String>) -> Self {
        let shown = shown.into();
        Self { shown: (shown != self.text()).then(|| shown.into()), ..self }
    }

    /// Gives its number a unit that its text does not state.
    pub fn measured_in(self, unit: &str) -> Self {
        let Kind::Number { amount, .. } = *self.kind() else { return self };
        let measured = Self::of_kind(Kind::Number { amount, unit: unit.into() }, self.text());
        Self { content: measured.content, ..self }
    }

    pub fn kind(&self) -> &Kind {
        self.content.kind.get_or_init(|| Kind::of(self.text()))
    }

    /// The value itself, as it was written.
    pub fn text(&self) -> &str {
        &self.content.text
    }

    /// The text to pick from, unless only its start was read.
    pub fn whole_text(&self) -> Result<&str, NoValue> {
        if self.content.is_picture {
            return Err("it is a picture; show it with image".into());
        } else if self.content.tail.is_some() {
            limits::SOURCE_BYTES.check(usize::MAX).map_err(|error| error.to_string())?;
        }
        Ok(self.text())
    }

    /// A text that ends as the whole does.
    pub fn last_lines(&self) -> &str {
        self.content.tail.as_deref().unwrap_or(self.text())
    }

    /// Whether it has a text for the glass. A table has none, and nor has a list of tables or lists.
    pub fn can_be_shown(&self) -> bool {
        match self.parts() {
            None => !self.content.is_picture,
            Some(Parts::List(items)) => !items.iter().any(Self::is_collection),
            Some(Parts::Table(_)) => false,
        }
    }

    /// The text for the glass.
    pub fn shown(&self) -> &str {
        match &self.shown {
            _ if !self.can_be_shown() => MISSING,
            Some(shown) => shown,
            None => self.text(),
        }
    }

    pub fn grouped_by(self, group_mark: Option<char>) -> Self {
        Self { group_mark, ..self }
    }

    /// Like `shown`, with no marks between the thousands.
    pub fn shown_ungrouped(&self) -> String {
        self.shown().replace(|c| Some(c) == self.group_mark, "")
    }

    /// A finite number with its unit.
    pub fn quantity(&self) -> Option<Quantity<'_>> {
        let (amount, unit) = match self.kind() {
            Kind::Number { amount, unit } => (*amount, &**unit),
            Kind::Duration(seconds) => (*seconds, ""),
            _ => return None,
        };
        amount.is_finite().then_some(Quantity { amount, unit })
    }

    pub fn number(&self) -> Option<f64> {
        self.quantity().map(|quantity| quantity.amount)
    }

    /// The time and the strftime format that it was written from.
    pub fn time_and_format(&self) -> Option<&(ZonedDateTime, String)> {
        self.content.written_from.as_deref()
    }

    /// What it counts as in a test that has no operator.
    pub fn is_true(&self) -> bool {
        // `fold` turns a dash into an underscore.
        const FALSE: [&str; 11] =
            ["", "_", "[]", "false", "no", "off", "unknown", "unavailable", "nan", "null", "none"];
        match self.parts() {
            Some(Parts::List(items)) => !items.is_empty(),
            _ => self.number() != Some(0.0) && !FALSE.contains(&fold(self.text()).as_str()),
        }
    }

    fn is_collection(&self) -> bool {
        self.content.kind.get() == Some(&Kind::Collection)
    }

    /// There are none unless it is a list or a table.
    pub fn parts(&self) -> Option<&Parts> {
        // A collection's text was checked along with the JSON that it came from.
        let parse = || match json::parse_level(self.text()).map(Self::parts_of) {
            Ok(Ok(parts)) => parts,
            _ => Parts::List(Vec::new()),
        };
        self.is_collection().then(|| self.content.parts.get_or_init(parse))
    }

    /// Gives the value itself if it has no parts.
    fn parts_of(level: Level) -> Result<Parts, Self> {
        match level {
            Level::Nothing => Err(Self::of_kind(Kind::Nothing, MISSING)),
            Level::Plain(text) => Err(Self::new(text.trim())),
            Level::Array(items) => Ok(Parts::List(
                // One item over the limit is enough for the list to be refused.
                items
                    .iter()
                    .take(limits::READING_ITEMS.most + 1)
                    .map(|item| Self::from_valid_json(item.get()))
                    .collect(),
            )),
            Level::Object(fields) => {
                let fields = fields.into_iter();
                Ok(Parts::Table(
                    fields.map(|(key, part)| (key, Self::from_valid_json(part.get()))).collect(),
                ))
            }
        }
    }

    fn from_valid_json(text: &str) -> Self {
        if json::is_collection(text) {
            return Self::collection(text.into(), OnceLock::new());
        }
        Self::from_json(text).unwrap_or_else(|_| Self::new(text))
    }

    fn from_json(text: &str) -> serde_json::Result<Self> {
        Ok(match Self::parts_of(json::parse_level(text)?) {
            Ok(parts) => Self::collection(text.into(), parts.into()),
            Err(plain) => plain,
        })
    }

    /// A part of a collection as a value of its own. A list then has its items as its text.
    pub fn picked(&self) -> Evaluated {
        match self.parts() {
            Some(Parts::List(_)) => self.items().map(Self::list),
            _ if *self.kind() == Kind::Nothing => Err(NoValue::Absent("it is null".into())),
            _ => Ok(self.clone()),
        }
    }

    /// What its text says as JSON.
    pub fn as_json(&self) -> Evaluated {
        if self.is_collection() {
            return Ok(self.clone());
        }
        let parse = || {
            let text = self.whole_text()?.trim_end_matches('\0');
            Self::from_json(text)
                .or_else(|_| Self::from_json(&json::with_null_for_non_numbers(text)))
                .map_err(|error| NoValue::Failed(format!("it is not JSON: {error}")))
        };
        self.content.as_json.get_or_init(parse).clone()
    }

    /// The items of a list or a JSON array. A table is a list of one, and any other text is its lines
    /// that are not blank.
    pub fn items(&self) -> Result<Vec<Self>, NoValue> {
        let text = self.whole_text()?;
        let may_have_parts = self.is_collection() || json::is_collection(text);
        let collection = may_have_parts.then(|| self.as_json().ok()).flatten();
        let items = match collection.as_ref().and_then(Self::parts) {
            Some(Parts::List(items)) => items.clone(),
            Some(Parts::Table(_)) => Vec::from_iter(collection),
            None => {
                let lines = clean_lines(text).filter(|line| !line.is_empty());
                lines
                    .take(limits::READING_ITEMS.most + 1)
                    .map(|line| Self::new(line.trim()))
                    .collect()
            }
        };
        limits::READING_ITEMS.check(items.len()).map_err(|error| error.to_string())?;
        Ok(items)
    }
}
