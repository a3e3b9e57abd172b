//! `lcdbus bench`: what a full screen costs, and how soon one changed character shows.

use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::time::{ClockId, clock_gettime};
use serde::Serialize;
use serde_json::json;

use super::arguments::Bench;
use super::output::{Outcome, say, table};
use super::private_bus::PrivateService;
use super::replay::find_panel;
use crate::base::{MICROSECOND, Nanos, show_nanos};
use crate::config::Panel;
use crate::frame::{Modes, Target};
use crate::panel::{Rig, Setup, State};
use crate::port::RealClock;
use crate::render::{Surface, noise};
use crate::scene::Description;

/// Long enough that one busy moment of the machine cannot move a median.
const TIME_FOR_EACH: Duration = Duration::from_secs(2);

const DATA: &str = "data = [16, 19, 20, 21, 22, 23, 24, 25]";

/// A name, a floor, and a panel's keys. The floor is the steps of a frame times the safe wait.
fn cases() -> Vec<(&'static str, Option<Nanos>, String)> {
    let ks0108 = |more: &str| {
        format!("controller = 'ks0108'\npins = {{ {DATA}, rs = 4, e = 17, cs = [5, 6, 12]{more}")
    };
    let st7920 =
        |more: &str| format!("controller = 'st7920'\npins = {{ {DATA}, rs = 4, e = 17{more}");
    let serial = |controller: &str, more: &str| {
        format!(
            "controller = '{controller}'\nbus = 'serial'\npins = {{ clock = 11, data = 10, cs = 8{more}"
        )
    };
    let reads = ", rw = 27 }\nreadback = true";
    vec![
        ("ks0108", Some(528 * 30 * MICROSECOND), ks0108(" }")),
        ("st7920-8bit", Some(1088 * 85 * MICROSECOND), st7920(" }")),
        ("st7920-serial", Some(1088 * 85 * MICROSECOND), serial("st7920", " }")),
        ("st7567-serial", None, serial("st7567", ", rs = 4 }")),
        ("st7567-6800", None, format!("controller = 'st7567'\nbus = '6800'\npins = {{ {DATA}, rs = 4, e = 17, cs = 8 }}")),
        ("st7066u-20x4", Some(81 * 80 * MICROSECOND), "controller = 'st7066u'\nsize = '20x4'\npins = { data = [22, 23, 24, 25], rs = 4, e = 17 }".into()),
        ("ht1621", Some(154 * 4 * MICROSECOND), serial("ht1621", " }")),
        ("ks0108-readback", None, ks0108(reads)),
        ("st7920-readback", None, st7920(reads)),
    ]
}

#[derive(Serialize)]
struct Measurement {
    panel: String,
    /// The most that any frame took.
    calls: u64,
    /// Medians.
    polls: u64,
    frame_ns: Nanos,
    cpu_ns: Nanos,
    floor_ns: Option<Nanos>,
    broken_rules: Option<u64>,
}

fn median(mut samples: Vec<u64>) -> u64 {
    samples.sort_unstable();
    samples.get(samples.len() / 2).copied().unwrap_or(0)
}

fn thread_cpu() -> Duration {
    clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).map(Duration::from).unwrap_or_default()
}

fn measure(
    panel: &Panel,
    floor_ns: Option<Nanos>,
    frames: Option<u32>,
    setup: &Setup,
) -> Outcome<Measurement> {
    let (surface, modes) =
        (Surface::of(panel), Modes { contrast: panel.contrast, ..Modes::default() });
    let target = |number: u32| Target { frame: noise(&surface, number), modes: modes.clone() };
    let module = crate::config::Module { refresh_seconds: 0, ..(*panel.module).clone() };
    let mut rig = Rig::new([(Arc::new(module), target(0))], setup.clone());
    rig.settle();
    let mut samples = Vec::new();
    let end = Instant::now() + TIME_FOR_EACH;
    let is_wanted = |number: &u32| {
        frames.map_or_else(|| *number == 1 || Instant::now() < end, |frames| *number <= frames)
    };
    for number in (1..).take_while(is_wanted) {
        let (next, before) = (target(number), rig.link(0).statistics());
        let (began, cpu_before) = (Instant::now(), thread_cpu());
        rig.link(0).show(next);
        rig.settle();
        let (time, cpu, after) =
            (began.elapsed(), thread_cpu() - cpu_before, rig.link(0).statistics());
        samples.push([
            after.calls - before.calls,
            after.polls - before.polls,
            time.as_nanos() as Nanos,
            cpu.as_nanos() as Nanos,
        ]);
    }
    let (status, broken_rules) =
        (rig.link(0).status(), setup.simulate.map(|_| rig.link(0).statistics().broken_rules));
    rig.link(0)
        .show(Target { modes: Modes { power: false, backlight: 0, ..modes.clone() }, ..target(0) });
    rig.settle();
    rig.stop();
    if status.state == State::Offline {
        return Err(format!("panel {} is offline: {}", panel.module.name, status.reason).into());
    }
    let column = |index: usize| samples.iter().map(|sample| sample[index]).collect::<Vec<u64>>();
    let calls = column(0).into_iter().max().unwrap_or(0);
    Ok(Measurement {
        panel: panel.module.name.clone(),
        calls,
        polls: median(column(1)),
        frame_ns: median(column(2)),
        cpu_ns: median(column(3)),
        floor_ns,
        broken_rules,
    })
}

