//! The dots and colours on a screen, which lie over its text.

use std::sync::Arc;

use base::RequestError;
use base::frame::{Area, Bitmap};
use image::{Rgba, RgbaImage, imageops};

use crate::layout::{Figure, Mark};
use crate::picture::{Decoded, decode_image, to_png};
use crate::surface::Surface;
use crate::text::check_glyph_budget;
use crate::view::{Fit, ImageStyle, Ink};

#[derive(Clone, PartialEq)]
pub struct Layer {
    pub dots: Bitmap,
    /// Where the dots hide the text.
    pub mask: Bitmap,
    /// They lie under the dots, and are as large.
    pub colors: Option<Arc<RgbaImage>>,
}

impl Layer {
    pub fn empty(surface: &Surface) -> Self {
        let blank = Bitmap::new(surface.dots().0, surface.dots().1);
        Self { dots: blank.clone(), mask: blank, colors: None }
    }

    /// The first frame of a picture of the whole glass.
    pub(super) fn of_picture(image: &Decoded, surface: &Surface) -> Self {
        let mut layer = Self { colors: image.frames[0].colors.clone(), ..Self::empty(surface) };
        layer.paste_dots(image.dots(), 0, 0);
        layer
    }

    pub(super) fn paste_dots(&mut self, dots: &Bitmap, x: i32, y: i32) {
        self.dots.paste(dots, x, y);
        self.mask.fill(Area { x, y, ..dots.area() }, true);
    }

    fn erase_dots(&mut self, area: Area) {
        self.dots.fill(area, false);
        self.mask.fill(area, false);
    }

    pub(super) fn paste_colors(&mut self, colors: RgbaImage, x: i32, y: i32) {
        let area = Area::new(x, y, colors.width() as i32, colors.height() as i32);
        self.erase_dots(area);
        if area == self.dots.area() {
            self.colors = Some(colors.into());
        } else {
            let all = self.colors.get_or_insert_with(|| {
                RgbaImage::new(self.dots.width(), self.dots.height()).into()
            });
            imageops::replace(Arc::make_mut(all), &colors, x.into(), y.into());
        }
    }

    pub(super) fn erase(&mut self, area: Area) {
        self.erase_dots(area);
        if self.colors.is_some() {
            self.paste_colors(
                RgbaImage::new(area.width as u32, area.height as u32),
                area.x,
                area.y,
            );
        }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.mask.is_blank()
            && self
                .colors
                .iter()
                .flat_map(|colors| colors.pixels())
                .all(|Rgba([.., alpha])| *alpha == 0)
    }

    pub(super) fn marks(&self, surface: &Surface) -> impl Iterator<Item = Mark> {
        let colors = self
            .colors
            .clone()
            .map(|colors| Mark::new(Figure::Picture(colors), surface.area, Ink::Text));
        let figure = || Figure::Stencil {
            dots: self.dots.clone().into(),
            mask: Some(self.mask.clone().into()),
        };
        colors
            .into_iter()
            .chain((!self.mask.is_blank()).then(|| Mark::opaque(figure(), surface.area, Ink::Text)))
    }

    /// Adapts the layer to a glass of another size. A whole picture is scaled down, and boxes of
    /// dots stay where they are.
    pub(super) fn fitted_to(&self, surface: &Surface) -> Result<Self, RequestError> {
        surface.check_has_dots()?;
        let is_same_size = (self.dots.width(), self.dots.height()) == surface.dots();
        let scaled = |file: Vec<u8>, style| {
            decode_image(&file, &style, surface.area, surface)
                .map(|image| Self::of_picture(&image, surface))
        };
        if !is_same_size && self.mask.area().points().all(|(x, y)| self.mask.get(x, y)) {
            return scaled(self.dots.to_pbm(), ImageStyle::default());
        }
        let mut fitted = match &self.colors {
            Some(colors) if !(is_same_size && surface.is_smooth()) => scaled(
                to_png(&[(colors, 0)]),
                ImageStyle { fit: Fit::Shrink, ..ImageStyle::OF_A_ROW },
            )?,
            colors => Self { colors: colors.clone(), ..Self::empty(surface) },
        };
        fitted.dots.paste_masked(&self.dots, &self.mask, 0, 0);
        fitted.mask.paste_masked(&self.mask, &self.mask, 0, 0);
        check_glyph_budget(&fitted.dots, surface)?;
        let lit = |dots: &Bitmap| dots.bytes().iter().map(|byte| byte.count_ones()).sum::<u32>();
        if lit(&fitted.dots) < lit(&self.dots) {
            return Err(RequestError::Invalid(
                "some dots lie beyond the glass; send them again".into(),
            ));
        }
        Ok(fitted)
    }
}
