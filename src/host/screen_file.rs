//! screen-NAME.json: a panel's base screen, kept across a restart.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::levels::PanelLevels;
use super::state_file::StateFile;
use crate::base::Nanos;
use crate::frame::Bitmap;
use crate::options::{Node, Value};
use crate::scene::{Compositor, Content, Feature, Layer};
use crate::widget::Widget;

#[derive(Serialize, Deserialize)]
struct SavedScreen {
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

pub struct ScreenFile(StateFile);

impl ScreenFile {
    /// Puts what the file holds on the compositor's base screen.
    pub fn restore(folder: &Path, compositor: &mut Compositor, now: Nanos) -> Self {
        let name = compositor.panel.module.name.clone();
        let mut file = StateFile::new(folder.join(format!("screen-{name}.json")), false);
        let Ok(Some(saved)) = file.read::<SavedScreen>() else { return Self(file) };
        let warn =
            |error| log::warn!("panel {name}: part of its saved screen is left out: {error}");
        let widget = |(id, kind, options): (String, String, Json)| {
            Some((id, Widget::from_options(&kind, &from_json(&options)).map_err(warn).ok()?.into()))
        };
        let layer = |(dots, mask): (Vec<u8>, Vec<u8>)| {
            Some(Layer { dots: Bitmap::from_pbm(&dots)?, mask: Bitmap::from_pbm(&mask)? })
        };
        let content = Content {
            tiles: Vec::new(),
            text: saved.text,
            lines: saved.lines.into_iter().collect(),
            layer: saved.layer.and_then(layer),
            widgets: saved.widgets.into_iter().filter_map(widget).collect(),
        };
        compositor.restore_base(content);
        saved.levels.restore(compositor, now);
        for (slot, rows) in (0..).zip(saved.glyphs).filter_map(|(slot, rows)| Some((slot, rows?))) {
            compositor.set(Feature::Glyph { slot, rows }, now).unwrap_or_else(warn);
        }
        Self(file)
    }

    pub fn save(&mut self, compositor: &Compositor) {
        let Content { text, lines, layer, widgets, .. } = compositor.base().content();
        let widget = |(id, widget): (String, Arc<Widget>)| {
            let (kind, options) = widget.to_options();
            (id, kind.into(), to_json(&options))
        };
        self.0.save(&SavedScreen {
            text,
            lines: lines.into_iter().collect(),
            layer: layer.map(|layer| (layer.dots.to_pbm(), layer.mask.to_pbm())),
            widgets: widgets.into_iter().map(widget).collect(),
            glyphs: compositor.glyphs.0.clone(),
            levels: PanelLevels::of(compositor),
        });
    }

    pub fn remove(self) {
        self.0.remove();
    }
}
