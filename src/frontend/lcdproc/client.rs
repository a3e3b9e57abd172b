//! One client's commands, each turned into requests to the service.

use std::sync::Arc;

use base::{limits, quoted};
use content::menu::{Menu, MenuItem};
use content::page::Priority;
use content::scene::{Change, Delivery, Input, Light, ScreenId, ScreenOptions};
use tokio::time::Instant;

use super::replies::Replies;
use super::screen::{ClientScreen, light};
use super::words::{Lines, Result, invalid, one_of, split, usage};
use super::{keys, menus};
use crate::service::{PanelHandle, Permit};

#[rustfmt::skip]
const FORMS: [&str; 19] = [
    "client_set -name NAME", "backlight on|off|toggle|blink|flash", "output on|off|NUMBER", "sleep SECONDS",
    "screen_add ID", "screen_del ID", "screen_set ID OPTION VALUE...",
    "widget_add SCREEN ID TYPE [-in FRAME]", "widget_del SCREEN ID", "widget_set SCREEN ID ...",
    "client_add_key [-shared|-exclusively] KEY...", "client_del_key KEY...", "key_add SCREEN KEY...", "key_del SCREEN KEY...",
    "menu_add_item MENU ID TYPE [TEXT] [OPTIONS]", "menu_set_item MENU ID OPTIONS", "menu_del_item MENU ID",
    "menu_goto ID [PREVIOUS]", "menu_set_main ID",
];

pub struct Client {
    pub replies: Replies,
    pub has_said_bye: bool,
    permit: Permit,
    panel: Arc<PanelHandle>,
    lines: Lines,
    has_said_hello: bool,
    name: Option<String>,
    light: Option<Light>,
    screens: Vec<ClientScreen>,
    /// The keys that the client has claimed for all of its screens.
    keys: Vec<String>,
    /// The number and id of the screen for which the client was last sent `listen`.
    listening: Option<(u64, String)>,
}

fn without_dash(option: &str) -> &str {
    option.strip_prefix('-').unwrap_or(option)
}

fn is_output(word: &str) -> bool {
    let hexadecimal = word.strip_prefix("0x").or(word.strip_prefix("0X"));
    ["on", "off"].contains(&word)
        || hexadecimal.map_or(word.parse::<i64>(), |digits| i64::from_str_radix(digits, 16)).is_ok()
}

fn misspelt(command: &str) -> Result {
    match FORMS.iter().find(|form| form.split(' ').next() == Some(command)) {
        Some(form) => invalid(format!("those words do not fit; write {form}")),
        None => invalid(format!("there is no command {}; check its spelling", quoted(command))),
    }
}

impl Client {
    pub fn new(permit: Permit, panel: Arc<PanelHandle>) -> Self {
        Self {
            replies: Replies::default(),
            has_said_bye: false,
            permit,
            panel,
            lines: Lines::default(),
            has_said_hello: false,
            name: None,
            light: None,
            screens: Vec::new(),
            keys: Vec::new(),
            listening: None,
        }
    }

    fn grid(&self) -> (i32, i32) {
        let (columns, rows) = self.panel.surface().text_grid();
        (columns as i32, rows as i32)
    }

    /// Finds a screen, and marks it as changed.
    fn screen(&mut self, id: &str) -> Result<&mut ClientScreen> {
        let Some(screen) = self.screens.iter_mut().find(|screen| screen.id == id) else {
            return invalid(format!("there is no screen {}; add it first", quoted(id)));
        };
        screen.has_changed = true;
        Ok(screen)
    }

    fn add_screen(&mut self, id: &str) -> Result {
        limits::NAME_BYTES.check(id.len())?;
        if self.screen(id).is_ok() {
            return invalid(format!("screen {} exists already; delete it first", quoted(id)));
        }
        let mut name = format!(
            "lcdproc: {id}{}",
            self.name.as_ref().map_or(String::new(), |name| format!(" of {name}"))
        );
        while name.len() > limits::NAME_BYTES.most {
            name.pop();
        }
        let options = ScreenOptions { priority: Priority::Hidden, ..ScreenOptions::default() };
        let number = self.permit.create_screen(&self.panel, &name, options)?;
        self.screens.push(ClientScreen::new(id, number, self.grid()));
        Ok(())
    }

    fn set_screen(&mut self, id: &str, mut words: &[&str]) -> Result {
        self.screen(id)?;
        while let [option, rest @ ..] = words {
            let known =
                one_of(without_dash(option), &ClientScreen::OPTIONS.map(|name| (name, name)));
            words = rest.get(usize::from(known.is_ok())..).unwrap_or_default();
            let outcome = known.and_then(|option| match rest.first() {
                Some(word) => self.screen(id)?.set(option, word),
                None => usage(&format!("-{option} VALUE")),
            });
            // LCDd follows this one error with a success, and clients count the replies.
            let also_succeeds =
                outcome.is_err() && without_dash(option) == "backlight" && !rest.is_empty();
            self.replies.answer(outcome);
            if also_succeeds {
                self.replies.answer(Ok(()));
            }
        }
        Ok(())
    }

