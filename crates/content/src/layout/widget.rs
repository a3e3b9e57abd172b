//! Lays a widget out for one glass, or says why it cannot show there.

use base::frame::{Area, Kind, RamBit, Segments};
use base::options::{choose, fold};
use base::{MILLISECOND, Nanos, RequestError, limits};

use super::dots::{self, Sheet};
use super::drawing::{Body, Drawing, Page, Pages};
use super::motion::{Cycle, SHORTEST_FRAME, page_time};
use super::{TextBlock, big_digits, narrow_digits, table};
use crate::font::FontChoice;
use crate::paint::{Bar, raster};
use crate::picture::{Decoded, decode_image};
use crate::surface::Surface;
use crate::text::{Icon, plain_text, segment_text};
use crate::value::MISSING;
use crate::view::{Align, Overflow, Pace, RowContent, Shape, TextStyle, Widget};

/// A character panel's crystals take this long to turn, and each frame redefines its custom glyphs.
const SHORTEST_FRAME_OF_CELLS: Nanos = 200 * MILLISECOND;

/// A widget reaches the right and bottom edges unless it says otherwise, or is a bar or icon.
pub fn area_of(widget: &Widget, surface: &Surface) -> Result<Area, RequestError> {
    let (x, y) = (widget.x as i32, widget.y as i32);
    let (room_across, room_down) = (surface.area.width - x, surface.area.height - y);
    let thickness = if matches!(surface.kind, Kind::Dots { .. }) { 8 } else { 1 };
    let (usual_width, usual_height) = match (&widget.shape, widget.width, widget.height) {
        (Shape::Bar { vertical: true, .. }, ..) => (thickness, room_down),
        (Shape::Bar { .. }, ..) => (room_across, thickness),
        (Shape::Icon { name }, width, height) => {
            let own =
                surface.configured_glyphs.iter().find(|glyph| fold(&glyph.name) == fold(name));
            let (across, down) = surface.unit_dots();
            let side = if thickness > 1 { width.or(height) } else { None };
            let natural = own.map_or((1, 1), |glyph| {
                (
                    glyph.dots.width().div_ceil(across as u32),
                    glyph.dots.height().div_ceil(down as u32),
                )
            });
            let usual = |natural: u32| side.unwrap_or(natural.max(thickness as u32)) as i32;
            (usual(natural.0), usual(natural.1))
        }
        (Shape::Line { .. }, None, Some(_)) => (1, room_down),
        (Shape::Line { .. }, ..) => (room_across, 1),
        _ => (room_across, room_down),
    };
    let width = widget.width.map_or(usual_width.min(room_across), |width| width as i32);
    let height = widget.height.map_or(usual_height.min(room_down), |height| height as i32);
    if (1..=room_across).contains(&width) && (1..=room_down).contains(&height) {
        return Ok(Area::new(x, y, width, height));
    }
    let unit = match surface.kind {
        Kind::Dots { .. } => "dots",
        Kind::Cells { .. } => "cells",
        Kind::Segments { .. } => "digits",
    };
    Err(RequestError::Invalid(format!(
        "the widget at {x},{y} reaches beyond the panel's {}x{} {unit}; reduce x, y, width or height",
        surface.area.width, surface.area.height
    )))
}

fn extra_segments(name: &str, extras: &[(String, Vec<RamBit>)]) -> Result<Segments, RequestError> {
    let named: Vec<_> = extras.iter().map(|(name, bits)| (name.as_str(), bits)).collect();
    let bits = choose(name, &named)
        .map_err(|problem| RequestError::Invalid(format!("on this glass, the icon {problem}")))?;
    let mut ram = vec![0; 32];
    bits.iter().for_each(|(address, bit)| ram[usize::from(*address)] |= 1 << bit);
    Ok(Segments { ram, ..Segments::default() })
}

impl Body {
    fn of_image(image: Decoded, surface: &Surface) -> Self {
        let shortest_frame =
            if surface.is_graphic() { SHORTEST_FRAME } else { SHORTEST_FRAME_OF_CELLS };
        Self::Image { image, cycle: Cycle::default(), shortest_frame }
    }

    fn of_pages(pages: Vec<Page>, pace: Pace, surface: &Surface) -> Self {
        Self::Pages(Pages::new(pages, page_time(pace, surface.pace)))
    }
}

