use super::*;

/// Moves a model's pins by hand.
struct Hand {
    model: SimulatedModule,
    pins: Pins,
    now: Nanos,
}

impl Hand {
    fn new(keys: &str) -> Self {
        let module = module(keys);
        let pins = Pins { levels: module.idle_levels(), data_lines: DataLines::Driven };
        let mut hand = Self { model: SimulatedModule::new(&module, 0), pins, now: 0 };
        hand.after(1, &[]);
        hand
    }

    fn after(&mut self, wait: Nanos, moves: &[(Signal, u8)]) -> &mut Self {
        self.now += wait;
        self.pins =
            moves.iter().fold(self.pins, |pins, (signal, level)| pins.with(*signal, *level == 1));
        self.model.see(self.now, self.pins);
        self
    }

    fn release(&mut self) -> &mut Self {
        self.pins.data_lines = DataLines::Released;
        self.after(SLOW, &[])
    }

    fn sample(&mut self, wait: Nanos) -> u8 {
        self.now += wait;
        self.model.answer(self.now, 0) as u8
    }

    fn write(&mut self, rs: u8, bytes: &[u8]) -> &mut Self {
        for byte in bytes {
            self.pins = Pins {
                levels: self.pins.levels & !0xff | u32::from(*byte),
                data_lines: DataLines::Driven,
            };
            self.after(5_000_000, &[(Rs, rs), (Rw, 0)])
                .after(SLOW, &[(E1, 1)])
                .after(SLOW, &[(E1, 0)]);
        }
        self
    }

    fn read(&mut self, wait: Nanos, rs: u8) -> u8 {
        let byte =
            self.release().after(wait, &[(Rs, rs), (Rw, 1)]).after(1000, &[(E1, 1)]).sample(1000);
        self.after(1000, &[(E1, 0)]);
        byte
    }

    /// Clocks in the ones and zeros of a string, between a select and a deselect of an active-low line.
    fn frame(&mut self, bits: &str) -> &mut Self {
        self.after(SLOW, &[(Cs1, 0)]).bits(bits).after(SLOW, &[(Cs1, 1)])
    }

    fn bits(&mut self, bits: &str) -> &mut Self {
        bits.bytes().filter(|bit| *bit != b' ').fold(self, |hand, bit| {
            hand.after(SLOW, &[(Clock, 0), (Data, bit - b'0')]).after(SLOW, &[(Clock, 1)])
        })
    }

    fn rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> =
            self.model.report().examples.iter().map(|violation| violation.rule).collect();
        rules.dedup();
        rules
    }

    fn text(&self) -> String {
        self.model.glass(self.now).text()
    }
}

/// Longer than any strobe or clock time, and shorter than any instruction.
const SLOW: Nanos = 4_000;

/// A script breaks `rule` and no other with one nanosecond less than `limit`, and none with `limit`.
fn holds_to(keys: &str, rule: Rule, limit: Nanos, script: impl Fn(&mut Hand, Nanos) -> &mut Hand) {
    assert_eq!(script(&mut Hand::new(keys), limit).rules(), [], "{rule:?} at {limit}");
    assert_eq!(script(&mut Hand::new(keys), limit - 1).rules(), [rule], "under {limit}");
}

#[test]
fn each_parallel_time_is_held_to_the_nanosecond() {
    // Width, cycle, data set-up, data hold, address hold and execution.
    for (keys, [width, cycle, setup, hold, address_hold, busy]) in [
        (KS0108, [450, 1000, 200, 10, 10, 12_000]),
        (ST7066U, [140, 1200, 40, 10, 10, 39_000]),
        (ST7920, [140, 1200, 40, 20, 20, 72_000]),
    ] {
        fn rise(hand: &mut Hand) -> &mut Hand {
            hand.after(SLOW, &[(Cs1, 0)]).after(SLOW, &[(E1, 1)])
        }
        holds_to(keys, Rule::Pulse, width, |hand, time| rise(hand).after(time, &[(E1, 0)]));
        holds_to(keys, Rule::Cycle, cycle, |hand, time| {
            rise(hand).after(450, &[(E1, 0)]).after(time - 450, &[(E1, 1)])
        });
        holds_to(keys, Rule::SetUp, setup, |hand, time| {
            rise(hand).after(SLOW, &[(D7, 1)]).after(time, &[(E1, 0)])
        });
        holds_to(keys, Rule::Hold, hold, |hand, time| {
            rise(hand).after(SLOW, &[(E1, 0)]).after(time, &[(D7, 1)])
        });
        holds_to(keys, Rule::Hold, address_hold, |hand, time| {
            rise(hand).after(SLOW, &[(E1, 0)]).after(time, &[(Rs, 1)])
        });
        holds_to(keys, Rule::WriteWhileBusy, busy, |hand, time| {
            rise(hand)
                .after(SLOW, &[(E1, 0)])
                .after(SLOW, &[(E1, 1)])
                .after(time - SLOW, &[(E1, 0)])
        });
    }
    holds_to(KS0108, Rule::SetUp, 140, |hand, time| {
        hand.after(SLOW, &[(Cs1, 0)]).after(time, &[(E1, 1)])
    });
    holds_to(KS0108, Rule::Pulse, 1000, |hand, time| {
        hand.after(SLOW, &[(Reset, 0)]).after(time, &[(Reset, 1)])
    });
    holds_to(ST7567_8080, Rule::Pulse, 80, |hand, time| {
        hand.after(SLOW, &[(Cs1, 0)]).after(SLOW, &[(Wr, 0)]).after(time, &[(Wr, 1)])
    });
    holds_to(KS0108, Rule::EarlyRead, 320, |hand, time| {
        hand.release().after(SLOW, &[(Cs1, 0), (Rw, 1)]).after(SLOW, &[(E1, 1)]).sample(time);
        hand
    });
    holds_to(ST7066U, Rule::EarlyRead, 80_000, |hand, time| {
        hand.write(0, &[0x06]).read(time - SLOW - 2000, 0);
        hand
    });
}

