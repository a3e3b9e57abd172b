//! Fills an outline with smooth edges.

use base::frame::{Area, Coverage};
use tiny_skia::{FillRule, Mask, Path, Transform};

/// What `path` covers of `area`. There is nothing if that is empty.
pub fn coverage_of(path: &Path, area: Area) -> Option<Coverage> {
    let mut mask = Mask::new(area.width.try_into().ok()?, area.height.try_into().ok()?)?;
    mask.fill_path(
        path,
        FillRule::Winding,
        true,
        Transform::from_translate(-area.x as f32, -area.y as f32),
    );
    Some(Coverage { area, shares: mask.data().into() })
}
