//! A panel that cannot start, on lines that others go on using.

use parking_lot::Mutex;

use super::*;
use crate::hardware::{GpioApi, GpioChip, I2cPort, Line, Pwm, SpiPort};
use crate::port::{Claim, Clock, Devices, Dimmer, Error, I2cDevice, Lines, Result, Sender};

/// Devices on which another program holds one line.
struct Contested {
    inner: Arc<dyn Devices>,
    held: Mutex<Option<Line>>,
    /// Each line that was claimed as an output, with its first level.
    driven: Mutex<Vec<(Line, bool)>>,
}

impl Devices for Contested {
    fn clock(&self) -> &Arc<dyn Clock> {
        self.inner.clock()
    }

    fn check_free(&self, _: &GpioChip, _: GpioApi, lines: &[Line]) -> Result<()> {
        // Each look takes time, so that the panels' retries fall due one after another.
        self.clock().wait(0, self.clock().now() + base::MILLISECOND);
        let held = self.held.lock().clone().filter(|held| lines.contains(held));
        held.map_or(Ok(()), |line| Err(Error::Held { line, holder: "gpioset".into() }))
    }

    fn claim(&self, claim: &Claim) -> Result<Box<dyn Lines>> {
        self.check_free(claim.chip, claim.api, claim.lines)?;
        let is_high = |bit: usize| claim.levels.unwrap() >> bit & 1 == 1;
        self.driven.lock().extend(claim.lines.iter().cloned().zip((0..).map(is_high)));
        self.inner.claim(claim)
    }

    fn spi(&self, panel: &str, port: &SpiPort) -> Result<Box<dyn Sender>> {
        self.inner.spi(panel, port)
    }

    fn spi_keeps_time(&self, port: &SpiPort) -> bool {
        self.inner.spi_keeps_time(port)
    }

    fn i2c(&self, panel: &str, port: &I2cPort) -> Result<Box<dyn I2cDevice>> {
        self.inner.i2c(panel, port)
    }

    fn pwm(&self, pwm: &Pwm) -> Result<Box<dyn Dimmer>> {
        self.inner.pwm(pwm)
    }

    fn light(&self, name: &str) -> Result<Box<dyn Dimmer>> {
        self.inner.light(name)
    }
}

fn with_line_held(file: &str, held: u32) -> (Trial, Arc<Contested>) {
    let modules = wiring::testing::panels(file).into_iter().map(|panel| panel.module).collect();
    let mut trial = Trial::of(modules, Setup::instant(1, 0));
    let devices = Arc::new(Contested {
        inner: trial.rig.group.devices.clone(),
        held: Mutex::new(Some(Line::Offset(held))),
        driven: Mutex::default(),
    });
    trial.rig.group.devices = devices.clone();
    trial.rig.settle();
    (trial, devices)
}

#[test]
fn an_offline_panel_is_kept_off_the_lines_that_it_shares() {
    const NEIGHBOUR: &str =
        "controller = 'st7066u'\npins = { data = [22, 23, 24, 25], rs = 4, e = 26 }";
    let intel = "controller = 'st7567'\nbus = '8080'\npins = { DATA, rs = 4, wr = 17, rd = 27, cs = 8, reset = 13 }";
    let ks0108 = KS0108.replace("e = 17", "e = 17, rw = 27");
    // The offline panel's keys, the line that is held, and the levels that its other lines must get.
    let cases = [
        (&*ks0108, 13, vec![(5, true), (6, true), (12, true), (17, false), (27, false)]),
        (&ks0108, 17, vec![(5, true), (6, true), (12, true), (27, false)]),
        (intel, 16, vec![(8, true), (17, true), (27, true)]),
    ];
    for (keys, held, parked) in cases {
        let file = format!("[panel.a]\n{keys}\n[panel.b]\n{NEIGHBOUR}");
        let (mut trial, devices) = with_line_held(&file, held);
        assert_eq!(trial.rig.mailbox(0).status().state, State::Offline);
        let neighbour = trial.module(1);
        let mut own = devices.driven.lock().clone();
        own.retain(|(line, _)| neighbour.pins.iter().all(|pin| pin.1 != *line));
        assert_eq!(own.len(), parked.len(), "{keys}: {own:?}");
        for (line, high) in parked {
            assert!(own.contains(&(Line::Offset(line), high)), "{keys}: {own:?}");
        }
        (0..2).for_each(|panel| trial.scribble(panel));
        trial.rig.settle();
        trial.assert_right(1);

        *devices.held.lock() = None;
        trial.run_for(10 * base::SECOND);
        (0..2).for_each(|panel| trial.assert_right(panel));
    }
}

#[test]
fn panels_that_went_offline_together_come_back_with_one_claim() {
    let panel = |e| {
        format!(
            "[panel.p{e}]\ncontroller = 'st7066u'\npins = {{ data = [22, 23, 24, 25], rs = 4, e = {e} }}\n"
        )
    };
    let (mut trial, devices) = with_line_held(&[17, 26, 27].map(panel).concat(), 4);
    *devices.held.lock() = None;
    trial.run_for(10 * base::SECOND);
    (0..3).for_each(|panel| assert_eq!(trial.rig.mailbox(panel).status().state, State::Ready));
    assert_eq!(devices.driven.lock().iter().filter(|claim| claim.0 == Line::Offset(4)).count(), 1);
}

#[test]
fn an_offline_panel_that_is_alone_drives_nothing() {
    let (trial, devices) = with_line_held(&format!("[panel.a]\n{KS0108}"), 13);
    assert!(trial.rig.mailbox(0).status().reason.contains("held by \"gpioset\""));
    assert_eq!(*devices.driven.lock(), []);
}
