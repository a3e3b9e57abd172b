mod pages;
mod saving;
mod screens;

use super::store::{File, Levels, SavedScreen};
use super::*;
use crate::base::{MILLISECOND, Nanos, RequestError, SECOND};
use crate::config::{Priority, Source};
use crate::frame::{Bitmap, Frame, Glass, Target};
use crate::options::Value;
use crate::worker::preview;

const CHARACTERS: &str = "controller = 'hd44780'\nbus = 'i2c'\n";
const GRAPHIC: &str = "controller = 'st7567'\npins = { clock = 1, data = 2, rs = 3, cs = 4 }\n";

struct Scene {
    compositor: Compositor,
    source_values: SourceValues,
    now: Nanos,
    next_change: Option<Nanos>,
}

fn client(connection: &str, user: u32) -> Client {
    Client { connection: connection.into(), user }
}

impl Scene {
    fn new(keys: &str) -> Self {
        let panel =
            Description::parse("t.toml", format!("[panel.p]\n{keys}")).unwrap().panels.remove(0);
        let mut source_values = SourceValues::default();
        source_values.follow(
            &panel.pages.iter().flat_map(|page| page.sources()).cloned().collect::<Vec<_>>(),
        );
        Self { compositor: Compositor::new(panel, 0), source_values, now: 0, next_change: None }
    }

    /// The clock reads midnight at time 0.
    fn target_at(&mut self, seconds: u64) -> Target {
        self.now = seconds * SECOND;
        let (target, next_change) =
            self.compositor.compose(&self.source_values, self.now, &|| seconds as u32 % 86_400);
        self.next_change = next_change;
        target
    }

    fn glass_at(&mut self, seconds: u64) -> Glass {
        let target = self.target_at(seconds);
        preview(&self.compositor.panel.module, &target).unwrap()
    }

    fn reads_at(&mut self, seconds: u64) -> String {
        self.glass_at(seconds).text().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn apply(&mut self, change: Change) -> Result<(), RequestError> {
        self.compositor.draw(Screen::BASE, change, self.now)
    }

    fn open(&mut self, text: &str, options: ScreenOptions) -> ScreenId {
        let id = self
            .compositor
            .create_screen(text, options, &client(":1.1", 1000), 0, self.now)
            .unwrap();
        self.compositor.draw(id, Change::Text(text.into()), self.now).unwrap();
        id
    }

    fn text_widget(&self, id: &str, text: &str) -> Item {
        Item::prepare(
            id,
            "text",
            Node::table([("text", Value::Text(text.into()))]),
            &self.compositor.surface,
        )
        .unwrap()
    }
}

fn at(priority: Priority) -> ScreenOptions {
    ScreenOptions { priority, ..ScreenOptions::default() }
}
