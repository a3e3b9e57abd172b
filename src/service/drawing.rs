//! The requests that draw on a screen.

use std::ops::Deref;
use std::sync::Arc;

use super::{PanelHandle, Result, Turn, run_blocking};
use crate::base::limits;
use crate::host::check_memory_for_image;
use crate::render::{Surface, decode_image, memory_to_decode};
use crate::scene::{Change, Item, ScreenId};
use crate::widget::{ImageStyle, Shape, Widget};

/// Widgets with more content than this are laid out on another thread.
const LARGEST_INLINE_UPDATE: usize = 4096;

/// Images that take more memory than this are decoded one at a time.
const LARGE_IMAGE: u64 = 1 << 20;

impl Turn {
    /// `make` gets the glass as it is at this moment. A base screen is saved before this returns.
    pub fn draw(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        make: impl FnOnce(&Surface) -> Result<Change>,
    ) -> Result<()> {
        self.check_access(panel, screen)?;
        panel.change(|compositor, now| compositor.draw(screen, make(&compositor.surface)?, now))?;
        if screen == ScreenId::Base {
            panel.save();
        }
        Ok(())
    }

    /// Like `draw`, for slow work. If a reload changes the glass meanwhile, the work is done again.
    async fn draw_slowly(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        image_memory: u64,
        make: impl Fn(&Surface) -> Result<Change> + Send + Sync + 'static,
    ) -> Result<()> {
        self.check_access(panel, screen)?;
        let _alone = if image_memory > LARGE_IMAGE {
            let permit = self.service().large_image.acquire().await;
            check_memory_for_image(image_memory)?;
            permit.ok()
        } else {
            None
        };
        let (make, current) = (Arc::new(make), || panel.surface());
        loop {
            let (make, surface) = (make.clone(), current());
            let (change, surface) = run_blocking(move || (make(&surface), surface)).await?;
            if surface == current() {
                return self.draw(panel, screen, |_| change);
            }
        }
    }

    pub async fn draw_image(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        file: impl Deref<Target = [u8]> + Send + Sync + 'static,
        style: ImageStyle,
    ) -> Result<()> {
        panel.surface().check_has_dots()?;
        let memory = memory_to_decode(&file, style.fit)?;
        let make = move |surface: &Surface| {
            surface.check_has_dots()?;
            decode_image(&file, &style, surface.area, surface).map(Change::Picture)
        };
        self.draw_slowly(panel, screen, memory, make).await
    }

    pub async fn draw_widgets(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        remove: Vec<String>,
        set: Vec<(String, Widget)>,
    ) -> Result<()> {
        limits::WIDGETS.check(set.len())?;
        let (mut bytes, mut image_memory) = (0, 0);
        for (_, widget) in &set {
            match &widget.shape {
                Shape::Image { data, style } => {
                    image_memory = image_memory.max(memory_to_decode(data, style.fit)?)
                }
                _ => bytes += widget.content_bytes(),
            }
        }
        limits::SCREEN_BYTES.check(bytes)?;
        let make = move |surface: &Surface| {
            let set = set.iter().map(|(id, widget)| Item::new(id, widget, surface));
            Ok(Change::Widgets { remove: remove.clone(), set: set.collect::<Result<_>>()? })
        };
        if image_memory > 0 || bytes > LARGEST_INLINE_UPDATE {
            self.draw_slowly(panel, screen, image_memory, make).await
        } else {
            self.draw(panel, screen, make)
        }
    }
}
