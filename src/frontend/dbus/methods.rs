//! The methods of lcdbus's own interfaces, each turned into a request to the service.

use std::collections::BTreeMap;

use base::frame::Color;
use base::options::{Node, Value, Value as OptionValue, choose, read_options};
use base::{RequestError, limits};
use content::menu::Menu;
use content::page::{Priority, read_image_style, sent_widget, widget_from_client};
use content::paint::snapshot::Format;
use content::scene::{Change, Feature, ScreenId, ScreenOptions};
use content::view::Widget;
use device::sim::Fault;
use zbus::Message;
use zbus::message::Body;

use super::contract::unknown_method;
use super::error::{Result, reply};
use super::object::{Object, screen_path};
use super::options::{Options, Updates};
use crate::service::{PanelHandle, Permit};

fn text(text: &str) -> Result<String, RequestError> {
    limits::TEXT_BYTES.check(text.len()).map(|()| text.into())
}

fn list(bytes: &[u8]) -> Result<Vec<u8>, RequestError> {
    limits::LIST_ITEMS.check(bytes.len()).map(|()| bytes.into())
}

fn word<T: Clone>(what: &str, word: &str, words: &[(&str, T)]) -> Result<T, RequestError> {
    choose(word, words).map_err(|problem| RequestError::Invalid(format!("{what} {problem}")))
}

fn widget(id: String, kind: &str, options: Node) -> Result<(String, Widget), RequestError> {
    limits::NAME_BYTES.check(id.len().max(kind.len()))?;
    Ok((id, widget_from_client(kind, options)?))
}

async fn on_canvas(
    permit: &Permit,
    panel: &PanelHandle,
    screen: ScreenId,
    method: &str,
    body: &Body,
) -> Result<()> {
    if method.starts_with("SetWidget") {
        // A widget's text is copied into its options, and from there into the widget.
        permit.session.service.budget().check_copy(2 * body.len())?;
    }
    Ok(match method {
        "Clear" => permit.draw(panel, screen, |_| Ok(Change::Clear)),
        "SetText" => permit.draw_text(panel, screen, None, body.deserialize()?).await,
        "SetLine" => {
            let (row, line) = body.deserialize()?;
            permit.draw_text(panel, screen, Some(row), line).await
        }
        "SetPixels" => {
            let (x, y, width, height, dots) = body.deserialize()?;
            permit.draw(panel, screen, |surface| Change::pixels(x, y, width, height, dots, surface))
        }
        "SetColorPixels" => {
            let (x, y, width, height, rgb) = body.deserialize()?;
            permit.draw(panel, screen, |surface| {
                Change::color_pixels(x, y, width, height, rgb, surface)
            })
        }
        "SetImage" => {
            let (file, Options(options)): (&[u8], _) = body.deserialize()?;
            // The picture is sliced out of the message, where it follows its 4-byte length. A copy
            // could double the service's memory.
            let file = body.data().slice(size_of::<u32>()..size_of::<u32>() + file.len());
            permit.draw_image(panel, screen, file, read_options(&options?, read_image_style)?).await
        }
        "SetWidget" => {
            let (id, kind, Options(options)) = body.deserialize()?;
            let set = vec![widget(id, kind, options?)?];
            permit.draw_widgets(panel, screen, Vec::new(), set).await
        }
        "SetWidgets" => {
            let updates = body.deserialize::<Updates>()?.0?;
            let (remove, set): (Vec<_>, Vec<_>) =
                updates.into_iter().partition(|(_, kind, _)| kind.is_empty());
            let set = set.into_iter().map(|(id, kind, options)| widget(id, &kind, options));
            let remove = remove.into_iter().map(|(id, ..)| id).collect();
            permit.draw_widgets(panel, screen, remove, set.collect::<Result<_, _>>()?).await
        }
        "RemoveWidget" => {
            let id: &str = body.deserialize()?;
            limits::NAME_BYTES.check(id.len())?;
            permit.draw_widgets(panel, screen, vec![id.into()], Vec::new()).await
        }
        _ => return Err(unknown_method(method)),
    }?)
}

