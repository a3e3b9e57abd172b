//! Draws an SVG file into a PNG for the service, which never sees the SVG. It opens no other file.

use std::io::Cursor;

use base::encoding::decode;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{ImageHrefResolver, Options, Resolvers, Tree};

use super::output::{Outcome, print_error};

/// Several pixels for each dot of the largest glass, so that thin lines survive.
const LONGER_SIDE: f32 = 1024.0;

const LEFT_OUT: [(&str, &str); 3] = [
    ("text", "convert it to paths"),
    ("foreignObject", "convert its text to paths"),
    ("image", "send that image by itself"),
];

fn warn_of_what_is_left_out(svg: &str) {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let Ok(document) = roxmltree::Document::parse_with_options(svg, options) else { return };
    for (tag, fix) in LEFT_OUT {
        if document.descendants().any(|node| node.tag_name().name() == tag) {
            print_error(format_args!("lcdbus: <{tag}> in the SVG is left out; {fix}"));
        }
    }
}

pub fn to_png(file: &[u8]) -> Outcome<Vec<u8>> {
    let text = decode(file).text;
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let tree = Tree::from_str(text.trim_start(), &Options::default(), &Resolvers { image_href })
        .map_err(|error| format!("the SVG cannot be read: {error}; export it again"))?;
    warn_of_what_is_left_out(text.trim_start());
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
