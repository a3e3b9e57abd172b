//! Puts the configuration files through every check.

use std::path::Path;
use std::sync::Arc;

use base::options::{ConfigErrors, Diagnostic, Diagnostics, Entry, Node, Parsed};
use base::{limits, show_nanos};
use content::font::Fonts;
use content::menu::ConfiguredMenu;
use content::page::{Action, ActionKind, Names};
use content::reading::{Input, Source};
use content::scene::{check_panel, decoding_memory};
use device::chips::profile_waits;
use device::hardware::Profile;

use super::describe::{Description, describe};
use super::files::{Files, read_limited, read_stored};
use super::leaving_out::{check_leaving_out, opens_a_panel};
use super::{Lcdproc, Mqtt, Panel, conflicts};
use crate::host::Reservation;
use crate::host::disks::Disks;

/// A configuration that has passed every check.
pub struct Configuration {
    pub panels: Vec<Panel>,
    pub lcdproc: Option<Lcdproc>,
    pub mqtt: Option<Mqtt>,
    pub fonts: Fonts,
    pub actions: Vec<Arc<Action>>,
    pub menus: Arc<[ConfiguredMenu]>,
    pub has_commands: bool,
    pub warnings: Vec<Diagnostic>,
    /// Why conf.d was left out, if it is there but could not be listed.
    pub unlisted: Option<Diagnostic>,
    /// What `load_what_is_sound` has left out, and why.
    pub left_out: Vec<String>,
}

fn read_image(path: &Path) -> Parsed<Vec<u8>> {
    read_stored(path, &limits::IMAGE_BYTES)
}

/// Reserves the memory for decoding the largest of a panel's pictures. A picture for which there is
/// not enough is left out with a warning, since the configuration is not at fault.
fn reserve_for_pictures(panel: &mut Panel, diagnostics: &Diagnostics) -> Option<Reservation> {
    let mut largest = 0;
    for page in &mut panel.settings.pages {
        for template in &mut page.widgets {
            let widget = template.trial();
            if widget.pictures().is_empty() {
                continue;
            }
            // A damaged file is reported when it is decoded.
            let memory = decoding_memory(&widget).unwrap_or(0);
            match Reservation::for_image(memory, 0) {
                Ok(_) => largest = largest.max(memory),
                Err(cause) => {
                    let problem = format!(
                        "a dash shows in place of a picture: {cause}; scale it down, or free some memory and reload"
                    );
                    diagnostics
                        .warning(&template.location, format!("page {}: {problem}", page.name));
                    page.left_out.push(problem);
                    template.fix(widget.dash());
                }
            }
        }
    }
    Reservation::for_image(largest, 0).ok()
}

fn short_waits(panel: &Panel) -> impl Iterator<Item = Diagnostic> {
    let (nominal, used) =
        (profile_waits(&panel.module, Profile::Datasheet), device::chips::waits(&panel.module));
    nominal.into_iter().filter(move |(wait, span)| used[*wait] < *span).map(|(wait, span)| {
        Diagnostic {
            location: panel.location.clone(),
            message: format!(
                "the wait \"{}\" is shorter than the datasheet's {}; the panel may garble",
                wait.name(),
                show_nanos(span)
            ),
        }
    })
}

