//! Pictures of what a panel shows.

use std::sync::Arc;

use base::RequestError;
use base::frame::{Glass, Target};
use content::paint::snapshot::{self, Format, Tint};
use device::sim::as_mounted;
use device::worker::{Posted, Request, preview};

use super::{PanelHandle, Permit, Result};
use crate::host::run_blocking;

/// The panel's newest frame, less any character of a secret.
fn concealed(panel: &PanelHandle) -> Posted {
    let mut newest = panel.mailbox.newest();
    if let Some(frame) = panel.read(|compositor| compositor.output.concealed_frame().cloned()) {
        newest.target = Arc::new(Target { frame, modes: newest.target.modes.clone() });
    }
    newest
}

/// Encodes `simulated`, or else the glass that `posted` should give.
async fn encode(posted: Posted, simulated: Option<Glass>, format: Format) -> Result<Vec<u8>> {
    let encode = move || {
        let Posted { module, target, .. } = &posted;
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
        let first_frame =
            panel.mailbox.paper().glass.unwrap_or_else(|| panel.mailbox.newest()).serial;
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
        // E-paper may be minutes behind the newest frame.
        match panel.mailbox.paper().glass {
            _ if may_reveal => encode(concealed(panel), None, format).await,
            None if simulated.is_none() && panel.surface().is_still() => Err(RequestError::Unavailable(
                "the e-paper still has a picture from before the service started; lcdbus status says when it will be updated".into(),
            )),
            on_paper => encode(on_paper.unwrap_or_else(|| concealed(panel)), simulated, format).await,
        }
    }
}

impl PanelHandle {
    /// A PNG that may leave this machine. There is none while a menu or an action's report shows.
    pub async fn public_snapshot(&self) -> Option<Vec<u8>> {
        self.present();
        if self.read(|compositor| compositor.may_show_private_text()) {
            return None;
        }
        encode(concealed(self), None, Format::Png).await.ok()
    }
}
