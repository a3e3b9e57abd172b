//! The requests that draw. Whatever takes long is prepared on another thread, and applied on this one.

use std::ops::Deref;
use std::sync::Arc;

use base::limits;
use content::picture::{decode_image, memory_to_decode};
use content::scene::{
    Change, Item, LARGEST_INLINE_LAYOUT, NoticeLayout, ScreenId, decoding_memory, layout_cost,
};
use content::surface::{COST_OF_SHAPING, Surface};
use content::view::{ImageStyle, Shape, Widget};

use super::{PanelHandle, Permit, Result};

/// Does slow work for a panel's glass. If a reload changes the glass meanwhile, the work is done again.
async fn for_current_glass<T, Work: Future<Output = Result<T>>>(
    panel: &PanelHandle,
    start: impl Fn(Surface) -> Work,
) -> Result<T> {
    loop {
        let surface = panel.surface();
        let made = start(surface.clone()).await;
        if surface == panel.surface() {
            return made;
        }
    }
}

/// How many of these widgets make the next job: a picture by itself, or about one long text's worth of others.
fn next_batch(widgets: &[(String, Widget)], surface: &Surface) -> usize {
    let mut cost = 0;
    let joins = |(_, widget): &&(String, Widget)| {
        cost += layout_cost(widget, surface);
        cost <= limits::TEXT_BYTES.most && widget.pictures().is_empty()
    };
    widgets.iter().take_while(joins).count().max(1)
}

fn items_of(widgets: &[(String, Widget)], surface: &Surface) -> Result<Vec<Item>> {
    widgets.iter().map(|(id, widget)| Item::new(id, widget.clone(), surface)).collect()
}

impl Permit {
    /// `make` gets the glass as it is at this moment. A base screen is saved before this returns.
    pub fn draw(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        make: impl FnOnce(&Surface) -> Result<Change>,
    ) -> Result<()> {
        self.check_access(panel, screen)?;
        self.service().budget().check_kept(self.bytes)?;
        panel.change(|compositor, now| {
            compositor.screens.draw(screen, make(compositor.surface())?, now)
        })?;
        if screen == ScreenId::Base {
            panel.save();
        }
        Ok(())
    }

    /// Lays out a text for the panel's glass, on another thread if its `cost` is high.
    async fn lay_out<T: Send + 'static>(
        &self,
        panel: &PanelHandle,
        text: &str,
        cost: usize,
        lay_out: impl Fn(String, &Surface) -> Result<T> + Copy + Send + Sync + 'static,
    ) -> Result<T> {
        limits::TEXT_BYTES.check(text.len())?;
        if cost <= LARGEST_INLINE_LAYOUT {
            return lay_out(text.into(), &panel.surface());
        }
        for_current_glass(panel, |surface| {
            let text = text.to_owned();
            self.service().budget().run(0, move || lay_out(text, &surface))
        })
        .await
    }

    /// Sets a screen's text, or with `row` only that row.
    pub async fn draw_text(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        row: Option<u32>,
        text: &str,
    ) -> Result<()> {
        self.check_access(panel, screen)?;
        let lay_out = move |text, surface: &Surface| match row {
            Some(row) => Change::Line(row, text).laid_out(surface),
            None => Change::Text(text).laid_out(surface),
        };
        let cost =
            if row.is_some() { text.len() } else { panel.surface().text_cost(text.len(), None) };
        let change = self.lay_out(panel, text, cost, lay_out).await?;
        self.draw(panel, screen, |_| Ok(change))
    }

    pub async fn notify(&self, panel: &PanelHandle, text: &str, milliseconds: u32) -> Result<()> {
        let notice = self
            .lay_out(panel, text, COST_OF_SHAPING * text.len(), |text, surface| {
                NoticeLayout::new(&text, surface)
            })
            .await?;
        panel.change(|compositor, now| {
            compositor.overlays.notices().show(notice, milliseconds, now);
            Ok(())
        })
    }

    pub async fn draw_image(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        file: impl Deref<Target = [u8]> + Send + Sync + 'static,
        style: ImageStyle,
    ) -> Result<()> {
        panel.surface().check_has_dots()?;
        self.check_access(panel, screen)?;
        let (budget, picture) = (self.service().budget(), Arc::new((file, style)));
        let own = picture.clone();
        let memory = budget.run(0, move || memory_to_decode(&own.0, &own.1)).await?;
        let decoded = for_current_glass(panel, |surface| {
            let own = picture.clone();
            budget.run(memory, move || {
                surface.check_has_dots()?;
                decode_image(&own.0, &own.1, surface.area, &surface)
            })
        });
        let change = Change::Picture(decoded.await?);
        self.draw(panel, screen, |_| Ok(change))
    }

    /// Each batch waits for its own turn, so a call with many pictures holds up others for only one.
    async fn lay_out_widgets(
        &self,
        set: Arc<[(String, Widget)]>,
        surface: Surface,
    ) -> Result<Vec<Item>> {
        let (budget, mut items) = (self.service().budget(), Vec::new());
        while items.len() < set.len() {
            let (first, all) = (items.len(), set.clone());
            let estimate = move || decoding_memory(&all[first].1);
            let is_picture = !set[first].1.pictures().is_empty();
            let memory = if is_picture { budget.run(0, estimate).await? } else { 0 };
            let (all, surface) = (set.clone(), surface.clone());
            let lay_out =
                move || items_of(&all[first..][..next_batch(&all[first..], &surface)], &surface);
            items.extend(budget.run(memory, lay_out).await?);
        }
        Ok(items)
    }

    pub async fn draw_widgets(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        remove: Vec<String>,
        mut set: Vec<(String, Widget)>,
    ) -> Result<()> {
        if screen != ScreenId::Base {
            // Only the base screen is saved.
            set.iter_mut().for_each(|(_, widget)| widget.sent_as = None);
        }
        limits::WIDGETS.check(set.len())?;
        let widgets = set.iter().map(|(_, widget)| widget);
        let (pictures, others): (Vec<&Widget>, Vec<&Widget>) =
            widgets.partition(|widget| matches!(widget.shape, Shape::Image { .. }));
        limits::SCREEN_BYTES.check(others.iter().map(|widget| widget.content_bytes()).sum())?;
        self.check_access(panel, screen)?;
        let surface = panel.surface();
        let is_quick = pictures.is_empty()
            && others.into_iter().map(|widget| layout_cost(widget, &surface)).sum::<usize>()
                <= LARGEST_INLINE_LAYOUT;
        let set = if is_quick {
            items_of(&set, &surface)?
        } else {
            let set: Arc<[_]> = set.into();
            for_current_glass(panel, |surface| self.lay_out_widgets(set.clone(), surface)).await?
        };
        self.draw(panel, screen, |_| Ok(Change::Widgets { remove, set }))
    }
}