/// The methods that change one of a panel's settings.
fn feature(method: &str, body: &Body) -> Result<Feature> {
    Ok(match method {
        "SetBacklight" => Feature::Backlight(body.deserialize()?),
        "SetColor" => {
            Feature::Color(Color::parse(body.deserialize()?).map_err(RequestError::Invalid)?)
        }
        "SetContrast" => Feature::Contrast(body.deserialize()?),
        "SetPower" => Feature::Power(body.deserialize()?),
        "SetStartLine" => Feature::StartLine(body.deserialize()?),
        "SetShift" => Feature::Shift(body.deserialize()?),
        "SetInverse" => Feature::Inverse(body.deserialize()?),
        "SetAllOn" => Feature::AllOn(body.deserialize()?),
        "SetIcons" => Feature::Icons(list(body.deserialize()?)?),
        "SetTimer" => Feature::Timer { hertz: body.deserialize()? },
        "SetWatchdog" => Feature::Watchdog { milliseconds: body.deserialize()? },
        "FeedWatchdog" => Feature::FeedWatchdog,
        "SetCursor" => {
            let (row, column, style) = body.deserialize()?;
            Feature::Cursor { row, column, style }
        }
        "SetGlyph" => {
            let (slot, rows) = body.deserialize()?;
            Feature::Glyph { slot, rows: list(rows)? }
        }
        "SetReverse" => {
            let (row, on) = body.deserialize()?;
            Feature::Reverse { row, on }
        }
        _ => return Err(unknown_method(method)),
    })
}

/// The controllers' methods that set one widget on the base screen.
fn raw_widget(panel: &PanelHandle, method: &str, body: &Body) -> Result<(String, Widget)> {
    let segments = |mut digits: Vec<u8>, colon, ram| {
        digits.resize(digits.len().max(panel.module().size.0 as usize), 0);
        let bytes = |bytes: Vec<u8>| OptionValue::Bytes(bytes.into());
        (
            "segments",
            "segments",
            vec![
                ("digits", bytes(digits)),
                ("colon", OptionValue::Flag(colon)),
                ("ram", bytes(ram)),
            ],
        )
    };
    let (id, kind, options) = match method {
        "SetRam" => segments(Vec::new(), false, list(body.deserialize()?)?),
        "SetSegments" => {
            let (digits, colon) = body.deserialize()?;
            segments(list(digits)?, colon, Vec::new())
        }
        _ => {
            let text = OptionValue::Text(text(body.deserialize()?)?);
            ("rom-text", "text", vec![("text", text), ("font", OptionValue::Text("rom".into()))])
        }
    };
    Ok((id.into(), sent_widget(kind, Node::table(options))?))
}

fn statistics(panel: &PanelHandle) -> BTreeMap<&'static str, u64> {
    let counts = panel.mailbox.statistics();
    let always = [
        ("frames", counts.frames),
        ("refreshes", counts.refreshes),
        ("calls", counts.calls),
        ("bytes", counts.bytes),
        ("polls", counts.polls),
    ];
    always
        .into_iter()
        .chain(panel.paper_statistics())
        .chain(panel.is_simulated().then_some(("broken_rules", counts.broken_rules)))
        .collect()
}

