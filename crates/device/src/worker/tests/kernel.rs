//! The real device code against the models, with a stand-in for the system calls.

use super::*;
use crate::port::stand_in::{Adapter, CHIP, I2C_BUS, StandIn};
use crate::port::{Devices, Kernel};

/// Moves a trial from simulated devices to the real code, with the models behind the stand-in.
fn on_kernel(file: &str, label: &'static str, posted_writes: bool) -> Trial {
    let modules = wiring::testing::panels(file).into_iter().map(|panel| panel.module).collect();
    let mut trial = Trial::of(modules, Setup { posted_writes, ..Setup::instant(50, 0) });
    let kernel: Arc<dyn Devices> = Arc::new(Kernel(trial.rig.setup.clock.clone()));
    StandIn::install(label, std::mem::replace(&mut trial.rig.group.devices, kernel));
    (0..trial.targets.len()).for_each(|panel| trial.scribble(panel));
    trial.rig.settle();
    trial
}

fn file(api: &str, keys: &str) -> String {
    format!("gpio_api = '{api}'\n[panel.p]\nchip = '{CHIP}'\n{keys}")
}

#[test]
fn a_read_through_each_version_finds_and_repairs_flipped_ram() {
    for (version, api) in ["v1", "v2"].into_iter().enumerate() {
        for keys in [KS0108, ST7066U, ST7920, ST7567_6800].map(reading) {
            let mut trial = on_kernel(&file(api, &keys), "pinctrl-bcm2711", false);
            trial.run_refreshes(1);
            assert_eq!(trial.rig.mailbox(0).status().repairs, 0, "{api} {keys}");
            trial.inject(Fault::FlippedRam);
            trial.run_refreshes(1);
            trial.assert_right(0);
            assert!(trial.rig.mailbox(0).status().repairs > 0, "{api} {keys}");
            let reads = StandIn::remove().gpio.reads;
            assert!(reads[version] > 100 && reads[1 - version] == 0, "{api}: {reads:?}");
        }
    }
}

#[test]
fn posted_writes_break_strobes_unless_the_chip_is_known_to_post_them() {
    for (api, keys) in [("auto", KS0108), ("auto", ST7920_SERIAL), ("v1", ST7066U)] {
        let unaware = on_kernel(&file(api, keys), "pinctrl-bcm2711", true).report(0).examples;
        assert!(unaware.iter().any(|violation| violation.rule.name() == "pulse"), "{keys}");
        assert_eq!(StandIn::remove().gpio.reads, [0, 0]);

        on_kernel(&file(api, keys), "pinctrl-rp1", true).assert_right(0);
        let used = StandIn::remove().gpio.reads.map(|count| count > 0);
        assert_eq!(used, [api == "v1", api == "auto"], "a Pi 5 gets version 2 by default");
    }
}

#[test]
fn two_panels_on_one_spi_device_each_keep_their_speed() {
    let panel = |name: &str, cs: u32, hertz: u32| {
        format!(
            "[panel.{name}]\ncontroller = 'st7567'\nbus = 'spi'\ndevice = '/dev/null'\nchip = '{CHIP}'\n\
             speed_hz = {hertz}\npins = {{ rs = 4, cs = {cs} }}\n"
        )
    };
    on_kernel(
        &(panel("slow", 5, 500_000) + &panel("fast", 6, 8_000_000)),
        "pinctrl-bcm2711",
        false,
    );
    let transfers = StandIn::remove().spi.transfers;
    let count = |hertz: u32| transfers.iter().filter(|transfer| transfer.hertz == hertz).count();
    assert_eq!([count(500_000), count(8_000_000)], [transfers.len() / 2; 2]);
    assert!(transfers.len() > 20);
}

#[test]
fn a_full_screen_gets_through_a_usb_adapter_and_a_slow_bus() {
    for board in ["'pcf8574'\nsize = '40x2'", "'adafruit-plate'", "'st7567s-i2c'"] {
        for adapter in [Adapter::Cp2112, Adapter::Bcm2835 { hertz: 10_000 }] {
            let keys = format!("board = {board}\ndevice = '{I2C_BUS}'");
            let mut trial = on_kernel(&file("auto", &keys), "pinctrl-bcm2711", false);
            StandIn::with(|kernel| kernel.i2c.adapter = adapter);
            (0..20).for_each(|_| trial.scribble(0));
            trial.rig.settle();
            trial.run_refreshes(1);
            trial.assert_right(0);
            assert_eq!(trial.rig.mailbox(0).status().errors, 0, "{board}");
        }
    }
}

#[test]
fn a_tm1637s_lines_are_open_drain_through_each_version() {
    const OUTPUT_AND_OPEN_DRAIN: u64 = 1 << 3 | 1 << 6;
    for api in ["v1", "v2"] {
        let trial = on_kernel(&file(api, TM1637), "pinctrl-bcm2711", false);
        trial.assert_right(0);
        assert_eq!(
            StandIn::with(|kernel| [23, 24].map(|line| kernel.gpio.flags(line))),
            [OUTPUT_AND_OPEN_DRAIN; 2]
        );
    }
}
