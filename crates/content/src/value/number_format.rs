//! Ways of writing a number for the glass.

use base::number::Quantity;
use base::options::Parsed;

use super::locale::Locale;
use super::units;

/// A number with this many decimals. With none stated, it has up to six, which hides the noise of
/// binary fractions, or as many as a tiny number needs for three digits.
pub fn plain(amount: f64, decimals: Option<u32>) -> String {
    // The decimal digits are rounded, since the binary fraction of 1.005 is just below it.
    let scientific = format!("{amount:.14e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let places = decimals.map_or((2 - exponent).clamp(6, 20), |places| places as i32);
    let scaled: f64 = format!("{digits}e{}", exponent + places).parse().unwrap_or(f64::NAN);
    let amount = if scaled.abs() < 1e15 { scaled.round() / 10f64.powi(places) } else { amount };
    // Adding zero makes a negative zero positive.
    let text = format!("{:.*}", places as usize, amount + 0.0);
    match decimals {
        Some(_) => text,
        None => text.trim_end_matches('0').trim_end_matches('.').into(),
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Prefixes {
    Bytes,
    Si,
}

/// What the filters `round`, `group`, `bytes` and `si` have asked for together.
#[derive(Default, PartialEq)]
pub struct NumberFormat {
    pub decimals: Option<u32>,
    pub is_grouped: bool,
    pub prefixes: Option<Prefixes>,
}

impl NumberFormat {
    /// Three digits at most: a decimal shows below 100.
    fn short(&self, amount: f64, is_whole: bool) -> String {
        let usual = if is_whole || amount.abs() >= 99.95 { 0 } else { 1 };
        plain(amount, Some(self.decimals.unwrap_or(usual)))
    }

    fn with_prefix(&self, amount: f64, takes_fractions: bool) -> (String, &'static str) {
        const LARGE: [&str; 6] = ["k", "M", "G", "T", "P", "E"];
        const SMALL: [&str; 3] = ["m", "µ", "n"];
        let (mut scaled, mut prefix) = (amount, "");
        for larger in LARGE {
            // The rounded figure decides, so that 999,999 is 1.0M and not 1000k.
            if self.short(scaled, false).parse().is_ok_and(|shown: f64| shown.abs() >= 1000.0) {
                (scaled, prefix) = (scaled / 1000.0, larger);
            }
        }
        for smaller in SMALL {
            if takes_fractions && scaled != 0.0 && scaled.abs() < 0.9995 {
                (scaled, prefix) = (scaled * 1000.0, smaller);
            }
        }
        let is_whole = prefix.is_empty() && (!takes_fractions || scaled.fract() == 0.0);
        (self.short(scaled, is_whole), prefix)
    }

    /// `written` is the text that the quantity was read from. Its unit stays where it stood.
    pub fn write(&self, quantity: Quantity, written: &str, locale: Locale) -> Parsed<String> {
        let (written, unit) = (written.trim(), quantity.unit);
        let number = written.strip_suffix(unit).map_or(written, |number| {
            number.trim_end_matches(|c: char| c.is_whitespace() || c == '*')
        });
        let mut text = self.with_suffix(quantity, &written[number.len()..], locale)?;
        // A currency stands before its number.
        if !written.ends_with(unit) && written.contains(unit) {
            text.insert_str(usize::from(text.starts_with('-')), unit);
        }
        Ok(text)
    }

    /// `suffix` is the unit as it was written after the number, with any space before it.
    fn with_suffix(
        &self,
        Quantity { amount, unit }: Quantity,
        suffix: &str,
        locale: Locale,
    ) -> Parsed<String> {
        let (digits, suffix) = match self.prefixes {
            None => (plain(amount, self.decimals), suffix.into()),
            Some(Prefixes::Si) => {
                let unit = suffix.trim_start_matches(|c: char| c.is_whitespace() || c == '*');
                let gap = &suffix[..suffix.len() - unit.len()];
                let (factor, unit) = units::without_prefix(unit);
                let (digits, prefix) = self.with_prefix(amount * factor, true);
                (digits, format!("{gap}{prefix}{unit}"))
            }
            Some(Prefixes::Bytes) => {
                let (factor, per_time) =
                    if unit.is_empty() { Some((1.0, "")) } else { units::bytes_in(unit) }.ok_or(
                        "its unit is not a unit of bytes; pick the number out with pattern",
                    )?;
                let (digits, prefix) = self.with_prefix(amount * factor, false);
                (digits, format!(" {prefix}B{per_time}"))
            }
        };
        Ok(locale.number(&digits, self.is_grouped) + &suffix)
    }
}
