//! Draws the frame of a scene.

use base::Nanos;
use base::frame::{Dots, Frame, Modes, Target};

use super::{Canvas, Compositor};
use crate::layout::FrameTime;
use crate::menu::Audience;
use crate::paint::FrameBuilder;
use crate::view::{Overflow, TextStyle};

impl Compositor {
    /// What to leave on the glass when the panel stops.
    pub fn goodbye(&mut self) -> Target {
        let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
        let style = TextStyle { overflow: Overflow::Cut, ..TextStyle::default() };
        let mut canvas =
            Canvas::with_text(&self.panel.goodbye, &style, &self.surface).unwrap_or_default();
        canvas.draw(&self.surface, &mut builder, &mut FrameTime::default());
        let power = canvas.has_content();
        let backlight = if power { self.modes.backlight } else { 0 };
        Target {
            frame: builder.into_frame(&mut self.glyph_slots),
            modes: Modes {
                power,
                backlight,
                color: self.shown_color(None),
                contrast: self.modes.contrast,
                ..Modes::default()
            },
        }
    }

    fn draw_menu(
        &self,
        audience: Audience,
        builder: &mut FrameBuilder,
        frame_time: &mut FrameTime,
    ) {
        self.menus.draw(audience, self.keys.layout(), &self.surface, builder, frame_time);
    }

    /// What the panel should be doing now, and when that will change by itself. The scene must have
    /// been advanced to `now`.
    pub fn compose(&mut self, now: Nanos) -> (Target, Option<Nanos>) {
        let is_behind = self.is_behind();
        let mut frame_time = FrameTime { now, shown_since: now, next_change: self.next_advance };
        let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
        if let Some(report) = &mut self.acting.report {
            frame_time.shown_since = report.start;
            report.layout.drawing.draw(&mut builder, &mut frame_time);
        } else if self.menus.open_owner().is_some() {
            self.draw_menu(Audience::PersonAtTheGlass, &mut builder, &mut frame_time);
        } else if let Some(notice) = &mut self.notice {
            frame_time.shown_since = notice.start;
            notice.layout.drawing.draw(&mut builder, &mut frame_time);
        } else if !is_behind
            && let Some((id, since)) = self.rotation.showing()
            && let Some(screen) = self.screens.iter_mut().find(|screen| screen.id == id)
        {
            frame_time.shown_since = since - screen.shown_before;
            screen.draw(&self.surface, &mut builder, &mut frame_time);
        }
        let cursor = builder.cursor.or(self.modes.cursor);
        let mut frame = match self.frame.take() {
            Some(latest) if is_behind => latest,
            _ => {
                self.frame_is_private = self.has_private_overlay();
                self.concealed_frame = self.menus.reveals_a_secret().then(|| {
                    let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
                    self.draw_menu(Audience::Others, &mut builder, &mut frame_time);
                    builder.into_frame(&mut self.glyph_slots.clone())
                });
                builder.into_frame(&mut self.glyph_slots)
            }
        };
        self.frame = Some(frame.clone());
        if let (Frame::Dots(Dots { bitmap, rom_text: None }), Some(seconds)) =
            (&mut frame, self.panel.dimming.pixel_shift_seconds)
        {
            self.pixel_shift.apply(bitmap, seconds, &mut frame_time);
        }
        let (backlight, color) = (self.effective_backlight, self.effective_color);
        let modes = Modes { backlight, cursor, color, ..self.modes.clone() };
        // Nobody sees an animation on a glass that is off.
        let next_change = if self.modes.power { frame_time.next_change } else { self.next_advance };
        (Target { frame, modes }, next_change)
    }
}
