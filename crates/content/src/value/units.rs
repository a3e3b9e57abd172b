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
    &["m3", "m³"],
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

/// How many seconds one of `unit` is. No unit means seconds.
pub fn seconds_in(unit: &str) -> Option<f64> {
    let times = [("s", 1.0), ("ms", 0.001), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)];
    times.into_iter().find(|(name, _)| agree(name, unit)).map(|(_, seconds)| seconds)
}

/// How many bytes one of `unit` is, and its "/s" if it is a rate. `words` are the spellings of a byte.
fn size_in<'a>(unit: &'a str, words: &[&str]) -> Option<(f64, &'a str)> {
    let (size, per_time) = match unit.strip_suffix("ps") {
        Some(size) => (size, "/s"),
        None => unit.split_at(unit.find('/').unwrap_or(unit.len())),
    };
    let prefix = words.iter().find_map(|word| size.trim().strip_suffix(word))?.to_uppercase();
    let (letter, step) =
        prefix.strip_suffix('I').map_or((&*prefix, 1000f64), |letter| (letter, 1024.0));
    let power = ["", "K", "M", "G", "T", "P"].iter().position(|known| *known == letter)?;
    Some((step.powi(power as i32), per_time))
}

/// How many bytes one of `unit` is, and its "/s" if it is a rate. A small b is not a byte.
pub fn bytes_in(unit: &str) -> Option<(f64, &str)> {
    size_in(unit, &["B", "bytes", "byte", "Bytes", "Byte"])
}

/// Like `bytes_in`, and for bits too. People who write a size as "mb" mean bytes.
fn bytes_or_bits_in(unit: &str) -> Option<(f64, &str)> {
    if ["b", "kb", "mb", "gb", "tb"].contains(&unit) {
        return size_in(unit, &["b"]);
    }
    let bits = || size_in(unit, &["b", "bit", "bits", "Bit"]);
    bytes_in(unit).or_else(|| bits().map(|(bits, per_time)| (bits / 8.0, per_time)))
}

/// Takes the prefix off a unit such as "kWh" or "Mbit/s", and gives its factor.
pub fn without_prefix(unit: &str) -> (f64, &str) {
    const UNITS: [&str; 24] = [
        "A", "Ah", "B", "Bps", "H", "Hz", "J", "N", "Pa", "Sv", "V", "VA", "W", "Wh", "Wp", "b",
        "bit", "bits", "bps", "cal", "g", "m", "var", "Ω",
    ];
    let prefixes =
        [('µ', 1e-6), ('m', 1e-3), ('k', 1e3), ('K', 1e3), ('M', 1e6), ('G', 1e9), ('T', 1e12)];
    let split = |(prefix, factor)| Some((factor, unit.strip_prefix(prefix)?));
    // A small m before bits or bytes is a careless mega, and "mb" may be millibars.
    let is_sound = |(factor, rest): &(f64, &str)| {
        UNITS.contains(&rest.split('/').next().unwrap_or(rest))
            && (*factor > 1.0 || !rest.starts_with(['b', 'B']))
    };
    prefixes.into_iter().filter_map(split).find(is_sound).unwrap_or((1.0, unit))
}

/// What amounts in two units must be multiplied by to be compared. There is nothing if they cannot be.
pub fn factors(one: &str, other: &str) -> Option<(f64, f64)> {
    if one.is_empty() || other.is_empty() || one == other {
        return Some((1.0, 1.0));
    }
    let if_alike = |(factor, base): (f64, &str), (other_factor, other_base): (f64, &str)| {
        (base == other_base).then_some((factor, other_factor))
    };
    if let Some((size, other_size)) = bytes_or_bits_in(one).zip(bytes_or_bits_in(other)) {
        return if_alike(size, other_size);
    }
    if_alike(without_prefix(one), without_prefix(other))
        .or_else(|| agree(one, other).then_some((1.0, 1.0)))
        .or_else(|| seconds_in(one).zip(seconds_in(other)))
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
