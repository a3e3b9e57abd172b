//! What outlasts the daemon: levels across a reboot, and base screens across a restart.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::canvas::Layer;
use super::{Canvas, Change, Compositor, Feature, Item};
use crate::base::{Nanos, RequestError};
use crate::frame::Bitmap;
use crate::options::{Node, Value};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

/// A JSON file that is only ever replaced whole.
pub struct File {
    path: PathBuf,
    held: Vec<u8>,
    failing: bool,
}

impl File {
    /// Reads the file. One that cannot be understood is renamed, so that nothing in it is lost.
    pub fn open<T: DeserializeOwned>(path: PathBuf) -> (Self, Option<T>) {
        let mut file = Self { path, held: Vec::new(), failing: false };
        let parsed = match std::fs::read(&file.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return (file, None),
            Err(error) => Err(error.to_string()),
            Ok(bytes) => {
                file.held = bytes;
                serde_json::from_slice::<Versioned<T>>(&file.held)
                    .map_err(|error| error.to_string())
            }
        };
        let problem = match parsed {
            Ok(Versioned { version: FORMAT_VERSION, content }) => return (file, Some(content)),
            Ok(Versioned { version, .. }) => {
                format!("it has format version {version}, and this lcdbus knows {FORMAT_VERSION}")
            }
            Err(problem) => problem,
        };
        let aside = file.path.with_extension("json.damaged");
        match std::fs::rename(&file.path, &aside) {
            Ok(()) => log::warn!(
                "{} cannot be used ({problem}); it is set aside as {}",
                file.path.display(),
                aside.display()
            ),
            Err(error) => log::warn!(
                "{} cannot be used ({problem}) or set aside ({error}); remove it",
                file.path.display()
            ),
        }
        (file, None)
    }

    fn replace(&self, bytes: &[u8], durable: bool) -> io::Result<()> {
        let fresh = self.path.with_extension("json.new");
        let mut file = std::fs::File::create(&fresh)?;
        file.write_all(bytes)?;
        if durable {
            file.sync_all()?;
        }
        std::fs::rename(&fresh, &self.path)?;
        match self.path.parent().filter(|_| durable) {
            Some(folder) => std::fs::File::open(folder)?.sync_all(),
            None => Ok(()),
        }
    }

    /// Writes only if something changed. A `durable` write survives a power cut.
    pub fn save(&mut self, content: &impl Serialize, durable: bool) {
        let Ok(bytes) = serde_json::to_vec(&Versioned { version: FORMAT_VERSION, content }) else {
            return;
        };
        if bytes == self.held {
            return;
        }
        match self.replace(&bytes, durable) {
            Ok(()) => (self.held, self.failing) = (bytes, false),
            Err(error) if !std::mem::replace(&mut self.failing, true) => {
                log::warn!(
                    "cannot save {}: {error}; free some space or make it writable",
                    self.path.display()
                );
            }
            Err(_) => {}
        }
    }

    pub fn remove(&self) {
        let _ = std::fs::remove_file(&self.path);
    }

    pub fn of_screen(folder: &Path, panel: &str) -> PathBuf {
        folder.join(format!("screen-{panel}.json"))
    }
}

/// A level that a client chose. It lapses when the configuration's own level is edited.
#[derive(Serialize, Deserialize, Clone, Copy)]
struct Chosen {
    level: u32,
    configured: Option<u32>,
}

#[derive(Serialize, Deserialize, Clone, Default)]
struct PanelLevels {
    backlight: Option<Chosen>,
    contrast: Option<Chosen>,
}

/// Panels that have left the configuration keep their entries.
#[derive(Serialize, Deserialize, Clone, Default)]
pub struct Levels {
    panels: BTreeMap<String, PanelLevels>,
}

impl Levels {
    pub fn note(&mut self, compositor: &Compositor) {
        self.panels.insert(compositor.panel.module.name.clone(), PanelLevels::of(compositor));
    }

    pub fn restore(&self, compositor: &mut Compositor, now: Nanos) {
        if let Some(levels) = self.panels.get(&compositor.panel.module.name) {
            levels.restore(compositor, now);
        }
    }
}

impl PanelLevels {
    fn of(compositor: &Compositor) -> Self {
        let (panel, modes) = (&compositor.panel, &compositor.modes);
        Self {
            backlight: panel
                .module
                .backlight
                .is_some()
                .then_some(Chosen { level: modes.backlight, configured: panel.dimming.level }),
            contrast: panel
                .module
                .has_contrast()
                .then_some(Chosen { level: modes.contrast, configured: Some(panel.contrast) }),
        }
    }