/// From the D-Bus call to the `Sync` reply, for one changed character on a 20x4.
async fn latency(config: String, call_cost: Nanos) -> Outcome<Nanos> {
    let private = PrivateService::start(config, call_cost).await?;
    let (panel, mut samples) = (private.client.panel("st7066u-20x4").await?, Vec::new());
    for count in 0..201 {
        let began = Instant::now();
        panel.object.tell("Canvas", "SetLine", &(0u32, format!("Count {}", count % 10))).await?;
        panel.sync().await?;
        samples.push(began.elapsed().as_nanos() as Nanos);
    }
    private.service.stop().await;
    Ok(median(samples))
}

fn print(results: &[Measurement]) -> Outcome {
    let millis = |span: Nanos| format!("{:.2} ms", span as f64 / 1e6);
    let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
    let row = |result: &Measurement| {
        vec![
            result.panel.clone(),
            result.calls.to_string(),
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
        ["FULL SCREEN", "CALLS", "POLLS", "TIME", "FLOOR", "RATIO", "CPU", "BROKEN RULES"]
            .map(String::from)
            .into();
    table(&std::iter::once(heading).chain(results.iter().map(row)).collect::<Vec<_>>())
}

pub async fn run(bench: &Bench, json: bool) -> Outcome {
    let (mut panels, mut floors, mut latency_config) = (Vec::new(), Vec::new(), None);
    match &bench.config {
        Some(file) => panels = Description::load(file)?.panels,
        None => {
            for (name, floor, keys) in cases() {
                let config = format!("[panel.{name}]\n{keys}");
                panels.extend(Description::parse("built-in", &config)?.panels);
                floors.push((name, floor));
                latency_config = latency_config
                    .or((name == "st7066u-20x4" && bench.panel.is_none()).then_some(config));
            }
        }
    }
    if let Some(name) = &bench.panel {
        panels = vec![find_panel(&panels, name)?.clone()];
    }
    let clock = Arc::new(RealClock::calibrated());
    let simulate = (bench.simulate || bench.config.is_none()).then_some(bench.call_cost);
    let setup = Setup { clock: clock.clone(), simulate, seed: 0, trace: None };
    let floor = |panel: &Panel| {
        floors.iter().find(|floor| floor.0 == panel.module.name).and_then(|floor| floor.1)
    };
    let results: Vec<Measurement> = panels
        .iter()
        .map(|panel| measure(panel, floor(panel), bench.frames, &setup))
        .collect::<Outcome<_>>()?;
    let latency_ns = match latency_config {
        Some(config) => Some(latency(config, bench.call_cost).await?),
        None => None,
    };
    if json {
        return say(
            json!({ "call_cost_ns": simulate, "tick_ns": clock.tick(), "overshoot_ns": clock.overshoot(), "panels": results, "latency_ns": latency_ns }),
        );
    }
    let devices = simulate.map_or("Real panels".into(), |cost| {
        format!("Simulated panels, {} added to each call", show_nanos(cost))
    });
    say(format_args!(
        "{devices}. Clock tick {}, sleep overshoot {}.\n",
        show_nanos(clock.tick()),
        show_nanos(clock.overshoot())
    ))?;
    print(&results)?;
    latency_ns.map_or(Ok(()), |span| {
        say(format_args!(
            "\nOne changed character, from the D-Bus call to the Sync reply: {} (median)",
            show_nanos(span)
        ))
    })
}
