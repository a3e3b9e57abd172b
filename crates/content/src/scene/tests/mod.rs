mod actions;
mod alerts;
mod colour;
mod doubt;
mod gallery;
mod keys;
mod layout;
mod layout_jobs;
mod lists;
mod menus;
mod motion;
mod pages;
mod paper;
mod reloading;
mod rows;
mod screens;
mod sections;

use base::frame::{Bitmap, Frame, Glass, Target};
use base::key::Stroke;
use base::{MILLISECOND, Nanos, RequestError, SECOND};

use super::*;
use crate::page::Priority;
use crate::reading::{Reading, Readings, Source};
use crate::testing::TestPanel;
use crate::view::{Shape, Widget};

const CHARACTERS: &str = "controller = 'hd44780'\nbus = 'i2c'\n";
const GRAPHIC: &str = "controller = 'st7567'\npins = { clock = 1, data = 2, rs = 3, cs = 4 }\n";

struct Scene {
    compositor: Compositor,
    panel: TestPanel,
    readings: Readings,
    now: Nanos,
    trust: Trust,
    screens_opened: u64,
    effects: Vec<Effect>,
    next_change: Option<Nanos>,
}

fn client(session: u64, user: u32) -> Owner {
    Owner { session, user: Some(user) }
}

fn text_widget(text: &str) -> Widget {
    Widget::new(Shape::text(text, Default::default()))
}

impl Scene {
    fn new(keys: &str) -> Self {
        Self::of(TestPanel::new(keys))
    }

    fn of(panel: TestPanel) -> Self {
        let mut readings = Readings::default();
        readings.follow_unset(&panel.settings.used_sources());
        Self {
            compositor: Compositor::new(panel.settings.clone(), 0),
            panel,
            readings,
            now: 0,
            trust: Trust::Local,
            screens_opened: 0,
            effects: Vec::new(),
            next_change: None,
        }
    }

    /// The clock reads midnight at time 0.
    fn target_at(&mut self, seconds: u64) -> Target {
        self.now = seconds * SECOND;
        self.effects
            .extend(self.compositor.advance(&self.readings, self.now, &|| seconds as u32 % 86_400));
        let (target, next_change) = self.compositor.compose(self.now);
        self.next_change = next_change;
        target
    }

    fn dots_at(&mut self, seconds: u64) -> Bitmap {
        let Frame::Dots(dots) = self.target_at(seconds).frame else {
            panic!("the glass is not graphic")
        };
        dots.bitmap
    }

    fn glass_at(&mut self, seconds: u64) -> Glass {
        let target = self.target_at(seconds);
        self.panel.glass(&target)
    }

    fn reads_at(&mut self, seconds: u64) -> String {
        self.glass_at(seconds).text().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn apply(&mut self, change: Change) -> Result<(), RequestError> {
        self.compositor.screens.draw(ScreenId::Base, change, self.now)
    }

    fn notify(&mut self, text: &str, milliseconds: u32) {
        let notice = NoticeLayout::new(text, self.compositor.surface()).unwrap();
        self.compositor.overlays.notices().show(notice, milliseconds, self.now);
    }

    fn reload(&mut self, keys: &str) {
        self.panel = TestPanel::new(keys);
        self.compositor.reconfigure(self.panel.settings.clone(), self.now);
    }

    fn open(&mut self, text: &str, options: ScreenOptions) -> ScreenId {
        let id = ScreenId::Client(self.screens_opened);
        self.screens_opened += 1;
        self.compositor.screens.open_screen(id, text, options, client(1, 1000), self.now).unwrap();
        self.compositor.screens.draw(id, Change::Text(text.into()), self.now).unwrap();
        id
    }

    fn stroke(&mut self, key: &str, stroke: Stroke) {
        self.target_at(self.now / SECOND);
        self.effects.extend(self.compositor.press(key, stroke, self.trust, self.now));
    }

    /// Taps each of some keys, and gives what the glass then reads.
    fn tap(&mut self, keys: &str) -> String {
        keys.split(' ').for_each(|key| self.stroke(key, Stroke::Tap));
        self.reads_at(self.now / SECOND)
    }

    /// What clients have been told since the last call, less the moves within a menu.
    fn told(&mut self) -> Vec<String> {
        use crate::menu::MenuEvent::*;
        let describe = |Delivery { session, input, .. }| match input {
            Input::Key(key) => Some(format!("{session}:{key}")),
            Input::Menu(Selected(id)) => Some(id),
            Input::Menu(Changed(id, item)) => Some(format!("{id}={}", item.value())),
            Input::Menu(Stepped { id, range, .. }) => {
                Some(format!("{id}={}", range.spell(range.value)))
            }
            Input::Menu(Closed(how)) => Some(format!("{how:?}")),
            Input::Menu(Entered(_) | Left(_)) => None,
        };
        let delivery =
            |effect| if let Effect::Deliver(delivery) = effect { Some(delivery) } else { None };
        self.effects.drain(..).filter_map(delivery).filter_map(describe).collect()
    }

    fn text_item(&self, id: &str, text: &str) -> Item {
        Item::new(id, text_widget(text), self.compositor.surface()).unwrap()
    }
}

fn at(priority: Priority) -> ScreenOptions {
    ScreenOptions { priority, ..ScreenOptions::default() }
}
