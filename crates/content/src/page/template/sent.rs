//! The widgets that programs send.

use base::options::{Node, Value, fold, read_options};
use base::{RequestError, limits};

use super::live::Context;
use super::reader::Reader;
use super::widget::WidgetKind;
use crate::picture::Decoded;
use crate::reading::Readings;
use crate::view::{Shape, Widget};

/// The widget keeps `options`, so that it can be saved.
pub fn sent_widget(kind: &str, options: Node) -> Result<Widget, RequestError> {
    let read = WidgetKind::named(kind).map_err(RequestError::Invalid)?;
    let (template, _) = read_options(&options, |fields| read.read(&Reader::default(), fields))?;
    let widget = template.get(&mut Context::new(&Readings::default()));
    Ok(Widget { sent_as: Some((fold(kind), options).into()), ..widget })
}

fn check_lists(options: &Node) -> Result<(), RequestError> {
    for list in ["values", "digits", "ram", "graph"].iter().filter_map(|key| options.find(key)) {
        limits::LIST_ITEMS.check(match &list.value {
            Value::Bytes(bytes) => bytes.len(),
            _ => list.items().len(),
        })?;
    }
    ["rows", "split"]
        .iter()
        .filter_map(|key| options.find(key))
        .flat_map(Node::items)
        .try_for_each(check_lists)
}

/// Like `sent_widget`. A list is held to its limit first, even if it came as bytes.
pub fn widget_from_client(kind: &str, options: Node) -> Result<Widget, RequestError> {
    check_lists(&options)?;
    sent_widget(kind, options)
}

/// An image widget whose file, which may be megabytes long, has been replaced by its dots.
pub fn stored_image(widget: &Widget, image: &Decoded) -> Widget {
    let (data, style) = image.stored();
    let mut options =
        widget.sent_as.as_ref().map_or(Value::Table(Vec::new()).into(), |sent| sent.1.clone());
    for key in ["fit", "dither", "threshold", "invert"] {
        options.take(key);
    }
    options.set("data", Value::Bytes(data.clone()));
    options.set("animate", Value::Flag(style.animate));
    Widget {
        sent_as: Some(("image".into(), options).into()),
        ..widget.with_shape(Shape::Image { data, style })
    }
}
