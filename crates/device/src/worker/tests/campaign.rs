//! Seeded faults at random moments, on every wiring and at every oscillator speed.

use std::collections::BTreeMap;

use base::{MILLISECOND, SECOND};

use super::*;
use crate::hardware::Signal;

const SPEEDS: [Oscillator; 3] = [Oscillator::Slowest, Oscillator::Nominal, Oscillator::Fastest];

const HARMLESS: &str = "did no harm";
const REPAIRED: &str = "healed at once, by a repair or the update under way";
const REFRESHED: &str = "healed within two refreshes";
const RESET: &str = "healed by the hourly reset";

fn random_fault(random: &mut Rng) -> Fault {
    let after = random.u32(..600) >> random.u32(..8);
    let kinds = [
        Fault::ExtraStrobe(after),
        Fault::LostStrobe(after),
        Fault::PowerCut,
        Fault::FlippedRam,
        Fault::RandomInstructions,
        Fault::FailedCall(after),
        Fault::Pause { after, span: random.u64(..100 * MILLISECOND) },
    ];
    kinds[random.usize(..kinds.len())]
}

/// Drops one fault into an update, a refresh or the time between them, and says what came of it.
fn outcome(trial: &mut Trial, fault: Fault, context: &str) -> &'static str {
    let noticed = |trial: &Trial| {
        let status = trial.rig.mailbox(0).status();
        status.errors + status.repairs + status.timeouts
    };
    trial.scribble(0);
    let steps = trial.random.u32(..3000) >> trial.random.u32(..8);
    trial.run_steps(steps);
    let (glass, noticed_before, rules) = (trial.glass(), noticed(trial), trial.report(0).count);
    trial.inject(fault);
    let mut harmed = trial.glass() != glass;
    while trial.model(0).is_armed() {
        trial.scribble(0);
        trial.run_steps(20);
    }
    trial.rig.settle();
    let mut stayed_wrong = !trial.is_right(0);
    // A bus that is out of step shows nothing wrong until the next update.
    trial.scribble(0);
    trial.rig.settle();
    stayed_wrong |= !trial.is_right(0);
    harmed |= noticed(trial) > noticed_before || trial.report(0).count > rules;

    trial.run_refreshes(2);
    let contention = trial.report(0).examples.iter().any(|b| b.rule.name() == "both sides driving");
    assert!(!contention, "{context}");
    let mut lasting = trial.model(0).permanent_fault();
    if lasting.is_some() {
        trial.run_for(3600 * SECOND);
        trial.rig.settle();
        lasting = trial.model(0).permanent_fault().or(Some(RESET));
    }
    if lasting.is_some_and(|lasting| lasting != RESET) {
        assert!(!trial.module(0).has(Signal::Reset), "{context}: {lasting:?}");
        trial.inject(Fault::PowerCut);
        trial.run_refreshes(2);
    }
    assert!(trial.is_right(0), "{context}: {lasting:?} {:?}", trial.rig.mailbox(0).status());
    lasting.unwrap_or(match (stayed_wrong, harmed) {
        (true, _) => REFRESHED,
        (false, true) => REPAIRED,
        (false, false) => HARMLESS,
    })
}

/// A short run by default. `LCDBUS_FAULTS=12000` gives the figures in docs/evidence.md.
#[test]
fn passing_faults_end_with_the_right_glass() {
    let wirings = wirings();
    let total: usize = std::env::var("LCDBUS_FAULTS").map_or(840, |count| count.parse().unwrap());
    let mut counts: BTreeMap<&str, [usize; 3]> = BTreeMap::new();
    for (seed, keys) in (100..).zip(&wirings) {
        let mut trial = Trial::running(keys, seed);
        for round in 0..total.div_ceil(wirings.len()) {
            let (speed, fault) = (round % SPEEDS.len(), random_fault(&mut trial.random));
            trial.inject(Fault::Oscillator(SPEEDS[speed]));
            let context = format!("{keys}\nround {round}: {fault:?} at {:?}", SPEEDS[speed]);
            counts.entry(outcome(&mut trial, fault, &context)).or_default()[speed] += 1;
        }
    }
    println!("{} wirings, at the {SPEEDS:?} oscillator:", wirings.len());
    counts.iter().for_each(|(outcome, counts)| println!("{counts:>5?} {outcome}"));
    for outcome in [HARMLESS, REPAIRED, REFRESHED] {
        assert!(counts[outcome].iter().all(|count| *count > total / 60), "{outcome}: {counts:?}");
    }
}