/// The call's interface and types have been checked, so its method's name says what it is.
pub async fn call(
    permit: &mut Permit,
    object: &Object,
    interface: &str,
    method: &str,
    call: &Message,
) -> Result<Message> {
    use Object::{Panel, Root, Screen};
    let body = &call.body();
    let is_drawing = interface.ends_with(".Canvas");
    match (object, method) {
        (Panel(panel), "GetWarnings") => {
            return reply(call, &panel.canvas_warnings(ScreenId::Base)?);
        }
        (Screen(panel, number), "GetWarnings") => {
            return reply(call, &panel.canvas_warnings(ScreenId::Client(*number))?);
        }
        (Panel(panel), _) if is_drawing => {
            on_canvas(permit, panel, ScreenId::Base, method, body).await?
        }
        (Screen(panel, number), _) if is_drawing => {
            on_canvas(permit, panel, ScreenId::Client(*number), method, body).await?
        }
        (Screen(panel, number), "Close") => {
            permit.close_screen(panel, ScreenId::Client(*number))?
        }
        (Screen(panel, number), "SetPriority") => {
            let priority = word("priority", body.deserialize()?, &Priority::NAMES)?;
            permit.set_options(panel, ScreenId::Client(*number), |options| {
                options.priority = priority
            })?
        }
        (Screen(panel, number), "SetBacklight") => {
            let level = Node::from(Value::Integer(body.deserialize::<u32>()?.into()));
            let level = level.whole(0..=100).map_err(RequestError::Invalid)?;
            permit.set_options(panel, ScreenId::Client(*number), |options| {
                options.backlight = Some(level)
            })?
        }
        (Screen(panel, number), "SetMenu") => {
            let (title, Updates(items)): (&str, _) = body.deserialize()?;
            permit.set_menu(panel, *number, Menu::from_options(title, &items?)?)?
        }
        (Panel(panel), "PressKey") => permit.press_key(panel, body.deserialize()?)?,
        (Panel(panel), "ListenForKeys") => {
            permit.listen(panel, &body.deserialize::<Vec<&str>>()?)?
        }
        (Root, "Reload") => permit.reload().await?,
        (Root, "ListFonts") => return reply(call, &permit.fonts().list()),
        (Root, "SetValue") => {
            let (key, value) = body.deserialize()?;
            permit.set_value(key, value, 0)?
        }
        (Root, "SetExpiringValue") => {
            let (key, value, milliseconds) = body.deserialize()?;
            permit.set_value(key, value, milliseconds)?
        }
        (Root, "SetKeptValue") => {
            let (key, value) = body.deserialize()?;
            permit.set_kept_value(key, value).await?
        }
        (Root, "GetValues") => return reply(call, &permit.values()),
        (Root, "GetHealth") => {
            let (health, summary) = permit.session.service.health();
            return reply(call, &(health as u32, summary));
        }
        (Panel(panel), "ShowPage") => permit.show_page(panel, body.deserialize()?)?,
        (Panel(panel), "QueueNotice") => {
            let (message, milliseconds) = body.deserialize()?;
            permit.queue_notice(panel, message, milliseconds)?
        }
        (Panel(panel), "Sync") => permit.sync(panel).await?,
        (Panel(panel), "Notify") => {
            let (message, milliseconds) = body.deserialize()?;
            permit.notify(panel, message, milliseconds).await?
        }
        (Panel(panel), "CreateScreen") => {
            let (name, Options(options)) = body.deserialize()?;
            let number =
                permit.create_screen(panel, name, read_options(&options?, ScreenOptions::read)?)?;
            return reply(call, &screen_path(&panel.name, number));
        }
        (Panel(panel), "Snapshot") => {
            let format = Format::named(body.deserialize()?)?;
            return reply(call, &permit.snapshot(panel, format).await?);
        }
        (Panel(panel), "CheckLines") => {
            return reply(call, &permit.check_lines(panel).await?.unwrap_or_default());
        }
        (Panel(panel), "GetStatistics") => return reply(call, &statistics(panel)),
        (Panel(panel), "GetOrigins") => {
            let origins = permit.session.service.origins(panel).into_iter();
            let signed =
                origins.map(|(name, origin, age)| (name, origin, age.map_or(-1, |age| age as i64)));
            return reply(call, &Vec::from_iter(signed));
        }
        (Panel(panel), "GetCommandErrors") => {
            return reply(call, &permit.session.service.command_errors(panel));
        }
        (Panel(panel), "Inspect") => return reply(call, &permit.inspect(panel, None).await?),
        (Panel(panel), "InjectFault") => {
            let fault = word("fault", body.deserialize()?, &Fault::NAMES)?;
            drop(permit.inspect(panel, Some(fault)).await?)
        }
        (Panel(panel), "SetRomText" | "SetSegments" | "SetRam") => {
            let set = vec![raw_widget(panel, method, body)?];
            permit.draw_widgets(panel, ScreenId::Base, Vec::new(), set).await?
        }
        (Panel(panel), _) => permit.set(panel, feature(method, body)?)?,
        _ => return Err(unknown_method(method)),
    }
    reply(call, &())
}
