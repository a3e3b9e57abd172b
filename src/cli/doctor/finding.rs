//! What the doctor reports.

use std::fmt::Display;

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Ok,
    /// Something could not be looked at.
    Skipped,
    Warning,
    Fault,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Skipped => "skipped",
            Self::Warning => "warning",
            Self::Fault => "fault",
        }
    }
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Finding {
    pub level: Level,
    pub topic: &'static str,
    pub message: String,
    pub fix: Option<String>,
}

#[derive(Default)]
pub struct Findings(pub Vec<Finding>);

impl Findings {
    /// Every error in lcdbus reads "cause; fix". Panels that share a fault report it once.
    pub fn add(&mut self, level: Level, topic: &'static str, text: impl Display) {
        let text = text.to_string();
        let parts = if level != Level::Ok { text.split_once("; ") } else { None };
        let (message, fix) = parts.map_or((&*text, None), |(cause, fix)| (cause, Some(fix.into())));
        let finding = Finding { level, topic, message: message.into(), fix };
        if !self.0.contains(&finding) {
            self.0.push(finding);
        }
    }

    pub fn ok(&mut self, topic: &'static str, text: impl Display) {
        self.add(Level::Ok, topic, text);
    }

    pub fn warning(&mut self, topic: &'static str, text: impl Display) {
        self.add(Level::Warning, topic, text);
    }

    pub fn fault(&mut self, topic: &'static str, text: impl Display) {
        self.add(Level::Fault, topic, text);
    }

    pub fn count(&self, level: Level) -> usize {
        self.0.iter().filter(|finding| finding.level == level).count()
    }
}