/// Says whose figure `{disk:PATH}` gives, wherever PATH is a plain folder.
fn disk_warnings(panels: &[Panel]) -> Vec<Diagnostic> {
    let (disks, mut warnings) = (std::cell::LazyCell::new(Disks::read), Vec::new());
    for page in panels.iter().flat_map(|panel| &panel.settings.pages) {
        for source in page.sources() {
            if let Source::Disk(path, _) = source
                && let Ok(disks) = &*disks
                && let Some(message) = disks.remark(path)
            {
                let warning = Diagnostic { location: page.location.clone(), message };
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
    }
    warnings
}

fn has_commands(names: &Names) -> bool {
    names.actions.iter().any(|action| matches!(action.kind, ActionKind::Command(_)))
        || names
            .sources
            .iter()
            .any(|(_, source)| matches!(source.input(), Some(Input::Command { .. })))
}

impl Configuration {
    fn check(files: &[Node], diagnostics: Diagnostics) -> Result<Self, ConfigErrors> {
        let read_font = |path: &Path| read_stored(path, &limits::FONT_BYTES);
        let Description { mut panels, lcdproc, mqtt, fonts, names, menus } =
            describe(files, read_image, read_font, &diagnostics);
        for panel in &mut panels {
            let _reservation = reserve_for_pictures(panel, &diagnostics);
            check_panel(&mut panel.settings, &diagnostics);
        }
        Ok(Self {
            warnings: diagnostics.finish()?,
            panels,
            lcdproc,
            mqtt,
            fonts,
            has_commands: has_commands(&names),
            actions: names.actions,
            menus,
            unlisted: None,
            left_out: Vec::new(),
        })
    }

    /// Checks a text that is built into the program.
    pub fn parse(name: &str, text: impl AsRef<[u8]>) -> Result<Self, ConfigErrors> {
        let diagnostics = Diagnostics::default();
        Self::check(&[base::options::parse(name, text.as_ref(), &diagnostics)], diagnostics)
    }

    /// Reads a file and the conf.d beside it, with warnings about how they fit this machine.
    pub fn load(main: &Path) -> Result<Self, ConfigErrors> {
        Self::load_with(main, None)
    }

    /// Like `load`, as if a file of conf.d had this path and content. It takes the place of one that
    /// has its name.
    pub fn load_with(main: &Path, planned: Option<(&Path, &[u8])>) -> Result<Self, ConfigErrors> {
        let mut files = Files::read(main);
        if let Some((path, bytes)) = planned {
            let place =
                files.extras.partition_point(|(other, _)| other.file_name() < path.file_name());
            files.extras.retain(|(other, _)| other.file_name() != path.file_name());
            files.extras.insert(place, (path.into(), Ok(bytes.into())));
        }
        let diagnostics = Diagnostics::default();
        Ok(Self::check(&files.parse(&diagnostics), diagnostics)?.on_this_machine(files))
    }

    /// Loads a file that a user has named. It counts as a part of conf.d if `main` is given, or if it
    /// lies in a conf.d that has a main file beside it.
    pub fn load_any(file: &Path, main: Option<&Path>) -> Result<Self, ConfigErrors> {
        let folder =
            std::path::absolute(file).ok().and_then(|file| Some(file.parent()?.to_owned()));
        let beside = folder
            .filter(|folder| folder.ends_with("conf.d"))
            .map(|folder| folder.with_file_name("lcdbus.toml"));
        let main = main.or(beside.as_deref().filter(|main| main.exists()));
        match main.map(|main| (main, read_limited(file, &limits::CONFIG_BYTES))) {
            Some((main, Ok(bytes))) => Self::load_with(main, Some((file, &bytes))),
            _ => Self::load(file),
        }
    }

    /// Like `load`, but a page, source or the like that has an error is left out.
    pub fn load_what_is_sound(main: &Path) -> Result<Self, ConfigErrors> {
        let (mut files, mut left_out) = (Files::read(main), Vec::new());
        files.extras.retain(|(path, bytes)| {
            let Some(bytes) = bytes.as_ref().ok().filter(|bytes| !opens_a_panel(bytes)) else {
                return true;
            };
            let diagnostics = Diagnostics::default();
            base::options::parse("", bytes, &diagnostics);
            let Err(ConfigErrors(errors)) = diagnostics.finish() else { return true };
            left_out.extend(errors.first().map(|error| {
                format!(
                    "{} is left out: line {}: {}",
                    path.display(),
                    error.location.line,
                    error.message
                )
            }));
            false
        });
        let diagnostics = Diagnostics::default();
        let trees = files.parse(&diagnostics);
        if diagnostics.count() > 0 {
            return Self::check(&trees, diagnostics);
        }
        let of_parsing = diagnostics.finish()?;
        let check = |trees: &[Node]| Self::check(trees, Diagnostics::default());
        let mut configuration = check_leaving_out(trees, &mut left_out, check)?;
        configuration.warnings.splice(..0, of_parsing);
        configuration
            .panels
            .iter_mut()
            .for_each(|panel| panel.settings.left_out = left_out.clone());
        Ok(Self { left_out, ..configuration.on_this_machine(files) })
    }

    /// A panel's table as it is written.
    pub fn panel_table(main: &Path, name: &str) -> Option<Entry> {
        let files = Files::read(main).parse(&Diagnostics::default());
        let mut tables = files.iter().filter_map(|file| file.find("panel")).flat_map(Node::entries);
        tables.find(|table| table.key == name).cloned()
    }

    fn on_this_machine(mut self, files: Files) -> Self {
        self.warnings.extend(files.unlisted.clone());
        if self.has_commands {
            self.warnings.extend(files.writable_by_anyone());
        }
        self.warnings.extend(self.mqtt.as_ref().and_then(Mqtt::open_password_file));
        self.warnings.extend(conflicts::find(&self.panels, Path::new("/")));
        self.warnings.extend(disk_warnings(&self.panels));
        self.warnings.extend(self.panels.iter().flat_map(short_waits));
        Self { unlisted: files.unlisted, ..self }
    }
}