#[test]
fn each_serial_time_is_held_to_the_nanosecond() {
    fn low(hand: &mut Hand) -> &mut Hand {
        hand.after(SLOW, &[(Cs1, 0)]).after(SLOW, &[(Clock, 0)])
    }
    holds_to(HT1621, Rule::Pulse, 3340, |hand, time| low(hand).after(time, &[(Clock, 1)]));
    holds_to(HT1621, Rule::Pulse, 3340, |hand, time| {
        low(hand).after(SLOW, &[(Clock, 1)]).after(time, &[(Clock, 0)])
    });
    holds_to(HT1621, Rule::SetUp, 120, |hand, time| {
        low(hand).after(SLOW, &[(Data, 1)]).after(time, &[(Clock, 1)])
    });
    holds_to(HT1621, Rule::Hold, 120, |hand, time| {
        low(hand).after(SLOW, &[(Clock, 1)]).after(time, &[(Data, 1)])
    });
    holds_to(HT1621, Rule::Hold, 100, |hand, time| {
        low(hand).after(SLOW, &[(Clock, 1)]).after(time, &[(Cs1, 1)])
    });
    holds_to(HT1621, Rule::Pulse, 250, |hand, time| hand.frame("1").after(time, &[(Cs1, 0)]));
    holds_to(ST7567_SERIAL, Rule::SetUp, 20, |hand, time| {
        hand.after(SLOW, &[(Cs1, 0)]).after(time, &[(Clock, 1)])
    });
    holds_to(ST7920_SERIAL, Rule::Pulse, 200, |hand, time| {
        hand.after(SLOW, &[(Cs1, 1)]).bits("1").after(time, &[(Clock, 0)])
    });
}

#[test]
fn each_rule_without_a_time_is_reported() {
    let chosen = |keys| {
        let mut hand = Hand::new(keys);
        hand.after(SLOW, &[(Cs1, 0)]);
        hand
    };
    assert_eq!(chosen(KS0108).after(SLOW, &[(Rs, 1), (E1, 1)]).rules(), [Rule::SameCall]);
    assert_eq!(
        chosen(KS0108).after(SLOW, &[(E1, 1)]).after(SLOW, &[(D0, 1), (E1, 0)]).rules(),
        [Rule::SameCall]
    );
    assert_eq!(chosen(KS0108).after(SLOW, &[(E1, 1), (D0, 1)]).after(SLOW, &[(E1, 0)]).rules(), []);
    assert_eq!(
        chosen(KS0108).after(SLOW, &[(E1, 1)]).after(SLOW, &[(Rs, 1)]).rules(),
        [Rule::Hold]
    );
    assert_eq!(
        chosen(ST7567_SERIAL).after(SLOW, &[(Data, 1), (Clock, 1)]).rules(),
        [Rule::SameCall]
    );
    assert_eq!(
        chosen(KS0108).after(SLOW, &[(Rw, 1)]).after(SLOW, &[(E1, 1)]).rules(),
        [Rule::BothDriving]
    );
    assert_eq!(
        chosen(KS0108).release().after(SLOW, &[(Rw, 1), (Cs2, 0)]).after(SLOW, &[(E1, 1)]).rules(),
        [Rule::BothDriving]
    );
    let write_only = KS0108.replace("true", "false");
    assert_eq!(
        Hand::new(&write_only).release().after(SLOW, &[(Rw, 1)]).after(SLOW, &[(E1, 1)]).rules(),
        [Rule::ReadWithoutReadback]
    );
    assert_eq!(Hand::new(HT1621).frame("100 11100000 0").rules(), [Rule::Forbidden]);
    assert_eq!(Hand::new(ST7567_SERIAL).frame("11111110").rules(), [Rule::Forbidden]);
}

#[test]
fn a_report_gives_the_rule_time_measure_and_requirement() {
    let mut hand = Hand::new(ST7066U);
    hand.after(999, &[(E1, 1)]).after(100, &[(E1, 0)]);
    assert_eq!(
        hand.model.findings(),
        ["broken rule: pulse at 1100 ns: strobe width: measured 100 ns, required 140 ns"]
    );
}

