//! How long an e-paper glass will last at its panel's pace, for `check` and `doctor`.

use base::frame::PaperPace;

const DAYS_A_YEAR: u64 = 365;

/// The days that the rated number of updates take, if every period has one.
pub fn days(pace: PaperPace) -> u64 {
    (PaperPace::RATED_UPDATES * u64::from(pace.update_seconds)).div_ceil(86_400)
}

pub fn wears_out_early(pace: PaperPace) -> bool {
    days(pace) < PaperPace::RATED_YEARS * DAYS_A_YEAR
}

pub fn describe(pace: PaperPace) -> String {
    let span = match days(pace) {
        days @ ..60 => format!("{days} days"),
        days @ ..730 => format!("{} months", days * 12 / DAYS_A_YEAR),
        days => format!("{:.1} years", days as f64 / DAYS_A_YEAR as f64),
    };
    let verdict = if wears_out_early(pace) {
        format!(
            "for its rated five years, set update_seconds = {}",
            PaperPace::USUAL.update_seconds
        )
    } else {
        "it is also rated for five years of age".into()
    };
    format!(
        "at one update in {} s, the glass's rated million last {span}; {verdict}",
        pace.update_seconds
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_life_is_told_in_a_unit_that_suits_it() {
        for (update_seconds, span) in
            [(1, "12 days; for"), (60, "22 months; for"), (180, "5.7 years; it")]
        {
            let told = describe(PaperPace { update_seconds, full_every: 5 });
            assert!(told.contains(span), "{told}");
        }
    }
}
