//! `lcdbus bench`: what a full screen costs, and how soon one changed character shows.

mod cases;
mod measure;

use std::sync::Arc;

use base::{Nanos, show_nanos};
use device::port::RealClock;
use device::worker::Setup;
use measure::Measurement;
use serde_json::json;

use super::arguments::Bench;
use super::output::{Outcome, print_line, table};
use super::replay::find_panel;

fn print(results: &[Measurement]) -> Outcome {
    let millis = |span: Nanos| format!("{:.2} ms", span as f64 / 1e6);
    let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
    let row = |result: &Measurement| {
        vec![
            result.panel.clone(),
            result.calls.to_string(),
            or_dash((result.bytes > 0).then(|| result.bytes.to_string())),
            result.polls.to_string(),
            millis(result.frame_ns),
            or_dash(result.floor_ns.map(millis)),
            or_dash(
                result
                    .floor_ns
                    .map(|floor| format!("{:.3}", result.frame_ns as f64 / floor as f64)),
            ),
            millis(result.cpu_ns),
            or_dash(result.broken_rules.map(|count| count.to_string())),
        ]
    };
    let heading =
        ["FULL SCREEN", "CALLS", "BYTES", "POLLS", "TIME", "FLOOR", "RATIO", "CPU", "BROKEN RULES"]
            .map(String::from)
            .into();
    table(&std::iter::once(heading).chain(results.iter().map(row)).collect::<Vec<_>>())
}

pub async fn run(bench: &Bench, json: bool) -> Outcome {
    let mut cases = bench.config.as_deref().map_or_else(cases::built_in, cases::of_file)?;
    if let Some(name) = &bench.panel {
        let panels: Vec<_> = cases.iter().map(|case| case.panel.clone()).collect();
        let chosen = &find_panel(&panels, name)?.module.name;
        cases.retain(|case| case.panel.module.name == *chosen);
    }
    let clock = Arc::new(RealClock::calibrated());
    let simulate = (bench.simulate || bench.config.is_none()).then_some(bench.call_cost);
    let setup = Setup::new(clock.clone(), simulate, 0);
    let results: Vec<Measurement> = cases
        .iter()
        .map(|case| measure::full_screen(case, bench.frames, &setup))
        .collect::<Outcome<_>>()?;
    let latency_ns = match (&bench.config, &bench.panel) {
        (None, None) => Some(measure::latency(bench.call_cost).await?),
        _ => None,
    };
    if json {
        return print_line(json!({
            "call_cost_ns": simulate,
            "tick_ns": clock.tick(),
            "overshoot_ns": clock.overshoot(),
            "panels": results,
            "latency_ns": latency_ns,
        }));
    }
    let devices = simulate.map_or("Real panels".into(), |cost| {
        format!("Simulated panels, {} added to each call", show_nanos(cost))
    });
    print_line(format_args!(
        "{devices}. Clock tick {}, sleep overshoot {}.\n",
        show_nanos(clock.tick()),
        show_nanos(clock.overshoot())
    ))?;
    print(&results)?;
    latency_ns.map_or(Ok(()), |span| {
        print_line(format_args!(
            "\nOne changed character, from the D-Bus call to the Sync reply: {} (median)",
            show_nanos(span)
        ))
    })
}
