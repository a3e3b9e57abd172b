//! Holds each output in turn, so that the user can follow its wire with a multimeter.

use base::frame::{Modes, Target};
use device::hardware::{Bus, Line, Module, Signal};

use super::card;
use super::question::Question;
use super::workbench::{Workbench, key};
use crate::cli::boards::{bus_lines, place_on_the_pi};
use crate::cli::output::Outcome;

/// With R/W and E both high, a 5 V module drives the Pi's pins. So on that bus only one line is ever
/// high, which is safe even if two wires have changed places.
fn resting_levels(module: &Module) -> u32 {
    match module.bus {
        Bus::Motorola => 0,
        Bus::TwoWire => u32::MAX,
        _ => module.idle_levels(),
    }
}

fn may_move(signal: Signal, module: &Module) -> bool {
    match signal {
        Signal::Rw => module.readback,
        // By itself, it makes the chip drive the data lines against the Pi.
        Signal::Rd => false,
        _ => true,
    }
}

fn hold(bench: &mut Workbench, levels: u32) -> Outcome {
    Ok(bench.running()?.hold(0, levels).map_err(|error| error.to_string())?)
}

fn pins_table(pins: &[(Signal, Line)], wired: &[Signal]) -> String {
    let pin = |(signal, line): &(Signal, Line)| match line {
        Line::Offset(offset) => format!("{} = {offset}", signal.name(wired)),
        Line::Named(name) => {
            format!("{} = {}", signal.name(wired), toml::Value::from(name.as_str()))
        }
    };
    format!("{{ {} }}", Vec::from_iter(pins.iter().map(pin)).join(", "))
}

/// Gives the input of the module that a line really reaches, if it reaches one.
fn follow(
    bench: &mut Workbench,
    module: &Module,
    signal: Signal,
    line: &Line,
) -> Outcome<Option<Signal>> {
    let (rest, wired) = (resting_levels(module), module.signals());
    let is_high = rest & signal.bit() == 0;
    hold(bench, rest ^ signal.bit())?;
    let question = Question::Follows {
        name: signal.name(&wired),
        place: place_on_the_pi(line, module),
        is_high,
    };
    let reached = if bench.confirm(&question)? {
        Some(signal)
    } else {
        bench.ask(&Question::WhichPinFollows { is_high }, |answer| {
            let name = module.bus_spec.own_name(answer);
            let named = module
                .outputs()
                .map(|pin| pin.0)
                .chain([Signal::Rw])
                .find(|signal| signal.name(&wired) == name);
            (named.is_some() || answer == "none").then_some(named)
        })?
    };
    hold(bench, rest).map(|()| reached)
}

fn follow_all(bench: &mut Workbench, module: &Module) -> Outcome<bool> {
    const READS: &str = "the module's R/W is high or open, and so it can put 5 V on the Pi; turn the power off now, and wire R/W to ground";
    hold(bench, resting_levels(module))?;
    if module.bus == Bus::Motorola && !bench.confirm(&Question::IsReadWriteLow)? {
        return Err(READS.to_owned().into());
    }
    let (mut pins, mut loose, wired) = (module.pins.clone(), Vec::new(), module.signals());
    for (signal, line) in pins.iter_mut().filter(|pin| !pin.0.is_input() && may_move(pin.0, module))
    {
        match follow(bench, module, *signal, line)? {
            Some(Signal::Rw) if *signal != Signal::Rw => return Err(READS.to_owned().into()),
            Some(reached) => *signal = reached,
            None => loose.push(format!(
                "from {} to {}",
                place_on_the_pi(line, module),
                signal.name(&wired)
            )),
        }
    }
    if !loose.is_empty() {
        return Err(format!(
            "nothing arrives {}; with the power off, check that wire and any buffer in it",
            loose.join(", or ")
        )
        .into());
    }
    pins.sort_by_key(|pin| pin.0);
    if pins != module.pins && !bench.adopt(&key("pins", pins_table(&pins, &wired))) {
        return Err(
            "two lines reach one pin of the module; with the power off, look for wires that touch"
                .to_owned()
                .into(),
        );
    }
    Ok(pins != module.pins)
}

/// Tells whether wires were found to have changed places, which the keys now allow for.
pub fn check_wires(bench: &mut Workbench) -> Outcome<bool> {
    let module = bench.module();
    let on_a_bus = bus_lines(&module).into_iter().filter_map(|(name, line)| {
        Some(format!("{name} to {}", place_on_the_pi(&line.ok()?, &module)))
    });
    if let wires @ [_, ..] = &Vec::from_iter(on_a_bus)[..] {
        bench.say(&format!(
            "The kernel has these wires, so check them by eye: {}.",
            wires.join(", ")
        ))?;
    }
    if module.outputs().next().is_none() {
        return Ok(false);
    }
    bench.say("Set a multimeter to DC volts, with its black lead on the module's ground. Check the module's supply first.\nMeasure at the module, and take care that the probe does not slip onto another pin.")?;
    bench.prepare(
        &module,
        Target { frame: card::frame(&module.abilities()), modes: Modes::default() },
    );
    let outcome = follow_all(bench, &module);
    hold(bench, resting_levels(&module))
        .and_then(|()| hold(bench, module.idle_levels()))
        .and(outcome)
}
