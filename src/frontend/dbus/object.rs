//! The objects on the bus: their paths, interfaces and properties.

use std::collections::BTreeMap;
use std::collections::HashMap;
use std::sync::Arc;

use base::frame::{Color, Kind, Tones};
use base::printable;
use device::hardware::{Backlight, Module};
use zbus::zvariant::{ObjectPath, Value};

use super::{BUS_NAME, ROOT_PATH};
use crate::service::{PanelHandle, PanelInfo, ScreenInfo, Service};

pub type Properties = BTreeMap<&'static str, Value<'static>>;
/// An object's own interfaces, each with its properties.
pub type Interfaces = BTreeMap<String, Properties>;

pub fn panel_path(panel: &str) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(format!("{ROOT_PATH}/panels/{}", panel.replace('-', "_")))
}

pub fn screen_path(panel: &str, number: u64) -> ObjectPath<'static> {
    ObjectPath::from_string_unchecked(format!("{}/screens/{number}", panel_path(panel)))
}

fn interface(name: &str) -> String {
    format!("{BUS_NAME}.{name}")
}

/// The interfaces that only some panels have. None of them has properties.
fn special_interfaces(module: &Module, is_simulated: bool) -> impl Iterator<Item = String> {
    module.spec.interface.into_iter().chain(is_simulated.then_some("Simulator")).map(interface)
}

fn capabilities(PanelInfo { module, surface, is_simulated, .. }: &PanelInfo) -> Vec<&'static str> {
    let has_dots = !matches!(surface.kind, Kind::Segments { .. });
    let all = [
        ("text", true),
        ("widgets", true),
        ("pixels", has_dots),
        ("image", has_dots),
        ("rgb", surface.tones == Tones::Rgb),
        ("grey", surface.tones == Tones::Grey),
        ("paper", surface.is_still()),
        ("power", true),
        ("backlight", module.backlight.is_some()),
        ("dimming", module.backlight.as_ref().is_some_and(Backlight::can_dim)),
        ("color", module.has_colors()),
        ("contrast", module.has_contrast()),
        ("readback", module.readback),
        ("simulated", *is_simulated),
    ];
    all.into_iter().filter_map(|(name, has)| has.then_some(name)).collect()
}

pub fn panel_interfaces(panel: &PanelInfo) -> Interfaces {
    let PanelInfo { module, surface, status, .. } = panel;
    let hex = |color: Option<Color>| color.map(|color| color.to_string()).unwrap_or_default();
    let properties = Properties::from([
        ("Name", module.name.clone().into()),
        ("Controller", module.part().into()),
        ("Kind", surface.kind_name().into()),
        ("Width", surface.dots().0.into()),
        ("Height", surface.dots().1.into()),
        ("Columns", surface.text_grid().0.into()),
        ("Rows", surface.text_grid().1.into()),
        ("Capabilities", capabilities(panel).into()),
        ("State", status.state.name().into()),
        ("Reason", printable(&status.reason).into()),
        ("Keys", panel.keys.clone().into()),
        ("Showing", printable(&panel.showing).into()),
        ("Alerts", panel.alerts.clone().into()),
        ("Warnings", panel.warnings.clone().into()),
        ("Faults", HashMap::<_, _>::from_iter(panel.faults.clone()).into()),
        ("Backlight", panel.backlight.into()),
        ("EffectiveBacklight", panel.effective_backlight.into()),
        ("Color", hex(panel.color).into()),
        ("EffectiveColor", hex(panel.effective_color).into()),
        ("Contrast", panel.contrast.into()),
        ("Power", panel.power.into()),
        ("Repairs", status.repairs.into()),
        ("Timeouts", status.timeouts.into()),
        ("Errors", status.errors.into()),
    ]);
    let plain = special_interfaces(module, panel.is_simulated).chain([interface("Canvas")]);
    plain.map(|name| (name, Properties::new())).chain([(interface("Panel"), properties)]).collect()
}

pub fn screen_interfaces(screen: &ScreenInfo) -> Interfaces {
    let properties = Properties::from([
        ("Name", printable(&screen.name).into()),
        ("Priority", screen.priority.name().into()),
        ("Visible", screen.visible.into()),
        ("Stale", screen.stale.into()),
    ]);
    Interfaces::from([(interface("Canvas"), Properties::new()), (interface("Screen"), properties)])
}

/// Every panel and screen.
pub fn managed_objects(service: &Service) -> BTreeMap<ObjectPath<'static>, Interfaces> {
    let mut objects = BTreeMap::new();
    for panel in service.panels.all() {
        objects.insert(panel_path(&panel.name), panel_interfaces(&panel.info()));
        for screen in panel.screens() {
            objects.insert(screen_path(&panel.name, screen.number), screen_interfaces(&screen));
        }
    }
    objects
}

pub enum Object {
    /// A path that only leads to others.
    Folder,
    Root,
    Panel(Arc<PanelHandle>),
    Screen(Arc<PanelHandle>, u64),
}

impl Object {
    pub fn find(service: &Service, path: &str) -> Option<Self> {
        let Some(rest) = path.strip_prefix(ROOT_PATH) else {
            return ["/", "/io"].contains(&path).then_some(Self::Folder);
        };
        let panel = |name: &str| {
            service.panels.all().into_iter().find(|panel| panel.name.replace('-', "_") == name)
        };
        match rest.split('/').collect::<Vec<_>>()[..] {
            [""] => Some(Self::Root),
            ["", "panels"] => Some(Self::Folder),
            ["", "panels", name] => panel(name).map(Self::Panel),
            ["", "panels", name, "screens"] => panel(name).map(|_| Self::Folder),
            ["", "panels", name, "screens", number] => {
                let (panel, number) = (panel(name)?, number.parse().ok()?);
                panel.has_screen(number).then_some(Self::Screen(panel, number))
            }
            _ => None,
        }
    }

    /// Whether the object has an interface. No property is worked out, which keeps drawing calls
    /// cheap.
    pub fn has(&self, name: &str) -> bool {
        match (self, name.strip_prefix("io.lcdbus1.")) {
            (Self::Root, Some("Manager"))
            | (Self::Panel(_), Some("Panel" | "Canvas"))
            | (Self::Screen(..), Some("Screen" | "Canvas")) => true,
            (Self::Panel(panel), _) => {
                special_interfaces(&panel.module(), panel.is_simulated()).any(|own| own == name)
            }
            _ => false,
        }
    }

    pub fn interfaces(&self) -> Interfaces {
        match self {
            Self::Folder => Interfaces::new(),
            Self::Root => {
                let properties = Properties::from([("Version", env!("CARGO_PKG_VERSION").into())]);
                Interfaces::from([(interface("Manager"), properties)])
            }
            Self::Panel(panel) => panel_interfaces(&panel.info()),
            Self::Screen(panel, number) => {
                let screen = panel.screens().into_iter().find(|screen| screen.number == *number);
                screen.as_ref().map(screen_interfaces).unwrap_or_default()
            }
        }
    }
}