#[test]
fn chips_answer_reads_as_their_datasheets_say() {
    let mut ks0108 = Hand::new(KS0108);
    assert_eq!(ks0108.after(SLOW, &[(Cs1, 0)]).read(SLOW, 0), 0x20, "off");
    assert_eq!(ks0108.write(0, &[0x3f]).read(1, 0), 0x80, "on and busy");
    ks0108.write(0, &[0xb8, 0x40]).write(1, &[0x12, 0x34]).write(0, &[0x40]);
    assert_eq!([0; 3].map(|_| ks0108.read(20_000, 1))[1..], [0x12, 0x34], "after a dummy read");

    let mut st7066u = Hand::new(ST7066U);
    assert_eq!(
        st7066u.write(0, &[0x38, 0xa7]).write(1, b"AB").read(100_000, 0),
        0x41,
        "line 1 runs on into line 2"
    );
    assert_eq!(st7066u.write(0, &[0xc0]).read(100_000, 1), b'B', "with no dummy read");
    assert_eq!(st7066u.write(0, &[0x01]).read(1_400_000, 0) & 0x80, 0x80);
    assert_eq!([ks0108.rules(), st7066u.rules()], [[], []]);
}

#[test]
fn the_st7920_changes_one_function_at_a_time_and_toggles_its_reverse_line() {
    let mut hand = Hand::new(ST7920);
    let lit = |hand: &mut Hand| hand.text().matches('#').count();
    assert_eq!(lit(hand.write(0, &[0x30, 0x01, 0x0c, 0x36])), 0, "RE is set, and G is not yet");
    assert_eq!(lit(hand.write(0, &[0x04])), 2 * 16 * 128, "rows 1 and 3 together");
    assert!(hand.model.permanent_fault().is_some());
    assert_eq!(lit(hand.write(0, &[0x04])), 0);
    assert!(lit(hand.write(0, &[0x36])) > 3000, "a clear leaves the picture's RAM as it was");
}

#[test]
fn the_st7920_objects_to_two_changes_at_once_and_to_scrolling_without_sr() {
    let rules = |bytes: &[u8]| Hand::new(ST7920).write(0, bytes).rules();
    assert_eq!(rules(&[0x30, 0x34, 0x36, 0x32, 0x36, 0x03, 0x45, 0x02, 0x34, 0x30, 0x20]), []);
    for wrong in [&[0x36, 0x36][..], &[0x24], &[0x34, 0x36, 0x30], &[0x34, 0x45]] {
        assert_eq!(rules(wrong), [Rule::Forbidden], "{wrong:02x?}");
    }
    let in_a_capture = |bytes: &[u8]| {
        let mut hand = Hand::new(ST7920);
        [hand.model, _] =
            SimulatedModule::twins_for_capture(&module(ST7920), 0xff | Rs.bit() | E1.bit());
        hand.write(0, bytes).rules()
    };
    assert_eq!(in_a_capture(&[0x36, 0x36, 0x80]), []);
    assert_eq!(in_a_capture(&[0x36, 0x80]), [Rule::Forbidden]);
}

/// The example program writes one pair of nibbles a digit, and the pair reversed for the right half.
#[test]
fn the_ht1621_datasheets_digit_tables_read_as_those_digits() {
    let shown = |left: u8, right: u8| {
        let mut hand = Hand::new(HT1621);
        hand.frame("100 111000110 000110000 000000010 001010010 000000110");
        let nibbles = [[left, right].repeat(4), [right, left].repeat(4), vec![0]].concat();
        for (address, nibble) in nibbles.iter().enumerate() {
            hand.frame(&format!("101 {address:06b} {:04b}", nibble.reverse_bits() >> 4));
        }
        assert_eq!(hand.rules(), []);
        hand.text()
    };
    let tables = [
        ('0', 0xd, 7),
        ('2', 0xe, 3),
        ('3', 0xa, 7),
        ('4', 3, 6),
        ('5', 0xb, 5),
        ('6', 0xf, 5),
        ('7', 0, 7),
        ('8', 0xf, 7),
        ('9', 0xb, 7),
    ];
    for (digit, left, right) in tables {
        assert_eq!(shown(left, right).trim(), digit.to_string().repeat(8));
    }
    // The sheet's "1" lights the left strokes, F and E.
    assert_eq!([shown(5, 0), shown(0, 6)], ["IIIIIIII\n", "11111111\n"]);
}

#[test]
fn twins_agree_only_on_what_the_host_wrote() {
    let answers = SimulatedModule::twins_for_capture(&module(KS0108), u32::MAX).map(|twin| {
        let mut hand = Hand { model: twin, ..Hand::new(KS0108) };
        hand.after(SLOW, &[(Cs1, 0)]).write(0, &[0xb8, 0x40]).write(1, &[0x12]).write(0, &[0x40]);
        [0; 3].map(|_| hand.read(100_000, 1))
    });
    let [[dummy, _, unwritten], twin] = answers;
    assert_eq!((answers[0][1], twin), (0x12, [!dummy, 0x12, !unwritten]));
}