    /// Adds or removes keys for one screen, or else for the whole client. A key that is refused
    /// does not stop the others.
    fn change_keys(&mut self, screen: Option<&str>, names: &[&str], claim: Option<bool>) -> Result {
        for name in names.iter().map(|name| keys::ours(name)) {
            screen.map(|id| self.screen(id).map(drop)).transpose()?;
            let claimed =
                claim.map(|is_exclusive| self.permit.claim_key(&self.panel, name, is_exclusive));
            if let Some(Err(error)) = claimed {
                self.replies.object(Err(error));
                continue;
            }
            let own =
                if let Some(id) = screen { &mut self.screen(id)?.keys } else { &mut self.keys };
            own.retain(|key| key != name);
            own.extend(claim.map(|_| name.into()));
            self.release_if_unwanted(name);
        }
        Ok(())
    }

    fn edit_menu(&mut self, edit: impl FnOnce(&mut Menu, &mut Replies) -> Result) -> Result {
        let Some(name) = &self.name else {
            return invalid("a menu needs a title; send client_set -name NAME first");
        };
        self.permit.edit_menu(&self.panel, name, |menu| edit(menu, &mut self.replies))
    }

    fn open_menu(&mut self, id: &str, previous: Option<&str>) -> Result {
        self.edit_menu(|menu, _| {
            let (item, route) = (
                menu.item(id)?.clone(),
                previous.map(|word| menus::route(word, menu)).transpose()?,
            );
            match menu.is_empty() {
                true => invalid("the menu is empty; add an item first"),
                false => {
                    menu.update(MenuItem { previous: route.or(item.previous.clone()), ..item })
                }
            }
        })?;
        self.permit.open_menu(&self.panel, id)
    }

    /// The commands that end in one `success`.
    fn change(&mut self, command: &str, words: &[&str]) -> Result {
        match (command, words) {
            ("client_set", &["-name" | "name", name]) => {
                limits::NAME_BYTES.check(name.len()).map(|()| self.name = Some(name.into()))
            }
            ("backlight", &[word]) => {
                self.light = light(word, self.light).unwrap_or(self.light);
                self.screens.iter_mut().for_each(|screen| screen.has_changed = true);
                Ok(())
            }
            // LCDd, too, accepts it for a display that has no spare outputs.
            ("output", &[word]) if is_output(word) => Ok(()),
            ("screen_add", &[id]) => self.add_screen(id),
            ("screen_del", &[id]) => {
                let number = self.screen(id)?.number;
                self.permit
                    .close_screen(&self.panel, ScreenId::Client(number))
                    .map(|()| self.drop_closed_screens())
            }
            ("widget_add", &[screen, id, kind]) => self.screen(screen)?.widgets.add(id, kind, None),
            ("widget_add", &[screen, id, kind, "-in" | "in", frame]) => {
                self.screen(screen)?.widgets.add(id, kind, Some(frame))
            }
            ("widget_del", &[screen, id]) => self.screen(screen)?.widgets.remove(id),
            ("widget_set", &[screen, id, ref words @ ..]) => {
                let screen = self.screen(screen)?;
                screen.widgets.set(id, words).map(|()| screen.hidden_until = None)
            }
            ("client_add_key", &[mode @ ("-shared" | "-exclusively"), ref names @ ..]) => {
                self.change_keys(None, names, Some(mode != "-shared"))
            }
            ("client_add_key", [_, ..]) => self.change_keys(None, words, Some(false)),
            ("client_del_key", [_, ..]) => self.change_keys(None, words, None),
            ("key_add", &[screen, _, ..]) => {
                self.change_keys(Some(screen), &words[1..], Some(false))
            }
            ("key_del", &[screen, _, ..]) => self.change_keys(Some(screen), &words[1..], None),
            ("menu_add_item", &[parent, id, kind, ref words @ ..]) => {
                self.edit_menu(|menu, replies| {
                    menus::add_item(menu, [parent, id, kind], words, replies)
                })
            }
            ("menu_set_item", &[_, id, _, ..]) => {
                self.edit_menu(|menu, replies| menus::set_item(menu, id, &words[2..], replies))
            }
            ("menu_del_item", &[_, id] | &[id]) => {
                self.edit_menu(|menu, _| menu.remove(menus::item_id(id)))
            }
            ("menu_goto", &[id, ref previous @ ..]) if previous.len() < 2 => {
                self.open_menu(menus::item_id(id), previous.first().copied())
            }
            ("menu_set_main", &[id]) => self.edit_menu(|menu, _| {
                menu.main = if id == "_main_" {
                    None
                } else {
                    Some(menu.item(menus::item_id(id))?.id.clone())
                };
                Ok(())
            }),
            _ => misspelt(command),
        }
    }

