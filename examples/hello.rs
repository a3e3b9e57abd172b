//! Shows a text and a bar on the panel "front", and waits until they are on the glass.
//! It needs the crates zbus, with its feature "tokio", and tokio, with "macros" and "rt".

use std::collections::HashMap;

use zbus::zvariant::Value;
use zbus::{Connection, Proxy};

const PANEL: &str = "/io/lcdbus1/panels/front";

#[tokio::main(flavor = "current_thread")]
async fn main() -> zbus::Result<()> {
    let bus = Connection::system().await?;
    let canvas = Proxy::new(&bus, "io.lcdbus1", PANEL, "io.lcdbus1.Canvas").await?;
    let panel = Proxy::new(&bus, "io.lcdbus1", PANEL, "io.lcdbus1.Panel").await?;

    canvas.call_method("SetText", &"Hello from Rust").await?;
    let options = HashMap::from([("value", Value::from(50)), ("y", Value::from(1))]);
    canvas.call_method("SetWidget", &("progress", "bar", options)).await?;
    panel.call_method("Sync", &()).await?;
    Ok(())
}
