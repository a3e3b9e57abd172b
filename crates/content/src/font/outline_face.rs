//! A TrueType or OpenType font at one size: hinted for one bit by skrifa, and shaped by harfrust.

use std::sync::Arc;

use base::frame::{Area, Coverage};
use harfrust::{Buffer, Direction, Feature, ShapeOptions, ShapePlan, ShaperFont, Tag};
use skrifa::{DrawMemory, GlyphId, HintOptions, OutlineSource, RasterTarget, ScalerFont};

use super::cache::Cache;
use super::face::{Face, Glyph, Shaped};
use super::fill::{Outline, thin_staircases};

/// Up to this size, hinting can leave no dot between two letters.
const LARGEST_CROWDED: u32 = 16;

/// At these sizes, one dot more or less in a stroke or between two letters is easy to see, so those are
/// evened out.
const EVENED: std::ops::RangeInclusive<u32> = 12..=LARGEST_CROWDED;

/// The dots between the ink of two Latin letters. One that leans or overhangs has room of its own.
fn even_gap(before: u8, after: u8) -> i32 {
    if b"fkrtvwxyAFKLPTVWXY".contains(&before) || b"fjtvwxyAJTVWXY".contains(&after) {
        1
    } else {
        2
    }
}

/// A font file, with what all of its sizes share.
pub struct OutlineFont {
    font: skrifa::Font,
    /// A user's font may be monospaced or joined up, so it keeps its own spacing and strokes.
    is_built_in: bool,
    /// By script and direction. Making one takes far longer than shaping a word.
    plans: Cache<(Option<harfrust::Script>, bool), Arc<ShapePlan>>,
}

impl OutlineFont {
    pub fn new(font: skrifa::Font) -> Arc<Self> {
        Arc::new(Self { font, is_built_in: false, plans: Cache::new(8) })
    }

    pub fn built_in(font: skrifa::Font) -> Arc<Self> {
        Arc::new(Self { font, is_built_in: true, plans: Cache::new(8) })
    }

    fn shape(&self, shaper: &ShaperFont, run: &str, is_right_to_left: bool) -> Option<Buffer> {
        // On so few dots, a ligature such as "fi" is harder to read than its letters.
        let features = [Feature::new(Tag::new(b"liga"), 0, ..)];
        let direction =
            if is_right_to_left { Direction::RightToLeft } else { Direction::LeftToRight };
        let mut buffer = Buffer::new();
        buffer.push_str(run);
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        let script = buffer.script();
        let plan = self.plans.get_or_make(&(script, is_right_to_left), || {
            Arc::new(ShapePlan::new(&self.font, direction, script, None, &features))
        });
        let options = ShapeOptions::new().plan(Some(&plan)).features(&features);
        harfrust::shape(shaper, &mut buffer, options).ok().map(|()| buffer)
    }
}

pub struct OutlineFace {
    font: Arc<OutlineFont>,
    size: u32,
    scaler: ScalerFont,
    /// Each glyph's advance and ink. Layout needs only these, so glyphs that never show are never filled.
    extents: Cache<u32, Option<(i32, Area)>>,
    glyphs: Cache<u32, Option<Arc<Glyph>>>,
    smooth_glyphs: Cache<u32, Option<Arc<Coverage>>>,
}

impl OutlineFace {
    pub fn new(font: Arc<OutlineFont>, size: u32) -> Self {
        // PostScript hints are made for smooth text, and leave uneven stems in one bit.
        let source = ScalerFont::unhinted(font.font.clone(), None).underlying_outline_source();
        let engine = if source == Some(OutlineSource::Glyf) {
            HintOptions::auto_fallback()
        } else {
            HintOptions::auto()
        };
        let scaler = ScalerFont::hinted(
            font.font.clone(),
            size as f32,
            engine.with_target(RasterTarget::Mono),
        );
        // Large glyphs take more memory each, and fewer of them fit on a glass.
        let most_glyphs = if size <= 32 { 256 } else { 32 };
        Self {
            font,
            size,
            scaler,
            extents: Cache::new(512),
            glyphs: Cache::new(most_glyphs),
            smooth_glyphs: Cache::new(most_glyphs),
        }
    }

