//! Widgets written as `KEY=VALUE` words, turned into the options of a call.

use std::collections::HashMap;
use std::path::Path;

use serde::{Serialize, Serializer};
use zbus::zvariant::{Signature, Type, as_value};

use super::client::{Bytes, Object};
use super::input;
use super::output::Outcome;
use crate::base::{limits, quoted};

/// The service reads numbers and flags from strings, so only lists and files need telling apart.
enum Setting<'a> {
    Word(&'a str),
    List(Vec<&'a str>),
    File(Bytes),
}

impl Type for Setting<'_> {
    const SIGNATURE: &'static Signature = &Signature::Variant;
}

impl Serialize for Setting<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Word(word) => as_value::serialize(word, output),
            Self::List(items) => as_value::serialize(items, output),
            Self::File(bytes) => as_value::serialize(bytes, output),
        }
    }
}

fn setting(pair: &str) -> Outcome<(&str, Setting<'_>)> {
    let (key, value) = pair
        .split_once('=')
        .ok_or_else(|| format!("{} is not KEY=VALUE; write it like x=10", quoted(pair)))?;
    Ok(match key {
        "file" => {
            ("data", Setting::File(Bytes(input::file(Path::new(value), &limits::IMAGE_BYTES)?)))
        }
        "values" | "digits" | "ram" => (key, Setting::List(value.split(',').collect())),
        _ => (key, Setting::Word(value)),
    })
}

/// The argument of one `SetWidgets` call.
#[derive(Default)]
pub struct Update<'a>(Vec<(String, &'a str, HashMap<&'a str, Setting<'a>>)>);

impl<'a> Update<'a> {
    pub fn add(
        &mut self,
        id: String,
        kind: &'a str,
        pairs: impl Iterator<Item = &'a str>,
    ) -> Outcome {
        self.0.push((id, kind, pairs.map(setting).collect::<Outcome<_>>()?));
        Ok(())
    }

    pub async fn send(&self, screen: &Object) -> Outcome {
        screen.tell("Canvas", "SetWidgets", &self.0).await
    }
}

/// Sets widgets, each written as `kind|key=value|...`, in one update.
pub async fn set_widgets(screen: &Object, widgets: &[impl AsRef<str>]) -> Outcome {
    let mut update = Update::default();
    for (index, widget) in widgets.iter().enumerate() {
        let mut parts = widget.as_ref().split('|');
        update.add(format!("w{index}"), parts.next().unwrap_or_default(), parts)?;
    }
    update.send(screen).await
}
