//! screen-NAME.json: a panel's base screen and its alerts, kept across a restart.
//!
//! Version 2 adds `alerts`, and the colours of the layer.

use std::collections::HashSet;
use std::sync::Arc;

use base::Nanos;
use base::frame::Bitmap;
use base::options::{Node, Value};
use base64::prelude::{BASE64_STANDARD, Engine};
use content::page::sent_widget;
use content::scene::{Compositor, Content, Feature, Layer, RaisedAlert};
use content::view::Widget;
use image::RgbaImage;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::levels::PanelLevels;
use super::state_file::{Change, Format};

/// The dots and their mask, as PBM files, and any colours, as RGBA in Base64.
#[derive(Serialize, Deserialize, PartialEq)]
struct SavedLayer(
    Vec<u8>,
    Vec<u8>,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<String>,
);

/// Id, kind and options.
type SavedWidget = (String, String, Json);

#[derive(Serialize, Deserialize, Clone, PartialEq)]
struct Settings {
    glyphs: [Option<Vec<u8>>; 8],
    /// These levels are newer than those in levels.json, which is on the SD card and is written
    /// rarely.
    levels: PanelLevels,
    #[serde(default)]
    alerts: Vec<SavedAlert>,
}

/// The times count from the boot.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
struct SavedAlert {
    page: String,
    conditions: u32,
    since: Nanos,
    snoozed_until: Option<Nanos>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedScreen {
    text: String,
    lines: Vec<(u32, String)>,
    layer: Option<SavedLayer>,
    widgets: Vec<SavedWidget>,
    #[serde(flatten)]
    settings: Settings,
}

/// One line of the journal: the parts that are new or different.
#[derive(Serialize, Deserialize, Default, PartialEq)]
pub struct Amendment {
    lines: Vec<(u32, String)>,
    layer: Option<SavedLayer>,
    removed_widgets: Vec<String>,
    widgets: Vec<SavedWidget>,
    settings: Option<Settings>,
}

/// What is saved, in the form in which the scene has it.
struct State {
    content: Content,
    settings: Settings,
}

fn to_json(node: &Node) -> Json {
    match &node.value {
        Value::Flag(flag) => json!(flag),
        Value::Integer(number) => json!(number),
        Value::Float(number) => json!(number),
        Value::Text(text) => json!(text),
        Value::Bytes(bytes) => json!(bytes.as_slice()),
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

fn saved_layer(layer: &Layer) -> SavedLayer {
    SavedLayer(
        layer.dots.to_pbm(),
        layer.mask.to_pbm(),
        layer.colors.as_ref().map(|colors| BASE64_STANDARD.encode(colors.as_raw())),
    )
}

fn saved_widget((id, widget): &(String, Arc<Widget>)) -> SavedWidget {
    let sent = widget.sent_as.as_deref();
    let (kind, options) =
        sent.map(|(kind, options)| (kind.clone(), to_json(options))).unwrap_or_default();
    (id.clone(), kind, options)
}

impl State {
    fn of(compositor: &Compositor) -> Self {
        let saved = |RaisedAlert { page, digest, since, snoozed_until }| SavedAlert {
            page,
            conditions: digest,
            since,
            snoozed_until,
        };
        let settings = Settings {
            glyphs: compositor.glyphs().0.clone(),
            levels: PanelLevels::of(compositor),
            alerts: compositor.screens.raised_alerts().into_iter().map(saved).collect(),
        };
        Self { content: compositor.screens.base().content(), settings }
    }
}

impl SavedScreen {
    pub fn of(compositor: &Compositor) -> Self {
        let State { content, settings } = State::of(compositor);
        Self {
            text: content.text.clone(),
            lines: content.lines.clone().into_iter().collect(),
            layer: content.layer.as_ref().map(saved_layer),
            widgets: content.widgets.iter().map(saved_widget).collect(),
            settings,
        }
    }

    /// Puts it on the compositor's base screen.
    pub fn restore(self, compositor: &mut Compositor, now: Nanos) {
        let name = compositor.settings().name.clone();
        let warn =
            |error| log::warn!("panel {name}: part of its saved screen is left out: {error}");
        let widget = |(id, kind, options): (String, String, Json)| {
            Some((id, sent_widget(&kind, from_json(&options)).map_err(warn).ok()?.into()))
        };
        let layer = |SavedLayer(dots, mask, colors)| {
            let (dots, mask) = (Bitmap::from_pbm(&dots)?, Bitmap::from_pbm(&mask)?);
            let colors = colors.and_then(|text| {
                RgbaImage::from_raw(dots.width(), dots.height(), BASE64_STANDARD.decode(text).ok()?)
            });
            Some(Layer { dots, mask, colors: colors.map(Arc::new) })
        };
        let content = Content {
            tiles: Vec::new(),
            text: self.text,
            lines: self.lines.into_iter().collect(),
            layer: self.layer.and_then(layer),
            widgets: self.widgets.into_iter().filter_map(widget).collect(),
        };
        compositor.screens.restore_base(content);
        let raised = |SavedAlert { page, conditions, since, snoozed_until }| RaisedAlert {
            page,
            digest: conditions,
            since: since.min(now),
            snoozed_until,
        };
        compositor.screens.restore_alerts(self.settings.alerts.into_iter().map(raised).collect());
        self.settings.levels.restore(compositor, now);
        for (slot, rows) in
            (0..).zip(self.settings.glyphs).filter_map(|(slot, rows)| Some((slot, rows?)))
        {
            compositor.set(Feature::Glyph { slot, rows }, now).unwrap_or_else(warn);
        }
    }
}

impl Format for SavedScreen {
    const VERSION: u32 = 2;
    type Amendment = Amendment;

    fn amend(&mut self, amendment: Amendment) {
        // Of two texts for one row, the later counts.
        self.lines.extend(amendment.lines);
        self.layer = amendment.layer.or(self.layer.take());
        self.widgets.retain(|widget| !amendment.removed_widgets.contains(&widget.0));
        for widget in amendment.widgets {
            match self.widgets.iter_mut().find(|old| old.0 == widget.0) {
                Some(old) => *old = widget,
                None => self.widgets.push(widget),
            }
        }
        if let Some(settings) = amendment.settings {
            self.settings = settings;
        }
    }
}

impl Amendment {
    /// Gives nothing for a change that no amendment can express, such as a new text.
    fn between(before: &State, after: &State) -> Option<Self> {
        let (old, new) = (&before.content, &after.content);
        let new_ids: HashSet<&String> = new.widgets.iter().map(|(id, _)| id).collect();
        let (kept, removed): (Vec<_>, Vec<_>) =
            old.widgets.iter().partition(|(id, _)| new_ids.contains(id));
        let can_be_amended = old.text == new.text
            && old.lines.keys().all(|row| new.lines.contains_key(row))
            && (old.layer.is_none() || new.layer.is_some())
            && kept.iter().zip(&new.widgets).all(|(old, new)| old.0 == new.0);
        if !can_be_amended {
            return None;
        }
        let changed_lines = new.lines.iter().filter(|(row, text)| old.lines.get(row) != Some(text));
        let changed_widgets = new.widgets.iter().enumerate().filter(|(index, (_, widget))| {
            kept.get(*index).is_none_or(|(_, old)| !Arc::ptr_eq(old, widget) && old != widget)
        });
        Some(Self {
            lines: changed_lines.map(|(row, text)| (*row, text.clone())).collect(),
            layer: if new.layer == old.layer { None } else { new.layer.as_ref().map(saved_layer) },
            removed_widgets: removed.into_iter().map(|(id, _)| id.clone()).collect(),
            widgets: changed_widgets.map(|(_, widget)| saved_widget(widget)).collect(),
            settings: (before.settings != after.settings).then(|| after.settings.clone()),
        })
    }
}

/// Tells how a base screen has changed since it was last asked.
#[derive(Default)]
pub struct ScreenTracker(Option<State>);

impl ScreenTracker {
    /// Whether it has ever been asked.
    pub fn has_begun(&self) -> bool {
        self.0.is_some()
    }

    pub fn take_change(&mut self, compositor: &Compositor) -> Change<SavedScreen> {
        let state = State::of(compositor);
        let amendment = self.0.as_ref().and_then(|before| Amendment::between(before, &state));
        self.0 = Some(state);
        match amendment {
            Some(amendment) if amendment == Amendment::default() => Change::Nothing,
            Some(amendment) => Change::Part(amendment),
            None => Change::Whole,
        }
    }
}
