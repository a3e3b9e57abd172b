//! Rectangles on a glass.

/// A rectangle, in dots, cells or digits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Area {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Area {
    pub const fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x, y, width, height }
    }

    pub fn contains(&self, x: i32, y: i32) -> bool {
        (self.x..self.x + self.width).contains(&x) && (self.y..self.y + self.height).contains(&y)
    }

    /// Every point of the area, row by row.
    pub fn points(self) -> impl Iterator<Item = (i32, i32)> {
        (self.y..self.y + self.height)
            .flat_map(move |y| (self.x..self.x + self.width).map(move |x| (x, y)))
    }

    /// The intersection with `other`. It may have no width or height.
    pub fn within(self, other: Self) -> Self {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let right = (self.x + self.width).min(other.x + other.width);
        let bottom = (self.y + self.height).min(other.y + other.height);
        Self::new(x, y, (right - x).max(0), (bottom - y).max(0))
    }

    /// The smallest area that holds both.
    pub fn joined(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        Self::new(x, y, self.right().max(other.right()) - x, self.bottom().max(other.bottom()) - y)
    }

    /// The first column past the area.
    pub fn right(self) -> i32 {
        self.x + self.width
    }

    /// The first row below the area.
    pub fn bottom(self) -> i32 {
        self.y + self.height
    }

    pub fn is_empty(self) -> bool {
        self.width <= 0 || self.height <= 0
    }

    /// Without this many columns at its left and at its right.
    pub fn narrowed(self, left: i32, right: i32) -> Self {
        Self { x: self.x + left, width: self.width - left - right, ..self }
    }

    /// The part between two distances from its left side.
    pub fn columns(self, from: i32, to: i32) -> Self {
        self.narrowed(from, self.width - to).within(self)
    }

    pub fn top(self, height: i32) -> Self {
        Self { height, ..self }
    }

    pub fn foot(self, height: i32) -> Self {
        self.below(self.height - height)
    }

    /// Without this many rows at its top.
    pub fn below(self, rows: i32) -> Self {
        Self { y: self.y + rows, height: self.height - rows, ..self }
    }

    /// An area of this size that has the same middle.
    pub fn centred(self, width: i32, height: i32) -> Self {
        Self::new(
            self.x + (self.width - width) / 2,
            self.y + (self.height - height) / 2,
            width,
            height,
        )
    }

    pub fn inset(self, by: i32) -> Self {
        Self::new(self.x + by, self.y + by, self.width - 2 * by, self.height - 2 * by)
    }
}
