//! Says how a picture differs from the one in the manual, for a test that fails.

use std::path::Path;

use image::{Rgb, RgbImage};

/// Writes `new` to the folder for temporary files, beside a copy with each changed dot in red.
pub fn explain(old_path: &Path, new: &RgbImage) -> String {
    let (old, mut marked) = (image::open(old_path).unwrap().into_rgb8(), new.clone());
    let mut changed = Vec::new();
    for (x, y, dot) in marked.enumerate_pixels_mut() {
        if old.get_pixel_checked(x, y) != Some(dot) {
            *dot = Rgb([255, 0, 0]);
            changed.push((x, y));
        }
    }
    let name = old_path.file_stem().unwrap().to_string_lossy();
    let [new_path, marked_path] = [("new", new), ("changes", &marked)].map(|(kind, picture)| {
        let path = std::env::temp_dir().join(format!("lcdbus-{name}-{kind}.png"));
        picture.save(&path).unwrap();
        path.display().to_string()
    });
    format!(
        "{name}.png was {:?} and is {:?}; {} pixels differ, from {:?} to {:?}. See {new_path} and \
         {marked_path}. If that is right, run this with LCDBUS_REDRAW=1",
        old.dimensions(),
        new.dimensions(),
        changed.len(),
        changed.first().unwrap_or(&(0, 0)),
        changed.last().unwrap_or(&(0, 0)),
    )
}
