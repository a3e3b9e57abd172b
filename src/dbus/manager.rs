//! `io.lcdbus1.Manager`, on the root object.

use std::sync::Arc;

use zbus::interface;
use zbus::message::Header;

use super::{Result, Service};
use crate::config::Source;

pub struct Manager(pub Arc<Service>);

#[interface(name = "io.lcdbus1.Manager")]
impl Manager {
    async fn reload(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let _turn = self.0.clients.turn(&call).await?;
        self.0.reload().await
    }

    async fn set_value(
        &self,
        #[zbus(header)] call: Header<'_>,
        key: &str,
        value: &str,
    ) -> Result<()> {
        let _turn = self.0.clients.turn(&call).await?;
        let changed = self.0.source_values.lock().set_value(key, value)?;
        if changed {
            self.0.redraw_pages(&Source::Value(key.into()));
        }
        Ok(())
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn version(&self) -> &str {
        env!("CARGO_PKG_VERSION")
    }
}
