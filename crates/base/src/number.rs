//! The one way in which a number is read from text, as sensors and people write it.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quantity<'a> {
    pub amount: f64,
    /// Such as "°C", "%" or "$". It may be empty.
    pub unit: &'a str,
}

/// Marks that only ever separate thousands.
const GROUP_MARKS: [char; 5] = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Removes thousands separators from a number, and makes its decimal mark a point. Gives nothing
/// for "1,234", which is over a thousand to some people and just over one to others.
pub fn plain_digits(written: &str) -> Option<String> {
    let count = |mark: char| written.matches(mark).count();
    let (whole, fraction) = match written.rfind([',', '.']).map(|at| written.split_at(at)) {
        Some((_, last)) if last.starts_with(',') && count(',') > 1 => (written, ""),
        Some((whole, last)) => (whole, &last[1..]),
        None => (written, ""),
    };
    let groups: Vec<&str> = whole.split(|c: char| !c.is_ascii_digit()).collect();
    let could_start_thousands = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let is_valid = match groups[1..] {
        [] => !(count(',') == 1 && could_start_thousands && fraction.len() == 3),
        // Several points and no comma may be an IP address or a version number.
        _ if count('.') > 1 && count(',') == 0 => false,
        ref rest => could_start_thousands && rest.iter().all(|group| group.len() == 3),
    };
    let point = if fraction.is_empty() { "" } else { "." };
    (is_valid && fraction.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| format!("{}{point}{fraction}", groups.concat()))
}

fn without_power(unit: &str) -> &str {
    let length =
        unit.strip_suffix(['2', '3']).filter(|rest| rest.ends_with('m') || rest.ends_with("ft"));
    length.unwrap_or(unit)
}

/// Reads "80", "80 °C", "80,5%", "1,234.5", "-$3" or "0x1F". A unit holds no digit, but for a power
/// as in "m3". Smart meters put a star before it.
pub fn quantity(text: &str) -> Option<Quantity<'_>> {
    const SIGNS: [char; 4] = ['-', '−', '–', '+'];
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    if let Ok(amount) = text.parse::<f64>() {
        return (!amount.is_nan()).then_some(Quantity { amount, unit: "" });
    }
    let unsigned = text.trim_start_matches(SIGNS);
    if let Some(digits) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"))
        && digits.starts_with(|c: char| c.is_ascii_hexdigit())
    {
        let size = u64::from_str_radix(digits, 16).ok()? as f64;
        let amount = if text.starts_with(&SIGNS[..3]) { -size } else { size };
        return Some(Quantity { amount, unit: "" });
    }
    let (prefix, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit() || c == '.')?);
    let in_number =
        |c: char| c.is_ascii_digit() || c == '.' || c == ',' || GROUP_MARKS.contains(&c);
    let digits =
        rest[..rest.find(|c| !in_number(c)).unwrap_or(rest.len())].trim_end_matches(GROUP_MARKS);
    let (currency, unit) =
        (prefix.trim_matches(SIGNS).trim(), rest[digits.len()..].trim().trim_start_matches('*'));
    if !["", "$", "€", "£", "¥"].contains(&currency)
        || unit.split('/').any(|part| {
            without_power(part).contains(|c: char| c.is_ascii_digit() || "<>=&|".contains(c))
        })
    {
        return None;
    }
    let size: f64 = plain_digits(digits)?.parse().ok()?;
    let amount = if prefix.contains(&SIGNS[..3]) { -size } else { size };
    Some(Quantity { amount, unit: if unit.is_empty() { currency } else { unit } })
}

/// A finite number, whatever its unit.
pub fn number(text: &str) -> Option<f64> {
    quantity(text).map(|quantity| quantity.amount).filter(|amount| amount.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_numbers_as_people_write_them() {
        let cases = [
            ("80%", 80.0),
            (" 80 °C\r\n", 80.0),
            ("80,5", 80.5),
            ("−3,5°C", -3.5),
            ("+21.5 C", 21.5),
            ("1,234.5 W", 1234.5),
            ("1.234,5", 1234.5),
            ("1,234,567", 1_234_567.0),
            ("1\u{202f}234,567", 1234.567),
            ("0,125", 0.125),
            ("1.234 V", 1.234),
            ("1e3", 1000.0),
            ("0x00", 0.0),
            ("0xFF", 255.0),
            ("-0X1e", -30.0),
            ("-$3", -3.0),
            (".5s", 0.5),
            ("00246.138*m3", 246.138),
            ("12 µg/m3", 12.0),
            ("80\u{a0}%", 80.0),
        ];
        for (text, expected) in cases {
            assert_eq!(number(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn guesses_at_nothing() {
        for text in [
            "",
            "-",
            ".",
            "1,234",
            "1,2,3",
            "192.168.100.200",
            "12:30",
            "2027-01-01",
            "3d 4h",
            "t=5",
            "5m30s",
            "2*3",
            "0xFG",
            "nan",
            "5 and < x",
        ] {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
