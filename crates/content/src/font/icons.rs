//! The outlines of icons, at any size.

use std::sync::{Arc, LazyLock};

use base::frame::{Bitmap, Symbol};

use super::cache::Cache;

/// The dots of the icon that has this character, on a square. They are blank if there is no such icon.
pub fn icon_dots(character: char, side: i32) -> Arc<Bitmap> {
    static FILLED: LazyLock<Cache<(char, i32), Arc<Bitmap>>> = LazyLock::new(|| Cache::new(32));
    let fill =
        || Symbol::of(character).map_or(Bitmap::new(0, 0), |symbol| symbol.large(side as u32));
    FILLED.get_or_make(&(character, side), || fill().into())
}
