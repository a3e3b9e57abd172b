//! A language's names for days and months, and its way of writing numbers.

use base::clock_format::format_time;
use base::options::Parsed;
use base::{quoted, suggest};
use jiff::ZonedDateTime;

/// build.rs makes this from the GNU C library's locales.
const LOCALES: &str = include_str!(concat!(env!("OUT_DIR"), "/locales.txt"));

#[derive(Clone, Copy)]
enum Field {
    Name,
    DecimalMark,
    GroupMark,
    GroupSizes,
    DateFormat,
    HalvesOfTheDay,
    Days,
    ShortDays,
    /// Polish, Greek and others inflect a month that follows the number of a day.
    MonthsInADate,
    ShortMonthsInADate,
    Months,
    ShortMonths,
}

/// One line of `LOCALES`. The default is English, with ISO dates.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Locale(Option<&'static str>);

impl std::fmt::Debug for Locale {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.field(Field::Name).unwrap_or("C"))
    }
}

/// Splits a strftime format into plain texts, each with the code that follows it, such as `%-d`.
fn codes(mut format: &str) -> Vec<(&str, &str)> {
    let mut parts = Vec::new();
    while let Some(start) = format.find('%') {
        let (text, rest) = format.split_at(start);
        let letter = rest.char_indices().skip(1).find(|(_, c)| c.is_alphabetic() || *c == '%');
        let (code, rest) = rest.split_at(letter.map_or(rest.len(), |(at, c)| at + c.len_utf8()));
        parts.push((text, code));
        format = rest;
    }
    parts.push((format, ""));
    parts
}

impl Locale {
    fn all() -> impl Iterator<Item = Self> {
        LOCALES.lines().map(|line| Self(Some(line)))
    }

