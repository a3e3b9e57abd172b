//! The list of controllers.

use super::driver::Driver;
use super::{
    ht16k33, ht1621, ks0108, max7219, oled, pcd8544, ssd168x, ssd1322, st7066u, st7567, st7920,
    tft, tm1637,
};
use crate::hardware::{Controller, ControllerSpec, Module};

pub static SPECS: &[ControllerSpec] = &[
    ks0108::spec::KS0108,
    st7066u::spec::ST7066U,
    st7066u::spec::AIP31068,
    st7066u::spec::ST7032,
    st7920::spec::ST7920,
    st7567::spec::ST7567,
    st7567::spec::ST7565R,
    st7567::spec::UC1701,
    ht1621::spec::HT1621,
    oled::spec::SSD1306,
    oled::spec::SSD1309,
    oled::spec::SSD1305,
    oled::spec::SH1106,
    pcd8544::spec::PCD8544,
    ht16k33::spec::HT16K33,
    tm1637::spec::TM1637,
    max7219::spec::MAX7219,
    tft::spec::ST7789,
    tft::spec::ST7735,
    tft::spec::ILI9341,
    tft::spec::GC9A01,
    ssd1322::spec::SSD1322,
    ssd168x::spec::SSD1680,
    ssd168x::spec::SSD1683,
];

pub(super) fn driver(module: &Module) -> Box<dyn Driver> {
    match &module.variant.controller {
        Controller::Ks0108(selects) => Box::new(ks0108::Ks0108::new(selects, module)),
        Controller::St7066u(characters) => Box::new(st7066u::St7066u::new(characters, module)),
        Controller::St7920(_) => Box::new(st7920::St7920::new(module)),
        Controller::St7567(drive) => Box::new(st7567::St7567::new(drive, module)),
        Controller::Ht1621(glass) => Box::new(ht1621::Ht1621::new(glass)),
        Controller::Oled(glass) => Box::new(oled::Oled::new(glass, module)),
        Controller::Pcd8544(glass) => Box::new(pcd8544::Pcd8544::new(glass)),
        Controller::Ht16k33(digits) => Box::new(ht16k33::Ht16k33::new(digits)),
        Controller::Tm1637(digits) => Box::new(tm1637::Tm1637::new(digits)),
        Controller::Max7219(chain) => Box::new(max7219::Max7219::new(chain)),
        Controller::Tft(glass) => Box::new(tft::Tft::new(glass, module)),
        Controller::Ssd1322 => Box::new(ssd1322::Ssd1322),
        Controller::Ssd168x(glass) => Box::new(ssd168x::Ssd168x(glass.clone())),
    }
}

/// Finds a controller by its part number as printed, such as `KS0108B` or `ST7066U-0A`.
pub fn find(printed: &str) -> Option<&'static ControllerSpec> {
    let part = printed.to_lowercase().replace(' ', "");
    let is_it = |known: &&str| {
        part.strip_prefix(known)
            .is_some_and(|suffix| !suffix.starts_with(|c: char| c.is_ascii_digit()))
    };
    SPECS.iter().find(|spec| spec.parts.iter().any(is_it))
}
