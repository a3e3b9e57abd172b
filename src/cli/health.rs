//! `lcdbus health`: one line and an exit status, as Nagios, Icinga and Zabbix expect of a plug-in.

use serde_json::json;

use super::client::ask_if_running;
use super::output::{Failure, Outcome, print_line};
use crate::service::Health;

pub async fn run(session: bool, json: bool) -> Outcome {
    let answer =
        ask_if_running(session, async |client| Ok(client.manager().await?.get_health().await?))
            .await;
    let (health, summary) = match answer {
        Ok((0, summary)) => (Health::Ok, summary),
        Ok((1, summary)) => (Health::Warning, summary),
        Ok((_, summary)) => (Health::Critical, summary),
        Err(failure) => (Health::Critical, failure.message),
    };
    if json {
        print_line(json!({ "status": health.name(), "summary": summary }))?;
    } else {
        print_line(format_args!("{}: {summary}", health.name()))?;
    }
    if health == Health::Ok { Ok(()) } else { Err(Failure::silent(health as u8)) }
}
