//! One panel under trial: its table, the keys found so far, and its lines.

use std::sync::Arc;

use base::frame::{Frame, Modes, Target, Urgency};
use base::options::{Diagnostics, Entry, parse};
use device::hardware::Module;
use device::wiring::{Wiring, read_panels};
use device::worker::{InlineGroup, Setup, State};

use super::card;
use super::question::Question;
use super::user::User;
use crate::cli::output::Outcome;

/// Keys of a panel, each with its value as TOML.
pub type Keys = Vec<(&'static str, String)>;

pub fn key(name: &'static str, value: impl ToString) -> Keys {
    vec![(name, value.to_string())]
}

pub fn as_toml(keys: &Keys) -> String {
    keys.iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
}

pub struct Workbench<'a> {
    table: Entry,
    original: Arc<Module>,
    /// They share its lines, so their strobes must not float.
    neighbours: Vec<Arc<Module>>,
    setup: Setup,
    user: &'a mut dyn User,
    keys: Keys,
    running: Option<InlineGroup>,
}

impl<'a> Workbench<'a> {
    pub fn new(
        table: Entry,
        original: Arc<Module>,
        neighbours: Vec<Arc<Module>>,
        setup: Setup,
        user: &'a mut dyn User,
    ) -> Self {
        Self { table, original, neighbours, setup, user, keys: Keys::new(), running: None }
    }

    /// Also gives the number of errors. Keys that are not about hardware count as such.
    fn read(&self, keys: &Keys) -> (Option<Wiring>, usize) {
        let (diagnostics, mut table) = (Diagnostics::default(), self.table.clone());
        for Entry { key, node, .. } in parse("", as_toml(keys).as_bytes(), &diagnostics).entries() {
            table.node.take(key);
            table.node.insert(key, node.clone());
        }
        let wiring = read_panels(&[&table], self.original.gpio_api, &diagnostics, |_| ()).pop();
        (
            wiring.map(|(wiring, ())| wiring),
            diagnostics.finish().err().map_or(0, |errors| errors.0.len()),
        )
    }

    fn with(&self, more: &Keys) -> Keys {
        let kept = self.keys.iter().filter(|(key, _)| more.iter().all(|(new, _)| new != key));
        kept.chain(more).cloned().collect()
    }

    /// The panel with these keys as well, if the configuration would take them.
    pub fn wiring_with(&self, more: &Keys) -> Option<Wiring> {
        let (wiring, errors) = self.read(&self.with(more));
        wiring.filter(|_| errors <= self.read(&Keys::new()).1)
    }

    pub fn module(&self) -> Arc<Module> {
        self.wiring_with(&Keys::new()).map_or_else(|| self.original.clone(), |wiring| wiring.module)
    }

    /// Keeps keys that the configuration takes. Tells whether it does.
    pub fn adopt(&mut self, more: &Keys) -> bool {
        let is_sound = self.wiring_with(more).is_some();
        if is_sound {
            self.keys = self.with(more);
        }
        is_sound
    }

    /// The keys that have been found, less those that change nothing.
    pub fn needed_keys(&self) -> Keys {
        let effect = |keys: &Keys| {
            let (wiring, errors) = self.read(keys);
            (wiring.map(|wiring| (wiring.module, wiring.contrast)), errors)
        };
        self.keys.iter().fold(self.keys.clone(), |needed, (key, _)| {
            let fewer = Keys::from_iter(needed.iter().filter(|(other, _)| other != key).cloned());
            if effect(&fewer) == effect(&needed) { fewer } else { needed }
        })
    }

    pub fn stop(&mut self) {
        self.running.take().into_iter().for_each(InlineGroup::stop);
    }

    /// Claims nothing yet.
    pub fn prepare(&mut self, module: &Module, target: Target) -> &mut InlineGroup {
        self.stop();
        let unread = |module: &Module| Arc::new(Module { readback: false, ..module.clone() });
        let dark = |module: &Arc<Module>| {
            let modes = Modes { power: false, backlight: 0, ..Modes::default() };
            (unread(module), Target { frame: card::frame(&module.abilities()), modes })
        };
        let panels =
            std::iter::once((unread(module), target)).chain(self.neighbours.iter().map(dark));
        self.running.insert(InlineGroup::new(panels, self.setup.clone()))
    }

    pub fn running(&mut self) -> Outcome<&mut InlineGroup> {
        Ok(self
            .running
            .as_mut()
            .ok_or_else(|| "the panel is not running; report this".to_owned())?)
    }

    /// Replaces the frame of the panel that is running.
    pub fn draw(&mut self, frame: Frame) -> Outcome {
        let panels = self.running()?;
        let newest = panels.mailbox(0).newest();
        // A person waits for each frame, as at a key, so e-paper needs no allowance.
        panels.mailbox(0).show(Target { frame, modes: newest.target.modes.clone() }, Urgency::Key);
        panels.settle();
        match panels.mailbox(0).status() {
            status if status.state == State::Offline => {
                Err(format!("the panel cannot be driven: {}", status.reason).into())
            }
            _ => Ok(()),
        }
    }

    pub fn start(&mut self, module: &Module, contrast: u32, frame: Frame) -> Outcome {
        self.prepare(
            module,
            Target { frame: frame.clone(), modes: Modes { contrast, ..Modes::default() } },
        );
        self.draw(frame)
    }

    /// Shows the card with these keys as well. Gives false if the configuration would not take them.
    pub fn show_card(&mut self, more: &Keys) -> Outcome<bool> {
        let Some(Wiring { module, contrast, .. }) = self.wiring_with(more) else {
            return Ok(false);
        };
        self.start(&module, contrast, card::frame(&module.abilities())).map(|()| true)
    }

    pub fn say(&mut self, text: &str) -> Outcome {
        self.user.hear(text)
    }

    /// Asks until `understand` takes the answer.
    pub fn ask<T>(
        &mut self,
        question: &Question,
        understand: impl Fn(&str) -> Option<T>,
    ) -> Outcome<T> {
        loop {
            let panels = self
                .running
                .as_ref()
                .ok_or_else(|| "the panel is not running; report this".to_owned())?;
            match understand(self.user.answer(question, panels)?.trim().to_lowercase().as_str()) {
                Some(answer) => return Ok(answer),
                None => self.say("Give one of the answers in brackets, or q to leave.")?,
            }
        }
    }

    /// Gives the place of the answer among `words`. Any start of a word will do.
    pub fn choose(&mut self, question: &Question, words: &[&str]) -> Outcome<usize> {
        self.ask(question, |answer| {
            let mut fitting = (0..words.len())
                .filter(|index| !answer.is_empty() && words[*index].starts_with(answer));
            fitting.next().filter(|_| fitting.next().is_none())
        })
    }

    pub fn confirm(&mut self, question: &Question) -> Outcome<bool> {
        Ok(self.choose(question, &["yes", "no"])? == 0)
    }

    /// Asks about the card as it is, and then with each set of keys in turn. Keeps the first that gets a yes.
    pub fn find_among(&mut self, candidates: Vec<Keys>, question: &Question) -> Outcome<bool> {
        let mut tried = Vec::new();
        for keys in std::iter::once(Keys::new()).chain(candidates) {
            let Some(module) = self
                .wiring_with(&keys)
                .map(|wiring| wiring.module)
                .filter(|module| !tried.contains(module))
            else {
                continue;
            };
            tried.push(module);
            if self.show_card(&keys)? && self.confirm(question)? {
                return Ok(self.adopt(&keys));
            }
        }
        Ok(false)
    }
}
