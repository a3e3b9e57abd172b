//! The spellings of units, so that `3 seconds` can be compared with `10 s`.

/// Each row is one unit, as `plain` leaves its spellings.
const SPELLINGS: &[&[&str]] = &[
    &["%", "percent", "pct"],
    &["c", "℃", "celsius", "centigrade"],
    &["f", "℉", "fahrenheit"],
    &["k", "kelvin"],
    &["ms", "msec", "millisecond"],
    &["s", "sec", "second"],
    &["min", "minute"],
    &["h", "hr", "hrs", "hour"],
    &["d", "day"],
    &["v", "volt", "vac", "vdc"],
    &["mv", "millivolt"],
    &["a", "amp", "ampere"],
    &["ma", "milliamp", "milliampere"],
    &["w", "watt"],
    &["kw", "kilowatt"],
    &["kwh", "kilowatthour"],
    &["hz", "hertz"],
    &["rpm", "/min"],
    &["b", "byte"],
    &["kb", "kbyte", "kilobyte"],
    &["mb", "mbyte", "megabyte"],
    &["gb", "gbyte", "gigabyte"],
    &["m", "metre", "meter"],
    &["cm", "centimetre", "centimeter"],
    &["mm", "millimetre", "millimeter"],
    &["km", "kilometre", "kilometer"],
    &["km/h", "kmh", "kph"],
    &["l", "litre", "liter"],
    &["g", "gram"],
    &["kg", "kilogram"],
    &["hpa", "mbar", "millibar"],
    &["lx", "lux"],
    &["$", "usd", "dollar"],
    &["€", "eur", "euro"],
    &["£", "gbp"],
    &["¥", "jpy", "yen"],
];

/// Drops letter case, spaces, every way of writing "degrees", and a plural's ending.
fn plain(unit: &str) -> String {
    let unit = unit.to_lowercase().replace(['°', 'º', '˚', ' '], "");
    let degrees = ["degrees", "degree", "deg", "'", "’", "*"];
    let unit = degrees.iter().find_map(|word| unit.strip_prefix(word)).unwrap_or(&unit);
    match unit.strip_suffix('s') {
        Some(singular) if singular.len() >= 3 && row_of(unit).is_none() => singular.into(),
        _ => unit.into(),
    }
}

fn row_of(plain: &str) -> Option<usize> {
    SPELLINGS.iter().position(|row| row.contains(&plain))
}

pub fn is_known(unit: &str) -> bool {
    let unit = plain(unit);
    unit.is_empty() || row_of(&unit).is_some()
}

/// A number with no unit can be compared with any other.
pub fn agree(one: &str, other: &str) -> bool {
    let (one, other) = (plain(one), plain(other));
    let is_same_row = row_of(&one).is_some() && row_of(&one) == row_of(&other);
    one.is_empty() || other.is_empty() || one == other || is_same_row
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_unit_agree_and_no_others_do() {
        let units = [
            &["s", "seconds", "Sec", "secs"][..],
            &["%", "Percent", "per cent"],
            &["°C", "'C", "℃", "degrees Celsius", "degC", "C"],
            &["°F", "deg F"],
            &["ms", "milliseconds"],
            &["m", "metres"],
            &["m/s"],
            &["pear", "pears"],
        ];
        for (row, spellings) in units.iter().enumerate() {
            for (other_row, others) in units.iter().enumerate() {
                for (one, other) in
                    spellings.iter().flat_map(|one| others.iter().map(move |other| (one, other)))
                {
                    assert_eq!(agree(one, other), row == other_row, "{one} and {other}");
                }
            }
        }
    }
}
