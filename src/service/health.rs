//! How the service is doing, in the terms of a monitoring plug-in.

use device::worker::State;

use super::Service;

/// The numbers are the exit statuses that Nagios and its relatives expect.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Health {
    Ok = 0,
    Warning = 1,
    Critical = 2,
}

impl Health {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "OK",
            Self::Warning => "WARNING",
            Self::Critical => "CRITICAL",
        }
    }
}

impl Service {
    /// The worst that holds, and one line that says what holds. A reading that has no value counts
    /// only if an alert needs it.
    pub fn health(&self) -> (Health, String) {
        let (panels, mut problems) = (self.panels.all(), Vec::new());
        for panel in &panels {
            let (name, info) = (&panel.name, panel.info());
            if info.status.state != State::Ready {
                let health = if info.status.state == State::Offline {
                    Health::Critical
                } else {
                    Health::Warning
                };
                let problem =
                    format!("{name} is {}: {}", info.status.state.name(), info.status.reason);
                problems.push((health, problem.trim_end_matches(": ").into()));
            }
            problems.extend(
                info.alerts
                    .iter()
                    .map(|alert| (Health::Warning, format!("{name} has the alert {alert}"))),
            );
            problems.extend(info.alert_doubts.iter().map(|(alert, doubt)| {
                (Health::Warning, format!("{name} cannot judge the alert {alert}: {doubt}"))
            }));
        }
        problems.extend(self.left_out.lock().iter().map(|part| (Health::Warning, part.clone())));
        problems.extend(
            self.broker()
                .and_then(|broker| broker.problem())
                .map(|problem| (Health::Warning, problem)),
        );
        problems
            .extend(self.problems().all().into_iter().map(|problem| (Health::Warning, problem)));
        problems.sort_by_key(|(health, _)| std::cmp::Reverse(*health));
        match problems.first() {
            None => (Health::Ok, self.panels.summary()),
            Some((worst, _)) => {
                let texts: Vec<&str> = problems.iter().map(|(_, text)| text.as_str()).collect();
                // To a monitor, a bar starts a plug-in's figures.
                (*worst, base::printable(&texts.join(". ")).replace('|', "/"))
            }
        }
    }
}