    pub fn name(self) -> &'static str {
        self.field(Field::Name).unwrap_or_default()
    }

    /// Takes `de_DE`, and also `de-de`, `de_DE.UTF-8` and `de`.
    pub fn named(written: &str) -> Parsed<Self> {
        let (name, variant) = written.split_at(written.find('@').unwrap_or(written.len()));
        let name = name.split('.').next().unwrap_or_default().trim().replace('-', "_");
        if ["c", "posix", "en"].contains(&name.to_lowercase().as_str()) {
            return Ok(Self::default());
        }
        let find = |name: &str| Self::all().find(|known| known.name().eq_ignore_ascii_case(name));
        let language = name.to_lowercase().split('_').next().unwrap_or_default().to_owned() + "_";
        let relatives: Vec<&str> =
            Self::all().map(Self::name).filter(|known| known.starts_with(&language)).collect();
        let found = find(&format!("{name}{}", variant.replace("@euro", "")))
            .or_else(|| find(&format!("{name}_{name}")));
        found.ok_or_else(|| match relatives[..] {
            [] => format!(
                "{} is not known; give a language and a country, such as \"de_DE\"",
                quoted(written)
            ),
            _ => format!("{} is not known; {}", quoted(written), suggest(written, &relatives)),
        })
    }

    fn field(self, field: Field) -> Option<&'static str> {
        self.0?.split('\t').nth(field as usize)
    }

    fn word(self, field: Field, index: usize) -> Option<&'static str> {
        self.field(field)?.split(';').nth(index).map(str::trim).filter(|word| !word.is_empty())
    }

    fn word_for(self, code: char, time: &ZonedDateTime, has_day: bool) -> Option<&'static str> {
        let (day, month) =
            (time.weekday().to_sunday_zero_offset() as usize, time.month() as usize - 1);
        match code {
            'A' => self.word(Field::Days, day),
            'a' => self.word(Field::ShortDays, day),
            'B' if has_day => self.word(Field::MonthsInADate, month),
            'B' => self.word(Field::Months, month),
            'b' | 'h' if has_day => self.word(Field::ShortMonthsInADate, month),
            'b' | 'h' => self.word(Field::ShortMonths, month),
            'p' | 'P' => self.word(Field::HalvesOfTheDay, usize::from(time.hour() >= 12)),
            _ => None,
        }
    }

    /// Turkish and its relatives have an i with a dot and one without, in both cases.
    fn has_two_is(self) -> bool {
        ["tr_", "az_", "crh_"].iter().any(|language| self.name().starts_with(language))
    }

    pub fn upper(self, text: &str) -> String {
        if self.has_two_is() { text.replace('i', "İ").to_uppercase() } else { text.to_uppercase() }
    }

    pub fn lower(self, text: &str) -> String {
        if self.has_two_is() {
            return text.replace('I', "ı").replace('İ', "i").to_lowercase();
        }
        text.to_lowercase()
    }

    /// Formats a time with strftime codes.
    pub fn time(self, format: &str, time: &ZonedDateTime) -> Parsed<String> {
        let Some(date) = self.field(Field::DateFormat) else { return format_time(format, time) };
        let with_date = |(text, code): (&str, &str)| match code {
            "%x" => format!("{text}{date}"),
            "%c" => format!("{text}{date} %T"),
            _ => format!("{text}{code}"),
        };
        let format: String = codes(format).into_iter().map(with_date).collect();
        let parts = codes(&format);
        let has_day = parts.iter().any(|(_, code)| code.ends_with(['d', 'e']));
        let with_word = |(text, code): &(&str, &str)| {
            let word = code.chars().last().and_then(|letter| self.word_for(letter, time, has_day));
            match word {
                Some(word) if code.contains('^') => format!("{text}{}", self.upper(word)),
                Some(word) if code.ends_with('P') => format!("{text}{}", word.to_lowercase()),
                Some(word) => format!("{text}{word}"),
                None => format!("{text}{code}"),
            }
        };
        format_time(&parts.iter().map(with_word).collect::<String>(), time)
    }

    fn grouped(self, mut digits: &str) -> String {
        let mark = match self.field(Field::GroupMark) {
            None => ",",
            // Few fonts have the narrow space that many locales ask for.
            Some(mark) if mark.trim().is_empty() => "\u{a0}",
            Some(mark) => mark,
        };
        let (mut groups, mut size) = (Vec::new(), 3);
        while !digits.is_empty() {
            let stated =
                self.word(Field::GroupSizes, groups.len()).and_then(|size| size.parse().ok());
            size = stated.filter(|size| *size > 0).unwrap_or(size);
            let (rest, group) = digits.split_at(digits.len().saturating_sub(size));
            groups.insert(0, group);
            digits = rest;
        }
        groups.join(mark)
    }

    /// `plain` is a number as Rust writes it, such as "-1234.5".
    pub fn number(self, plain: &str, is_grouped: bool) -> String {
        let (sign, digits) = plain.split_at(usize::from(plain.starts_with('-')));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let whole = if is_grouped { self.grouped(whole) } else { whole.into() };
        let mark =
            if fraction.is_empty() { "" } else { self.field(Field::DecimalMark).unwrap_or(".") };
        format!("{sign}{whole}{mark}{fraction}")
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    fn afternoon_in_march() -> ZonedDateTime {
        "2027-03-01T15:04:05Z".parse::<jiff::Timestamp>().unwrap().to_zoned_datetime(TimeZone::UTC)
    }

    #[test]
    fn days_and_months_are_in_the_language() {
        let cases = [
            ("de_DE", "%A, %-d. %B %Y", "Montag, 1. März 2027"),
            ("de", "%a %^b %%A %x %p", "Mo MÄR %A 01.03.2027 PM"),
            ("pl-pl", "%-d %B", "1 marca"),
            ("pl_PL.UTF-8", "%B %Y", "marzec 2027"),
            ("fr_FR@euro", "%c", "01/03/2027 15:04:05"),
            ("ja_JP", "%p %A", "午後 月曜日"),
            ("C", "%A %x", "Monday 2027-03-01"),
        ];
        for (name, format, expected) in cases {
            assert_eq!(
                Locale::named(name).unwrap().time(format, &afternoon_in_march()).unwrap(),
                expected
            );
        }
        assert!(Locale::named("de_XX").unwrap_err().contains("de_AT"));
        assert!(Locale::named("German").unwrap_err().contains("\"de_DE\""));
    }

    #[test]
    fn every_locale_has_every_field_and_a_date_that_can_be_shown() {
        assert!(Locale::all().count() > 250);
        for locale in Locale::all() {
            assert!(locale.word(Field::ShortMonths, 11).is_some(), "{locale:?}");
            assert!(locale.time("%c %A %B", &afternoon_in_march()).is_ok(), "{locale:?}");
        }
    }

    #[test]
    fn numbers_have_the_locales_marks() {
        let number = |name| Locale::named(name).unwrap().number("-1234567.5", true);
        assert_eq!(
            ["C", "de_DE", "en_IN", "fr_FR"].map(number),
            ["-1,234,567.5", "-1.234.567,5", "-12,34,567.5", "-1\u{a0}234\u{a0}567,5"]
        );
    }
}
