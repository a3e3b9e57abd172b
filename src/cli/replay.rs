//! `lcdbus replay`: a capture of pins into a picture of the glass, and a list of broken rules.

use std::io::{BufRead, BufReader};
use std::path::Path;

use base::options::fold;
use base::{quoted, suggest};
use content::paint::snapshot::{self, Tint};
use device::sim::{self, ChannelMap, Replayed};
use flate2::read::MultiGzDecoder;
use serde_json::json;

use super::arguments::Replay;
use super::output::{Failure, Outcome, emit, format_of, print_error, print_line, save};
use super::terminal::{Terminal, View};
use crate::config::{Configuration, Panel};

pub fn find_panel<'a>(panels: &'a [Panel], name: &str) -> Outcome<&'a Panel> {
    let names: Vec<&str> = panels.iter().map(|panel| panel.module.name.as_str()).collect();
    let found = panels.iter().find(|panel| fold(&panel.module.name) == fold(name));
    Ok(found.ok_or_else(|| {
        format!("the configuration has no panel {}; {}", quoted(name), suggest(name, &names))
    })?)
}

fn open(trace: &Path) -> Outcome<Box<dyn BufRead>> {
    if trace == Path::new("-") {
        return Ok(Box::new(std::io::stdin().lock()));
    }
    if trace.extension().is_some_and(|ending| ending == "sr") {
        let (session, converted) = (trace.display(), trace.with_extension("vcd"));
        return Err(format!("{session} is a sigrok session; convert it first with: sigrok-cli -i {session} -O vcd -o {}", converted.display()).into());
    }
    let file = std::fs::File::open(trace)
        .map_err(|error| format!("cannot read {}: {error}; check the path", trace.display()))?;
    if trace.extension().is_some_and(|ending| ending == "gz") {
        return Ok(Box::new(BufReader::new(MultiGzDecoder::new(file))));
    }
    Ok(Box::new(BufReader::new(file)))
}

/// Gives how many rules were broken.
fn play(replay: &Replay, json: bool) -> Outcome<u64> {
    let format = replay.output.as_deref().map(format_of).transpose()?;
    let description = Configuration::load(&replay.config)?;
    let module = &find_panel(&description.panels, &replay.panel)?.module;
    let Replayed { model, end, doubt } =
        sim::replay(module, open(&replay.trace)?, &ChannelMap::parse(&replay.map)?)?;
    let (glass, report, tint) =
        (model.glass(end), model.report(), Tint::of(module.spec.colors, 100, None));
    match replay.output.as_deref().zip(format) {
        Some((file, (format, _))) => save(file, &snapshot::encode(&glass, format, tint)?)?,
        None if json => {}
        None => emit(
            Terminal::find().draw(&[View::of(&module.name, &glass, tint)]).concat().as_bytes(),
        )?,
    }
    doubt.map_or(Ok(()), Err)?;
    if !json {
        model.notes().iter().for_each(print_error);
    }
    if json {
        let examples = report.examples.iter().map(|violation| {
            let (measured, required) = violation.times.unzip();
            let (captured, expected) = violation.data.unzip();
            json!({
                "rule": violation.rule.name(),
                "time_ns": violation.at,
                "what": violation.what,
                "measured_ns": measured,
                "required_ns": required,
                "captured": captured,
                "expected": expected,
            })
        });
        print_line(
            json!({ "broken_rules": report.count, "examples": examples.collect::<Vec<_>>(), "notes": model.notes() }),
        )?;
    } else if report.count > 0 {
        report.examples.iter().for_each(print_error);
        print_error(format_args!("rules were broken {} times in all", report.count));
    }
    Ok(report.count)
}

pub fn run(replay: &Replay, json: bool) -> Outcome {
    match play(replay, json) {
        Ok(0) => Ok(()),
        Ok(_) => Err(Failure::silent(1)),
        Err(failure) => Err(failure.with_status(Failure::USAGE)),
    }
}
