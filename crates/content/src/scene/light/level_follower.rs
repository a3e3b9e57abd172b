//! A backlight whose `level` is a placeholder.

use crate::page::Template;
use crate::reading::Readings;

#[derive(Default)]
pub struct LevelFollower {
    /// The last level that was known. It stands while the reading is not, so that the light does not jump.
    level: Option<u32>,
    /// A level that somebody has set stands until the reading gives another.
    has_given_way: bool,
    pub problems: Vec<String>,
}

impl LevelFollower {
    pub fn give_way(&mut self) {
        self.has_given_way = true;
    }

    /// Gives nothing while the panel's own level counts.
    pub fn level(&self) -> Option<u32> {
        if self.has_given_way { None } else { self.level }
    }

    pub fn follow(&mut self, template: Option<&Template>, readings: &Readings) {
        let Some(template) = template else { return *self = Self::default() };
        self.problems =
            template.references().filter_map(|source| readings.warning(source)).collect();
        let Some(value) = template.known_value(readings) else { return };
        match value.number() {
            Some(percent) => {
                let level = Some(percent.round().clamp(0.0, 100.0) as u32);
                self.has_given_way &= self.level.is_some() && self.level == level;
                self.level = level;
            }
            None => self.problems.push(format!(
                "the backlight keeps its level, since {template} is not a number; give a percentage"
            )),
        }
    }
}