    fn restore(&self, compositor: &mut Compositor, now: Nanos) {
        let backlight =
            self.backlight.filter(|chosen| chosen.configured == compositor.panel.dimming.level);
        let contrast =
            self.contrast.filter(|chosen| chosen.configured == Some(compositor.panel.contrast));
        for feature in [
            backlight.map(|b| Feature::Backlight(b.level)),
            contrast.map(|c| Feature::Contrast(c.level)),
        ]
        .into_iter()
        .flatten()
        {
            if let Err(error) = compositor.set(feature, now) {
                log::info!("a saved level no longer applies: {error}");
            }
        }
    }
}

/// A base screen, in the terms of the calls that made it.
#[derive(Serialize, Deserialize)]
pub struct SavedScreen {
    text: String,
    lines: Vec<(u32, String)>,
    /// The dots and their mask, as PBM files.
    layer: Option<(Vec<u8>, Vec<u8>)>,
    /// Id, kind and options.
    widgets: Vec<(String, String, Json)>,
    glyphs: [Option<Vec<u8>>; 8],
    /// Newer than those on the SD card, which is written rarely.
    levels: PanelLevels,
}

fn to_json(node: &Node) -> Json {
    match &node.value {
        Value::Flag(flag) => json!(flag),
        Value::Integer(number) => json!(number),
        Value::Float(number) => json!(number),
        Value::Text(text) => json!(text),
        Value::Bytes(bytes) => json!(bytes),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Table(entries) => {
            entries.iter().map(|entry| (entry.key.clone(), to_json(&entry.node))).collect()
        }
    }
}

fn from_json(json: &Json) -> Node {
    Node::from(match json {
        Json::Null => Value::List(Vec::new()),
        Json::Bool(flag) => Value::Flag(*flag),
        Json::Number(number) => number
            .as_i64()
            .map_or_else(|| Value::Float(number.as_f64().unwrap_or(0.0)), Value::Integer),
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(items) => Value::List(items.iter().map(from_json).collect()),
        Json::Object(entries) => {
            return Node::table(entries.iter().map(|(key, json)| (key, from_json(json).value)));
        }
    })
}

impl SavedScreen {
    pub fn of(compositor: &Compositor) -> Self {
        let base = compositor.base();
        Self {
            text: base.text.clone(),
            lines: base.lines.clone().into_iter().collect(),
            layer: base.layer.as_ref().map(|layer| (layer.dots.to_pbm(), layer.mask.to_pbm())),
            widgets: base
                .widgets
                .iter()
                .map(|item| (item.id.clone(), item.kind.clone(), to_json(&item.options)))
                .collect(),
            glyphs: compositor.glyphs.0.clone(),
            levels: PanelLevels::of(compositor),
        }
    }

    /// Brings back all that fits the panel as it now is.
    pub fn restore(self, compositor: &mut Compositor, now: Nanos) {
        let (surface, mut canvas) = (compositor.surface.clone(), Canvas::default());
        let widget = |(id, kind, options): &(String, String, Json)| {
            Ok(Change::Widgets {
                remove: Vec::new(),
                set: vec![Item::prepare(id, kind, from_json(options), &surface)?],
            })
        };
        let lines = self.lines.into_iter().map(|(row, text)| Ok(Change::Line(row, text)));
        let changes = [Ok(Change::Text(self.text))]
            .into_iter()
            .chain(lines)
            .chain(self.widgets.iter().map(widget));
        let mut lost: Vec<RequestError> = changes
            .filter_map(|change| {
                change.and_then(|change| canvas.apply(change, &surface, now)).err()
            })
            .collect();
        let fitting = |file: &[u8]| {
            Bitmap::from_pbm(file).filter(|dots| (dots.width(), dots.height()) == surface.dots())
        };
        canvas.layer = self
            .layer
            .as_ref()
            .and_then(|(dots, mask)| Some(Layer { dots: fitting(dots)?, mask: fitting(mask)? }));
        lost.extend(
            (self.layer.is_some() && canvas.layer.is_none())
                .then(|| RequestError::Invalid("the picture was for another size".into())),
        );
        *compositor.base_mut() = canvas;
        self.levels.restore(compositor, now);
        for (slot, rows) in (0..).zip(self.glyphs) {
            lost.extend(
                rows.and_then(|rows| compositor.set(Feature::Glyph { slot, rows }, now).err()),
            );
        }
        if let Some(first) = lost.first() {
            log::warn!(
                "panel {}: part of its last screen no longer fits: {first}",
                compositor.panel.module.name
            );
        }
    }
}
