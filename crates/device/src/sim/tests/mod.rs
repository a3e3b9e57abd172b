//! Proof of the models: other drivers' captures, the datasheets' own tables, and each rule broken.

mod analyser;
mod board_logs;
mod by_hand;
mod captures;
mod colour_logs;
mod display_logs;
mod log_player;
mod paper_logs;

pub use captures::unpacked;

use std::io::Read;

use base::Nanos;
use base::frame::Bitmap;

use super::rules::Rule;
use super::*;
use crate::hardware::Signal::{self, *};
use crate::port::{DataLines, Pins, Probe};
use crate::wiring::testing::module;

const KS0108: &str = "controller = 'ks0108'\nreadback = true\npins = { DATA, rs = 1, rw = 7, e = 2, cs = [3, 4, 5], reset = 6 }";
const ST7066U: &str =
    "controller = 'st7066u'\nreadback = true\npins = { DATA, rs = 1, rw = 3, e = 2 }";
const ST7920: &str =
    "controller = 'st7920'\nreadback = true\npins = { DATA, rs = 1, rw = 3, e = 2 }";
const ST7920_SERIAL: &str =
    "controller = 'st7920'\nbus = 'serial'\npins = { clock = 1, data = 2, cs = 3 }";
const ST7567_SERIAL: &str =
    "controller = 'st7567'\npins = { clock = 1, data = 2, rs = 3, cs = 4, reset = 5 }";
const ST7567_6800: &str =
    "controller = 'st7567'\nbus = '6800'\npins = { DATA, rs = 1, e = 2, cs = 3, reset = 4 }";
const ST7567_8080: &str =
    "controller = 'st7567'\nbus = '8080'\npins = { DATA, rs = 1, wr = 2, cs = 3, reset = 4 }";
const HT1621: &str = "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }";
