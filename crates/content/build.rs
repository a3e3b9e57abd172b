//! Packs the locales' names and marks into one text, with a line for each locale.
//!
//! Linked as they are, the crate's tables hold tens of thousands of pointers, which the loader would
//! have to write into memory at every start. A text stays on the disk until it is used.

use std::path::Path;

use pure_rust_locales::{Locale, locale_match};

/// The crate has no list of its locales, so every name like `de_DE` is tried, and then these.
const OTHER_NAMES: &str = "ast_ES be_BY@latin ber_DZ ber_MA ca_ES@valencia cmn_TW crh_UA csb_PL dsb_DE \
    eo fil_PH fur_IT hsb_DE kab_DZ kok_IN mai_IN nds_DE nds_NL nso_ZA pap_AW pap_CW quz_PE sah_RU \
    sr_RS@latin szl_PL uz_UZ@cyrillic yue_HK";

fn pairs(first: char, last: char) -> Vec<String> {
    (first..=last).flat_map(|a| (first..=last).map(move |b| format!("{a}{b}"))).collect()
}

/// The fields are in the order of `Field` in src/pages/locale.rs.
fn line(name: &str) -> Option<String> {
    let locale = Locale::try_from(name).ok()?;
    let months = locale_match!(locale => LC_TIME::MON);
    let short_months = locale_match!(locale => LC_TIME::ABMON);
    let groups = locale_match!(locale => LC_NUMERIC::GROUPING).iter().map(i64::to_string);
    let fields = [
        name.into(),
        locale_match!(locale => LC_NUMERIC::DECIMAL_POINT).into(),
        locale_match!(locale => LC_NUMERIC::THOUSANDS_SEP).into(),
        groups.collect::<Vec<_>>().join(";"),
        locale_match!(locale => LC_TIME::D_FMT).replace("%E", "%").replace("%O", "%"),
        locale_match!(locale => LC_TIME::AM_PM).join(";"),
        locale_match!(locale => LC_TIME::DAY).join(";"),
        locale_match!(locale => LC_TIME::ABDAY).join(";"),
        months.join(";"),
        short_months.join(";"),
        locale_match!(locale => LC_TIME::ALT_MON).unwrap_or(months).join(";"),
        locale_match!(locale => LC_TIME::AB_ALT_MON).unwrap_or(short_months).join(";"),
    ];
    Some(fields.join("\t") + "\n")
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let countries = pairs('A', 'Z');
    let mut text = String::new();
    for language in pairs('a', 'z') {
        text.extend(countries.iter().filter_map(|country| line(&format!("{language}_{country}"))));
    }
    text.extend(OTHER_NAMES.split_whitespace().filter_map(line));
    let folder = std::env::var_os("OUT_DIR").unwrap_or_default();
    std::fs::write(Path::new(&folder).join("locales.txt"), text)
}