    fn outline(&self, id: u32) -> Option<(Outline, i32, Area)> {
        let (mut outline, reach) = (Outline::default(), 4 * self.size as i32);
        let metrics =
            self.scaler.outline(GlyphId::new(id))?.draw(DrawMemory::Scratch, &mut outline).ok()?;
        let linear =
            || self.in_dots(ShaperFont::new(&self.font.font).glyph_h_advance(GlyphId::new(id)));
        let advance = metrics.h_advance.map_or_else(linear, |advance| advance.round() as i32);
        let bounds = outline.bounds(reach)?;
        Some((outline, advance.clamp(0, reach), bounds))
    }

    fn is_evened(&self) -> bool {
        self.font.is_built_in && EVENED.contains(&self.size)
    }

    fn in_dots(&self, font_units: i32) -> i32 {
        let dots =
            font_units as f32 * self.size as f32 / f32::from(self.font.font.units_per_em().max(1));
        (dots.round() as i32).clamp(-4 * self.size as i32, 4 * self.size as i32)
    }

    fn extent(&self, id: u32) -> Option<(i32, Area)> {
        self.extents.get_or_make(&id, || self.outline(id).map(|(_, advance, ink)| (advance, ink)))
    }
}

impl Face for OutlineFace {
    fn has(&self, c: char) -> bool {
        let id = self.font.font.charmap().map_unicode(c).map(GlyphId::to_u32);
        id.is_some_and(|id| id != 0 && self.extent(id).is_some())
    }

    /// The shaper's own advances are not hinted, so only its corrections to them are used.
    fn shape(&self, run: &str, is_right_to_left: bool) -> Vec<Shaped> {
        let shaper = ShaperFont::new(&self.font.font);
        let Some(buffer) = self.font.shape(&shaper, run, is_right_to_left) else {
            return Vec::new();
        };
        let letter =
            |cluster: usize| run.as_bytes().get(cluster).copied().filter(u8::is_ascii_alphabetic);
        let (mut shaped, mut was_kerned) = (Vec::<Shaped>::new(), false);
        for (info, position) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let Some((hinted, ink)) = self.extent(info.glyph_id) else { continue };
            let plain = shaper.glyph_h_advance(GlyphId::new(info.glyph_id));
            let kerning = self.in_dots(position.x_advance.saturating_sub(plain));
            let cluster = info.cluster as usize;
            if let Some(before) = shaped.last_mut()
                && let Some(letters) = letter(before.cluster).zip(letter(cluster))
            {
                let gap = before.advance + ink.x - before.ink.right();
                if self.is_evened() {
                    before.advance += even_gap(letters.0, letters.1) - gap;
                } else if self.size <= LARGEST_CROWDED && !was_kerned && gap == 0 {
                    before.advance += 1;
                }
            }
            was_kerned = kerning != 0;
            shaped.push(Shaped {
                id: info.glyph_id,
                cluster,
                advance: if position.x_advance == 0 { 0 } else { hinted + kerning },
                offset: (self.in_dots(position.x_offset), -self.in_dots(position.y_offset)),
                ink,
            });
        }
        shaped
    }

    fn smooth_glyph(&self, id: u32) -> Option<Arc<Coverage>> {
        self.smooth_glyphs.get_or_make(&id, || {
            let (outline, _, bounds) = self.outline(id)?;
            outline.fill_smoothly(bounds.inset(-1)).map(Arc::new)
        })
    }

    fn glyph(&self, id: u32) -> Option<Arc<Glyph>> {
        self.glyphs.get_or_make(&id, || {
            let (outline, advance, bounds) = self.outline(id)?;
            let mut dots = outline.fill(bounds);
            if self.is_evened() {
                thin_staircases(&mut dots);
            }
            Some(Arc::new(Glyph::new(&dots, bounds.x, bounds.y, advance)))
        })
    }
}
