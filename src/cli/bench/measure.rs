//! Times full screens of noise on one panel, and one changed character through the service.

use std::sync::Arc;
use std::time::{Duration, Instant};

use base::Nanos;
use base::frame::{Modes, Target, Urgency, noise};
use device::hardware::Module;
use device::worker::{InlineGroup, Setup, State};
use nix::time::{ClockId, clock_gettime};
use serde::Serialize;

use super::cases::{CHARACTERS, Case, config_of};
use crate::cli::output::Outcome;
use crate::cli::private_bus::PrivateService;
use crate::cli::proxies::CanvasProxy;
use crate::config::Panel;

/// Long enough that one busy moment of the machine cannot move a median.
const TIME_FOR_EACH: Duration = Duration::from_secs(2);

#[derive(Serialize)]
pub struct Measurement {
    pub panel: String,
    /// The most calls that any frame took.
    pub calls: u64,
    pub bytes: u64,
    /// This and the figures below it are medians.
    pub polls: u64,
    pub frame_ns: Nanos,
    pub cpu_ns: Nanos,
    pub floor_ns: Option<Nanos>,
    pub broken_rules: Option<u64>,
}

struct Sample {
    calls: u64,
    bytes: u64,
    polls: u64,
    time: Nanos,
    cpu: Nanos,
}

fn median(samples: impl IntoIterator<Item = u64>) -> u64 {
    let mut samples: Vec<u64> = samples.into_iter().collect();
    samples.sort_unstable();
    samples.get(samples.len() / 2).copied().unwrap_or(0)
}

fn thread_cpu() -> Duration {
    clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).map(Duration::from).unwrap_or_default()
}

fn lit(panel: &Panel, number: u32) -> Target {
    let modes = Modes { contrast: panel.settings.contrast, ..Modes::default() };
    Target { frame: noise(&panel.module.abilities(), number), modes }
}

fn dark(panel: &Panel) -> Target {
    let Target { frame, modes } = lit(panel, 0);
    Target { frame, modes: Modes { power: false, backlight: 0, ..modes } }
}

/// The group's first panel is the one measured.
fn sample(rig: &mut InlineGroup, target: Target) -> Sample {
    let before = rig.mailbox(0).statistics();
    let (began, cpu_before) = (Instant::now(), thread_cpu());
    rig.mailbox(0).show(target, Urgency::Routine);
    rig.settle();
    let (time, cpu, after) =
        (began.elapsed(), thread_cpu() - cpu_before, rig.mailbox(0).statistics());
    Sample {
        calls: after.calls - before.calls,
        bytes: after.bytes - before.bytes,
        polls: after.polls - before.polls,
        time: time.as_nanos() as Nanos,
        cpu: cpu.as_nanos() as Nanos,
    }
}

pub fn full_screen(case: &Case, frames: Option<u32>, setup: &Setup) -> Outcome<Measurement> {
    let panel = &case.panel;
    let unrefreshed =
        |panel: &Panel| Arc::new(Module { refresh_seconds: 0, ..(*panel.module).clone() });
    let neighbours = case.neighbours.iter().map(|other| (unrefreshed(other), dark(other)));
    let measured = (unrefreshed(panel), lit(panel, 0));
    let mut rig = InlineGroup::new(std::iter::once(measured).chain(neighbours), setup.clone());
    rig.settle();

    let end = Instant::now() + TIME_FOR_EACH;
    let is_wanted = |number: &u32| {
        frames.map_or_else(|| *number == 1 || Instant::now() < end, |frames| *number <= frames)
    };
    let samples: Vec<Sample> =
        (1..).take_while(is_wanted).map(|number| sample(&mut rig, lit(panel, number))).collect();
    let (status, statistics) = (rig.mailbox(0).status(), rig.mailbox(0).statistics());
    rig.mailbox(0).show(dark(panel), Urgency::Routine);
    rig.settle();
    rig.stop();

    if status.state == State::Offline {
        return Err(format!("panel {} is offline: {}", panel.module.name, status.reason).into());
    }
    Ok(Measurement {
        panel: panel.module.name.clone(),
        calls: samples.iter().map(|sample| sample.calls).max().unwrap_or(0),
        bytes: samples.iter().map(|sample| sample.bytes).max().unwrap_or(0),
        polls: median(samples.iter().map(|sample| sample.polls)),
        frame_ns: median(samples.iter().map(|sample| sample.time)),
        cpu_ns: median(samples.iter().map(|sample| sample.cpu)),
        floor_ns: case.floor,
        broken_rules: setup.simulate.map(|_| statistics.broken_rules),
    })
}

/// From the D-Bus call to the `Sync` reply, for one changed character on a 20x4.
pub async fn latency(call_cost: Nanos) -> Outcome<Nanos> {
    let private = PrivateService::start(config_of(CHARACTERS), call_cost).await?;
    let (panel, mut samples) = (private.client.panel(CHARACTERS.0).await?, Vec::new());
    let canvas: CanvasProxy = panel.object.proxy().await?;
    for count in 0..201 {
        let began = Instant::now();
        canvas.set_line(0, &format!("Count {}", count % 10)).await?;
        panel.sync().await?;
        samples.push(began.elapsed().as_nanos() as Nanos);
    }
    private.service.stop().await;
    Ok(median(samples))
}
