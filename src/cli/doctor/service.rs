//! The doctor's look at the service, its panels, and the caller's right to use them.

use device::port::Account;

use super::finding::{Findings, Level};
use crate::cli::output::Outcome;
use crate::cli::{client, paper_life};
use crate::config;
use crate::service::{LCDPROC_PART, MQTT_PART};

const CLIENT_GROUP: &str = "lcdbus";

pub fn examine_caller(findings: &mut Findings) {
    const TOPIC: &str = "group";
    let caller = Account::current();
    let name = &caller.name;
    if caller.is_root() || caller.is_in(CLIENT_GROUP) {
        findings.ok(TOPIC, format!("user {name} may draw"));
    } else if Account::named(name).is_some_and(|account| account.is_in(CLIENT_GROUP)) {
        findings.fault(
            TOPIC,
            format!(
                "user {name} joined the group {CLIENT_GROUP} after logging in; log out and in again"
            ),
        );
    } else {
        findings.fault(TOPIC, format!("user {name} is not in the group {CLIENT_GROUP}, and may not draw; run sudo usermod -aG {CLIENT_GROUP} {name}, then log in again"));
    }
}

fn examine_panel(panel: &client::Panel, findings: &mut Findings) {
    const TOPIC: &str = "panel";
    let (name, state) = (panel.name(), panel.text("state"));
    if state != "ready" {
        return findings.fault(TOPIC, format!("{name} is {state}: {}", panel.text("reason")));
    }
    findings.ok(TOPIC, format!("{name} is ready"));
    for warning in panel.list("warnings") {
        let is_fault =
            [LCDPROC_PART, MQTT_PART].iter().any(|part| panel.fault(part) == Some(warning));
        let level = if is_fault { Level::Fault } else { Level::Warning };
        findings.add(level, TOPIC, format!("{name}: {warning}"));
    }
    if panel.properties.get("power").is_some_and(|power| power == false) {
        return findings
            .warning(TOPIC, format!("{name} is turned off; run lcdbus power {name} on"));
    }
    for level in ["backlight", "contrast"] {
        if panel.can(level) && panel.number(level) == 0 {
            findings.warning(
                TOPIC,
                format!("the {level} of {name} is 0; run lcdbus {level} {name} 70"),
            );
        }
    }
}

/// `configured` is absent when the configuration has errors.
pub fn examine(
    running: &Outcome<Vec<client::Panel>>,
    configured: Option<&[config::Panel]>,
    findings: &mut Findings,
) {
    const TOPIC: &str = "service";
    let running = match running {
        Ok(running) => running,
        Err(failure) => return findings.fault(TOPIC, &failure.message),
    };
    findings.ok(TOPIC, "lcdbusd is running");
    for module in configured.into_iter().flatten().map(|panel| &panel.module) {
        if let Some(pace) = module.variant.paper {
            let level = if paper_life::wears_out_early(pace) { Level::Warning } else { Level::Ok };
            findings.add(
                level,
                "paper",
                format!("{}: {}", module.name, paper_life::describe(pace)),
            );
        }
        let is_it = |panel: &client::Panel| {
            (panel.name(), panel.text("controller")) == (&module.name, module.part())
        };
        if !running.iter().any(is_it) {
            findings.fault(TOPIC, format!("it does not run panel {} as the configuration describes it; run sudo systemctl reload lcdbus", module.name));
        }
    }
    running.iter().for_each(|panel| examine_panel(panel, findings));
}
