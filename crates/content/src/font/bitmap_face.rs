//! A face that has one ready picture for each character.

use std::sync::Arc;

use base::frame::Coverage;
use unicode_normalization::char::is_combining_mark;

use super::cache::Cache;
use super::face::{Face, Glyph, Shaped};
use super::scripts::{NON_JOINER, join_arabic, visual_order};

type LookUp<T> = Box<dyn Fn(char) -> Option<T> + Send + Sync>;

pub struct BitmapFace {
    look_up: LookUp<Glyph>,
    look_up_smooth: LookUp<Coverage>,
    glyphs: Cache<char, Option<Arc<Glyph>>>,
    smooth_glyphs: Cache<char, Option<Arc<Coverage>>>,
}

impl BitmapFace {
    pub fn shared(
        look_up: impl Fn(char) -> Option<Glyph> + Send + Sync + 'static,
    ) -> Arc<dyn Face> {
        Self::with_smooth_glyphs(look_up, |_| None)
    }

    /// A character for which `look_up_smooth` gives nothing keeps its dots.
    pub fn with_smooth_glyphs(
        look_up: impl Fn(char) -> Option<Glyph> + Send + Sync + 'static,
        look_up_smooth: impl Fn(char) -> Option<Coverage> + Send + Sync + 'static,
    ) -> Arc<dyn Face> {
        Arc::new(Self {
            look_up: Box::new(look_up),
            look_up_smooth: Box::new(look_up_smooth),
            glyphs: Cache::new(256),
            smooth_glyphs: Cache::new(64),
        })
    }

    fn find(&self, c: char) -> Option<Arc<Glyph>> {
        self.glyphs.get_or_make(&c, || (self.look_up)(c).map(Arc::new))
    }

    /// Arabic letters join only if the font has their joined forms.
    fn in_visual_order(&self, run: &str) -> String {
        let joined = join_arabic(run);
        let has_forms = joined.chars().all(|c| c == NON_JOINER || self.has(c));
        visual_order(if has_forms { &joined } else { run }, true)
    }
}

impl Face for BitmapFace {
    fn has(&self, c: char) -> bool {
        self.find(c).is_some()
    }

    fn shape(&self, run: &str, is_right_to_left: bool) -> Vec<Shaped> {
        let text = if is_right_to_left { self.in_visual_order(run) } else { run.into() };
        let (mut shaped, mut letter_width) = (Vec::new(), 0);
        for (cluster, c) in text.char_indices().filter(|(_, c)| *c != NON_JOINER) {
            let Some(glyph) = self.find(c) else { continue };
            let (advance, shift) = if is_combining_mark(c) && glyph.advance > 0 {
                (0, -(letter_width + glyph.advance) / 2)
            } else {
                letter_width = glyph.advance;
                (glyph.advance, 0)
            };
            shaped.push(Shaped {
                id: c.into(),
                cluster,
                advance,
                offset: (shift, 0),
                ink: glyph.ink(),
            });
        }
        shaped
    }

    fn smooth_glyph(&self, id: u32) -> Option<Arc<Coverage>> {
        let c = char::from_u32(id)?;
        self.smooth_glyphs.get_or_make(&c, || {
            (self.look_up_smooth)(c).or_else(|| Some(self.find(c)?.coverage())).map(Arc::new)
        })
    }

    fn glyph(&self, id: u32) -> Option<Arc<Glyph>> {
        self.find(char::from_u32(id)?)
    }
}