impl Page {
    fn of_sheet(sheet: Sheet) -> Self {
        let (art, texts) = sheet.finish();
        let bodies = std::iter::once(Body::Dots { dots: art, opaque: false })
            .chain(texts.into_iter().map(Body::Text));
        Self::new(bodies.map(|body| Drawing { corner: (0, 0), blink: false, body }).collect())
    }
}

/// `rows` are those of one section of a widget with designed rows.
pub fn pages_of_section(
    section: usize,
    rows: &[RowContent],
    style: &TextStyle,
    area: Area,
    surface: &Surface,
) -> Result<Vec<Page>, RequestError> {
    let sheets = dots::sheets(rows, style, area, surface)?;
    Ok(sheets.into_iter().map(|sheet| Page { section, ..Page::of_sheet(sheet) }).collect())
}

fn body_of(widget: &Widget, area: Area, surface: &Surface) -> Result<Body, RequestError> {
    let (shape, blink_colon) =
        (&widget.shape, matches!(widget.shape, Shape::Digits { blink_colon: true, .. }));
    let line = |text: &str, align| {
        TextBlock::new(
            text,
            &TextStyle {
                align,
                valign: Align::Middle,
                overflow: Overflow::Marquee,
                blink_colon,
                ..TextStyle::default()
            },
            area,
            surface,
        )
        .map(Body::Text)
    };
    let opaque = |dots| Body::Dots { dots, opaque: true };
    let (across, down) = surface.unit_dots();
    let size = (area.width * across, area.height * down);
    let digits = |digits| Body::Segments(Segments { digits, ..Segments::default() });
    Ok(match (shape, &surface.kind) {
        (Shape::Text { text, icon: Some(icon), style }, Kind::Dots { .. }) => {
            limits::TEXT_BYTES.check(text.len())?;
            let mut sheet =
                dots::icon_and_text(Icon::named(icon, surface)?, text, style, area, surface)?;
            if style.invert {
                sheet.highlight(area);
            }
            Body::of_pages(vec![Page::of_sheet(sheet)], style.pace, surface)
        }
        (Shape::Rows { rows, style }, _) if surface.designs_rows(rows, style) => {
            let mut pages = Vec::new();
            for (section, rows) in dots::sections(rows, surface).enumerate() {
                pages.extend(pages_of_section(section, rows, style, area, surface)?);
            }
            Body::of_pages(pages, style.pace, surface)
        }
        (Shape::Text { text, icon, style }, _) => {
            let icon = icon.as_ref().map(|name| Icon::named(name, surface)).transpose()?;
            let with_icon = icon.map(|icon| icon.before(text, surface));
            let mut block =
                TextBlock::new(with_icon.as_ref().unwrap_or(text), style, area, surface)?;
            block.is_boxed = widget.width.is_some();
            Body::Text(block)
        }
        (Shape::Rows { rows, style }, _) => {
            let prepare = |page: Vec<Widget>| {
                let parts = page.iter().map(|part| Drawing::prepare(part, surface));
                parts.collect::<Result<_, _>>().map(Page::new)
            };
            let pages = table::pages(rows, style, area, surface)?
                .into_iter()
                .map(prepare)
                .collect::<Result<_, _>>()?;
            Body::of_pages(pages, style.pace, surface)
        }
        (Shape::Bar { value: None, .. }, _) => line(MISSING, Align::Start)?,

        (Shape::Digits { text, align, .. }, Kind::Segments { .. }) => line(text, *align)?,
        (Shape::Sparkline { values, scale, fill }, Kind::Segments { .. }) => {
            digits(raster::segment_sparkline(&scale.heights(values, area.width), *fill))
        }
        (Shape::Line { .. }, Kind::Segments { .. }) => {
            line(&"-".repeat(area.width as usize), Align::Start)?
        }
        (Shape::Box { fill }, Kind::Segments { .. }) => {
            digits(raster::segment_box(*fill, area.width))
        }
        (Shape::Segments { digits, colon, ram }, Kind::Segments { .. }) => {
            if digits.len() > area.width as usize
                || ram.len() > 32
                || ram.iter().any(|nibble| *nibble > 15)
            {
                return Err(RequestError::Invalid(format!(
                    "there is room for {} digits and 32 RAM nibbles of 0 to 15; send no more",
                    area.width
                )));
            }
            Body::Segments(Segments {
                digits: digits.clone(),
                colon: *colon,
                ram: ram.clone(),
                inner: Vec::new(),
            })
        }
        (Shape::Icon { name }, Kind::Segments { extras, .. }) if !extras.is_empty() => {
            Body::Segments(extra_segments(name, extras)?)
        }
        (Shape::Icon { .. } | Shape::Image { .. } | Shape::Qr { .. }, Kind::Segments { .. }) => {
            return Err(
                surface.cannot_show("icons, images or QR codes", "use text, digits or a bar")
            );
        }
        (Shape::Segments { .. }, _) => {
            return Err(surface.cannot_show("raw segments", "use the digits widget"));
        }

        (Shape::Qr { .. }, Kind::Cells { .. }) => {
            return Err(surface.cannot_show("a QR code", "use a graphic panel, or show the text"));
        }
        (Shape::Box { fill: false }, Kind::Cells { .. }) => {
            line(&raster::character_box(area), Align::Start)?
        }
        (Shape::Bar { value: Some(value), scale, vertical }, kind) => {
            let bar = Bar::plain(scale.share(*value), *vertical);
            match kind {
                Kind::Dots { .. } => opaque(Bar { has_outline: true, ..bar }.dots(size)),
                Kind::Cells { .. } => opaque(bar.dots(size)),
                Kind::Segments { .. } => digits(bar.segments(area.width)),
            }
        }
        (Shape::Sparkline { values, scale, fill }, Kind::Dots { .. }) => {
            opaque(raster::sparkline(&scale.heights(values, size.0), *fill, size))
        }
        (Shape::Sparkline { values, scale, .. }, _) => {
            opaque(raster::columns(&scale.heights(values, area.width), size, surface))
        }
        (Shape::Digits { text, align, .. }, Kind::Dots { .. })
            if text.contains(char::is_alphabetic) =>
        {
            limits::TEXT_BYTES.check(text.len())?;
            let style = TextStyle {
                align: *align,
                valign: Align::Middle,
                overflow: Overflow::Marquee,
                blink_colon,
                ..TextStyle::default()
            };
            let text = plain_text::lines(text).join(" ");
            Body::Text(TextBlock::set_in(&FontChoice::sans_bold(), &text, &style, area, surface))
        }
        (Shape::Digits { text, align, .. }, _) if !segment_text::is_legible(text) => {
            line(text, *align)?
        }
        // Text that big digits cannot hold is shown small, and never cut.
        (Shape::Digits { text, align, .. }, _) => {
            match [false, true]
                .map(|hides_colon| big_digits::row(text, *align, hides_colon, area, surface))
            {
                [Some(with), Some(without)] if blink_colon => Body::Clock([with, without]),
                [Some(dots), _] => opaque(dots),
                _ => match [false, true]
                    .map(|hides_colon| narrow_digits::cells(text, *align, hides_colon, area))
                {
                    [Some(with), Some(without)] if !surface.is_graphic() => {
                        Body::NarrowClock(with, blink_colon.then_some(without))
                    }
                    _ => line(text, *align)?,
                },
            }
        }
        (Shape::Icon { name }, _) => {
            let icon = Icon::named(name, surface)?;
            match icon.character().filter(|_| !surface.is_graphic()) {
                Some(c) => Body::Text(TextBlock::new(
                    &c.to_string(),
                    &TextStyle::default(),
                    area,
                    surface,
                )?),
                None => Body::Dots { dots: icon.dots(size, surface)?, opaque: false },
            }
        }
        (Shape::Line { rising }, _) => {
            Body::Dots { dots: raster::line(*rising, area, surface)?, opaque: false }
        }
        (Shape::Box { fill }, _) => Body::Dots { dots: raster::frame(size, *fill), opaque: false },
        (Shape::Image { data, style }, _) => {
            Body::of_image(decode_image(data, style, area, surface)?, surface)
        }
        (Shape::Qr { text, invert }, _) => opaque(raster::qr_code(text, *invert, size)?),
    })
}

impl Drawing {
    pub fn prepare(widget: &Widget, surface: &Surface) -> Result<Self, RequestError> {
        let area = area_of(widget, surface)?;
        Ok(Self {
            corner: (area.x, area.y),
            blink: widget.blink,
            body: body_of(widget, area, surface)?,
        })
    }

    /// A picture of the whole glass.
    pub fn of_image(image: Decoded, surface: &Surface) -> Self {
        Self { corner: (0, 0), blink: false, body: Body::of_image(image, surface) }
    }

    pub fn of_sheet(sheet: Sheet) -> Self {
        let surface = sheet.surface;
        Self {
            corner: (0, 0),
            blink: false,
            body: Body::of_pages(vec![Page::of_sheet(sheet)], Pace::default(), surface),
        }
    }
}
