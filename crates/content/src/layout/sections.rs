//! Lays out the sections of designed rows one at a time.
//!
//! A page's numbers change every few seconds, while most of its sheets are out of view. So a section
//! whose numbers have changed is only marked, and is laid out again when it is about to be drawn.

use base::RequestError;

use super::drawing::{Body, Drawing};
use super::widget::{area_of, pages_of_section};
use super::{FrameTime, dots};
use crate::surface::Surface;
use crate::view::{Shape, Widget};

impl Drawing {
    /// The drawing must be one of designed rows.
    pub fn outdate_section(&mut self, section: usize) {
        if let Body::Pages(pages) = &mut self.body {
            pages.all.iter_mut().for_each(|page| page.is_outdated |= page.section == section);
        }
    }

    /// Call it before `draw`, with the widget as it is now.
    pub fn update_section_in_view(
        &mut self,
        widget: &Widget,
        surface: &Surface,
        frame_time: &FrameTime,
    ) -> Result<(), RequestError> {
        let (Body::Pages(pages), Shape::Rows { rows, style }) = (&mut self.body, &widget.shape)
        else {
            return Ok(());
        };
        // A new layout may stay for less time than the old, and so bring the next section into view.
        while let Some(section) = pages.outdated_section_in_view(frame_time)
            && let Some(rows) = dots::sections(rows, surface).nth(section)
        {
            let area = area_of(widget, surface)?;
            pages.replace_section(section, pages_of_section(section, rows, style, area, surface)?);
        }
        Ok(())
    }
}
