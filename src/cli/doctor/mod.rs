//! `lcdbus doctor`: looks at everything between a command and the glass, and changes nothing.

mod finding;
mod hardware;
mod service;

use std::path::Path;

use base::printable;
use finding::{Findings, Level};
use serde_json::json;

use super::client::ask_if_running;
use super::output::{Failure, Outcome, print_line};
use crate::config::{Configuration, Panel, lcdd};

fn examine_configuration(file: &Path, findings: &mut Findings) -> Option<Vec<Panel>> {
    const TOPIC: &str = "configuration";
    let description = Configuration::load(file)
        .map_err(|errors| errors.0.iter().for_each(|error| findings.fault(TOPIC, error)))
        .ok()?;
    let file = file.display();
    match description.panels.len() {
        0 => findings.fault(
            TOPIC,
            format!("{file} describes no panel; add one there, or with sudo lcdbus add"),
        ),
        1 => findings.ok(TOPIC, format!("{file} describes 1 panel")),
        count => findings.ok(TOPIC, format!("{file} describes {count} panels")),
    }
    if let Some(port) = description.lcdproc.map(|lcdproc| lcdproc.listen.port())
        && lcdd::is_running()
        && lcdd::is_port_held(port)
    {
        findings.fault("lcdproc", lcdd::explain_held_port(port));
    }
    description.warnings.iter().for_each(|warning| findings.warning(TOPIC, warning));
    Some(description.panels)
}

fn print(findings: &Findings) -> Outcome {
    for finding in &findings.0 {
        let fix = finding.fix.as_ref().map_or(String::new(), |fix| format!(". Fix: {fix}"));
        let line =
            format!("{:8} {}: {}{fix}", finding.level.name(), finding.topic, finding.message);
        print_line(printable(&line))?;
    }
    let counted = |level: Level| match findings.count(level) {
        1 => format!("1 {}", level.name()),
        count => format!("{count} {}s", level.name()),
    };
    print_line(format_args!("\n{}, {}.", counted(Level::Fault), counted(Level::Warning)))
}

pub async fn run(file: &Path, session: bool, json: bool) -> Outcome {
    let mut findings = Findings::default();
    let configured = examine_configuration(file, &mut findings);
    let running = ask_if_running(session, async |client| client.panels().await).await;
    let is_simulated = running.iter().flatten().any(|panel| panel.can("simulated"));
    if is_simulated {
        findings.ok("hardware", "not looked at, since the service simulates its panels");
    } else {
        hardware::examine(configured.as_deref().unwrap_or_default(), session, &mut findings);
    }
    hardware::examine_inputs(configured.as_deref().unwrap_or_default(), session, &mut findings);
    if !session {
        service::examine_caller(&mut findings);
    }
    service::examine(&running, configured.as_deref(), &mut findings);

    let faults = findings.count(Level::Fault);
    let printed = if json {
        print_line(
            json!({ "faults": faults, "warnings": findings.count(Level::Warning), "findings": findings.0 }),
        )
    } else {
        print(&findings)
    };
    if faults > 0 { Err(Failure::silent(1)) } else { printed }
}
