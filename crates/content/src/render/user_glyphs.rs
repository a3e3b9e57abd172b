//! Glyphs that a client defined, shown by the private-use characters from U+E000.

#[derive(Default)]
pub struct UserGlyphs(pub [Option<Vec<u8>>; 8]);

impl UserGlyphs {
    pub fn slot(c: char) -> Option<usize> {
        ('\u{e000}'..='\u{e007}').contains(&c).then(|| c as usize - 0xe000)
    }

    pub(super) fn of(&self, c: char) -> Option<&[u8]> {
        self.0[Self::slot(c)?].as_deref()
    }
}
