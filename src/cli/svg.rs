//! Draws an SVG file into a PNG for the service, which never sees the SVG. It opens no other file.

use std::io::Cursor;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{ImageHrefResolver, Options, Resolvers, Tree};

use super::output::{Outcome, print_error};
use crate::base::encoding::decode;

/// Several pixels for each dot of the largest glass, so that thin lines survive.
const LONGER_SIDE: f32 = 1024.0;

pub fn to_png(file: &[u8]) -> Outcome<Vec<u8>> {
    let text = decode(file).text;
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let tree = Tree::from_str(text.trim_start(), &Options::default(), &Resolvers { image_href })
        .map_err(|error| format!("the SVG cannot be read: {error}; export it again"))?;
    for (tag, fix) in [("text", "convert it to paths"), ("image", "send that image by itself")] {
        if text.contains(&format!("<{tag} "))
            || text.contains(&format!("<{tag}>"))
            || text.contains(&format!("<{tag}\n"))
        {
            print_error(format_args!("lcdbus: <{tag}> in the SVG is left out; {fix}"));
        }
    }
    let size = tree.size();
    let scale = LONGER_SIDE / size.width().max(size.height());
    let [width, height] =
        [size.width(), size.height()].map(|side| ((side * scale).round() as u32).max(1));
    let mut pixmap = Pixmap::new(width, height)
        .ok_or_else(|| "the SVG has no size; give it a viewBox".to_owned())?;
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    let pixels = image::RgbaImage::from_fn(width, height, |x, y| {
        let color = pixmap.pixel(x, y).map(|color| color.demultiply());
        image::Rgba(
            color.map_or([0; 4], |color| [color.red(), color.green(), color.blue(), color.alpha()]),
        )
    });
    let mut png = Cursor::new(Vec::new());
    pixels
        .write_to(&mut png, image::ImageFormat::Png)
        .map_err(|error| format!("cannot convert the SVG: {error}; export it as PNG"))?;
    Ok(png.into_inner())
}