    fn run_command(&mut self, line: &[u8]) -> Result {
        const LONGEST_SLEEP: i64 = 60;
        let words: Vec<String> =
            split(line)?.into_iter().map(|word| self.replies.decode(word)).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let Some((&command, words)) = words.split_first() else {
            return invalid("the line is blank; send a command");
        };
        if command != "hello" && !self.has_said_hello {
            return invalid("that must wait; send hello first");
        } else if ["hello", "info"].contains(&command) && !words.is_empty() {
            self.replies.object(usage(command));
        }
        match (command, words) {
            ("hello", _) => {
                let ((columns, rows), (across, down)) =
                    (self.grid(), self.panel.surface().cell_dots());
                // Clients refuse any other name or version.
                self.replies.say(format_args!("connect LCDproc 0.5.9 protocol 0.3 lcd wid {columns} hgt {rows} cellwid {across} cellhgt {down}"));
                self.has_said_hello = true;
            }
            ("info", _) => self.replies.say(format_args!(
                "lcdbus {}, {}",
                env!("CARGO_PKG_VERSION"),
                self.panel.module().part()
            )),
            ("noop", _) => self.replies.say("noop complete"),
            ("bye", _) => self.has_said_bye = true,
            ("sleep", [seconds]) if seconds.parse::<i64>().is_ok() => {
                self.replies.say(format_args!(
                    "sleeping {} seconds",
                    seconds.parse().unwrap_or(0).clamp(0, LONGEST_SLEEP)
                ));
                return invalid("nothing sleeps, as in LCDd; wait in the client");
            }
            ("screen_set", &[id, _, ..]) => self.set_screen(id, &words[1..])?,
            _ => self.change(command, words).map(|()| self.replies.answer(Ok(())))?,
        }
        Ok(())
    }

    /// Forgets the screens that have closed, including those that timed out or that root closed.
    fn drop_closed_screens(&mut self) {
        let closed: Vec<ClientScreen> =
            self.screens.extract_if(.., |screen| !self.panel.has_screen(screen.number)).collect();
        closed.iter().flat_map(|screen| &screen.keys).for_each(|key| self.release_if_unwanted(key));
    }

    fn release_if_unwanted(&self, key: &str) {
        if !self
            .screens
            .iter()
            .flat_map(|screen| &screen.keys)
            .chain(&self.keys)
            .any(|held| held == key)
        {
            // It fails only on a panel that has closed.
            let _ = self.permit.release_key(&self.panel, key);
        }
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        self.drop_closed_screens();
        for byte in bytes {
            if let Some(line) = self.lines.push(*byte)
                && !self.has_said_bye
            {
                let outcome = line.and_then(|line| self.run_command(&line));
                self.replies.object(outcome);
            }
        }
    }

    /// After a reload, the glass may have another size.
    pub fn redraw(&mut self) {
        self.screens.iter_mut().for_each(|screen| screen.has_changed = true);
    }

    /// When `catch_up` must next be called, even if nothing happens.
    pub fn due(&self) -> Option<Instant> {
        self.screens.iter().filter_map(|screen| screen.hidden_until).min()
    }

    /// Hands the service all changes at once, and tells the client which of its screens shows.
    pub fn catch_up(&mut self) -> Result {
        self.drop_closed_screens();
        let (grid, Self { permit, panel, screens, light, .. }) = (self.grid(), &mut *self);
        for screen in screens {
            let (id, is_revealed) = (
                ScreenId::Client(screen.number),
                screen.hidden_until.take_if(|time| *time <= Instant::now()).is_some(),
            );
            if std::mem::take(&mut screen.has_changed) || is_revealed {
                permit.set_options(panel, id, |options| *options = screen.options(*light))?;
                permit.draw(panel, id, |_| Ok(Change::Tiles(screen.tiles(grid))))?;
                screen
                    .new_timeout
                    .take()
                    .map_or(Ok(()), |span| permit.limit_showing(panel, id, span))?;
            }
        }
        let visible = self.panel.visible_screen();
        if let Some((_, id)) = self.listening.take_if(|listening| Some(listening.0) != visible) {
            self.replies.say(format_args!("ignore {id}"));
        }
        if let Some(screen) = self
            .screens
            .iter()
            .find(|screen| Some(screen.number) == visible && self.listening.is_none())
        {
            self.replies.say(format_args!("listen {}", screen.id));
            self.listening = Some((screen.number, screen.id.clone()));
        }
        Ok(())
    }

    pub fn deliver(&mut self, Delivery { screen, input, .. }: Delivery) {
        let line = match input {
            Input::Menu(event) => menus::event_line(&event),
            Input::Key(key) => match self
                .screens
                .iter()
                .find(|own| Some(own.number) == screen && own.keys.contains(&key))
            {
                Some(screen) => Some(format!("key {} {}", keys::theirs(&key), screen.id)),
                None => self.keys.contains(&key).then(|| format!("key {}", keys::theirs(&key))),
            },
        };
        if let Some(line) = line {
            self.replies.say(line);
        }
    }
}
