//! The dots on a screen, which lie over its text.

use base::RequestError;
use base::frame::Bitmap;

use crate::layout::{Figure, Mark};
use crate::picture::decode_image;
use crate::surface::Surface;
use crate::text::check_glyph_budget;
use crate::view::{ImageStyle, Ink};

#[derive(Clone, PartialEq)]
pub struct Layer {
    pub dots: Bitmap,
    /// Where the dots hide the text.
    pub mask: Bitmap,
}

impl Layer {
    pub fn empty(surface: &Surface) -> Self {
        let blank = Bitmap::new(surface.dots().0, surface.dots().1);
        Self { dots: blank.clone(), mask: blank }
    }

    pub fn opaque(dots: Bitmap) -> Self {
        Self { mask: Bitmap::from_fn(dots.width(), dots.height(), |_, _| true), dots }
    }

    pub(super) fn mark(&self, surface: &Surface) -> Mark {
        let figure = Figure::Stencil {
            dots: self.dots.clone().into(),
            mask: Some(self.mask.clone().into()),
        };
        Mark::opaque(figure, surface.area, Ink::Text)
    }

    /// Adapts the layer to a glass of another size. A whole picture is scaled down, and boxes of
    /// dots stay where they are.
    pub(super) fn fitted_to(&self, surface: &Surface) -> Result<Self, RequestError> {
        surface.check_has_dots()?;
        let is_same_size = (self.dots.width(), self.dots.height()) == surface.dots();
        if !is_same_size && self.mask.area().points().all(|(x, y)| self.mask.get(x, y)) {
            let style = ImageStyle::default();
            return decode_image(&self.dots.to_pbm(), &style, surface.area, surface)
                .map(|image| Self::opaque(image.dots().clone()));
        }
        let mut fitted = Self::empty(surface);
        fitted.dots.paste(&self.dots, 0, 0);
        fitted.mask.paste(&self.mask, 0, 0);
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
