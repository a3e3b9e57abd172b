//! Where the values that are pushed to a panel's pages came from, how old they are, and what
//! failing commands have said. Only those who may draw may know any of it.

use std::collections::BTreeMap;

use base::{SECOND, printable};
use content::reading::{Input, Reading, Source};

use super::values::Origin;
use super::{PanelHandle, Service};
use crate::helpers::broker::TopicState;
use crate::host::clock;

/// A placeholder, where its value came from, and how many seconds ago that was, if that is known.
pub type Provenance = (String, String, Option<u64>);

fn seconds_since(reading: &Reading) -> Option<u64> {
    (reading.age == 0).then(|| clock::now().saturating_sub(reading.read_at) / SECOND)
}

fn retained(is_retained: bool) -> &'static str {
    if is_retained { " (retained, so it may be older)" } else { "" }
}

impl Service {
    fn provenance(&self, source: &Source) -> Option<Provenance> {
        let (origin, reading) = if let Source::Value(key) = source {
            let origin = match self.values.origin(key) {
                Some(Origin::Program) => "a program".into(),
                Some(Origin::Action) => "a menu or an action".into(),
                Some(Origin::Mqtt { is_retained }) => format!("MQTT{}", retained(is_retained)),
                None => "before the service started".into(),
            };
            (origin, self.values.first_outcome(source).ok()?)
        } else {
            let topic = source.topic()?;
            let TopicState::Message { reading, is_retained } = self.broker()?.topic_state(topic)?
            else {
                return None;
            };
            (format!("MQTT topic {topic}{}", retained(is_retained)), reading)
        };
        Some((printable(&source.to_string()), printable(&origin), seconds_since(&reading)))
    }

    /// For each of the panel's sources whose command is failing: its last line of standard error.
    pub fn command_errors(&self, panel: &PanelHandle) -> BTreeMap<String, String> {
        let used = panel.read(|compositor| compositor.settings().used_sources());
        let last_error = |source: &Source| {
            let Input::Command { command, .. } = source.input()? else { return None };
            let line = printable(self.runner()?.last_errors.lock().get(command)?);
            Some((source.to_string(), line))
        };
        used.all.iter().filter_map(last_error).collect()
    }

    /// Covers the values and topics that the panel's pages and menus use.
    pub fn origins(&self, panel: &PanelHandle) -> Vec<Provenance> {
        let used = panel.read(|compositor| compositor.settings().used_sources());
        let mut all: Vec<_> =
            used.all.iter().filter_map(|source| self.provenance(source)).collect();
        all.sort();
        all
    }
}
