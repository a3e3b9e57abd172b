//! Draws the frame of a scene.

use base::Nanos;
use base::frame::{Dots, Frame, Modes, Target};

use super::{Canvas, Compositor};
use crate::layout::{Drawing, FrameTime, Mark};
use crate::menu::Audience;
use crate::paint::paint;
use crate::view::{Overflow, Shape, TextStyle, Widget};

impl Compositor {
    /// What to leave on the glass when the panel stops.
    pub fn goodbye(&mut self) -> Target {
        let mut marks = Vec::new();
        let style = TextStyle { overflow: Overflow::Cut, ..TextStyle::default() };
        let mut canvas =
            Canvas::with_text(&self.panel.goodbye, &style, &self.surface).unwrap_or_default();
        canvas.draw(&self.surface, &mut marks, &mut FrameTime::default());
        let power = canvas.has_content();
        let backlight = if power { self.modes.backlight } else { 0 };
        Target {
            frame: paint(&marks, &self.surface, &self.glyphs, &mut self.glyph_slots).0,
            modes: Modes {
                power,
                backlight,
                color: self.shown_color(None),
                contrast: self.modes.contrast,
                ..Modes::default()
            },
        }
    }

    fn draw_menu(&self, audience: Audience, marks: &mut Vec<Mark>, frame_time: &mut FrameTime) {
        let Some((view, last_key)) = self.menus.view(audience, self.keys.layout()) else { return };
        let mut drawing =
            Drawing::new(&Widget::new(Shape::Menu(view)), &self.surface).unwrap_or_default();
        frame_time.shown_since = last_key;
        drawing.run_from_the_start();
        drawing.draw(marks, frame_time);
    }

    /// What the panel should be doing now, and when that will change by itself. The scene must have
    /// been advanced to `now`.
    pub fn compose(&mut self, now: Nanos) -> (Target, Option<Nanos>) {
        let is_behind = self.is_behind();
        let mut frame_time = FrameTime { now, shown_since: now, next_change: self.next_advance };
        let mut marks = Vec::new();
        if let Some(report) = &mut self.acting.report {
            frame_time.shown_since = report.start;
            report.layout.drawing.draw(&mut marks, &mut frame_time);
        } else if self.menus.open_owner().is_some() {
            self.draw_menu(Audience::PersonAtTheGlass, &mut marks, &mut frame_time);
        } else if let Some(notice) = &mut self.notice {
            frame_time.shown_since = notice.start;
            notice.layout.drawing.draw(&mut marks, &mut frame_time);
        } else if !is_behind
            && let Some((id, since)) = self.rotation.showing()
            && let Some(screen) = self.screens.iter_mut().find(|screen| screen.id == id)
        {
            frame_time.shown_since = since - screen.shown_before;
            screen.draw(&self.surface, &mut marks, &mut frame_time);
        }
        let mut cursor = self.modes.cursor;
        let mut frame = match self.frame.take() {
            Some(latest) if is_behind => latest,
            _ => {
                self.frame_is_private = self.has_private_overlay();
                self.concealed_frame = self.menus.reveals_a_secret().then(|| {
                    let mut marks = Vec::new();
                    self.draw_menu(Audience::Others, &mut marks, &mut frame_time);
                    paint(&marks, &self.surface, &self.glyphs, &mut self.glyph_slots.clone()).0
                });
                let (frame, own) =
                    paint(&marks, &self.surface, &self.glyphs, &mut self.glyph_slots);
                cursor = own.or(cursor);
                frame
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
