//! Pictures of what a panel shows.

use std::sync::Arc;

use base::RequestError;
use base::frame::{Glass, Target};
use content::paint::snapshot::{self, Format, Tint};
use device::sim::as_mounted;
use device::worker::{Request, preview};

use super::{PanelHandle, Permit, Result};
use crate::host::run_blocking;

/// Encodes `simulated`, or else the glass that the panel's newest frame should give, less any
/// character of a secret.
async fn encode(panel: &PanelHandle, simulated: Option<Glass>, format: Format) -> Result<Vec<u8>> {
    let newest = panel.mailbox.newest();
    let concealed = panel.read(|compositor| compositor.output.concealed_frame().cloned());
    let encode = move || {
        let concealed = concealed.map(|frame| Target { frame, modes: newest.target.modes.clone() });
        let (module, target) = (&newest.module, concealed.as_ref().unwrap_or(&newest.target));
        let glass = simulated.or_else(|| preview(module, target)).ok_or_else(|| {
            RequestError::Unavailable("the snapshot could not be made; try again".into())
        })?;
        snapshot::encode(
            &as_mounted(glass, module.orientation),
            format,
            Tint::of(module.spec.colors, target.modes.backlight, target.modes.color),
        )
    };
    run_blocking(encode).await?
}

impl Permit {
    /// Takes a snapshot. The session's later requests wait for it, so a session has at most one
    /// under way.
    pub async fn snapshot(&self, panel: &PanelHandle, format: Format) -> Result<Vec<u8>> {
        let first_frame = panel.mailbox.newest().serial;
        let simulated = loop {
            let module = panel.module();
            panel.sync()?.await?;
            let answer =
                if panel.is_simulated() { Some(panel.ask(Request::Inspect).await) } else { None };
            // A module that a reload has just replaced is still blank.
            if Arc::ptr_eq(&module, &panel.module()) {
                break answer.transpose()?.map(|inspection| inspection.glass);
            }
        };
        let may_reveal = panel.inner.lock().last_revealing_frame >= Some(first_frame);
        encode(panel, if may_reveal { None } else { simulated }, format).await
    }
}

impl PanelHandle {
    /// A PNG that may leave this machine. There is none while a menu or an action's report shows.
    pub async fn public_snapshot(&self) -> Option<Vec<u8>> {
        self.present();
        if self.read(|compositor| compositor.may_show_private_text()) {
            return None;
        }
        encode(self, None, Format::Png).await.ok()
    }
}
