//! The rectangle of RAM that a chip's writes fill, row by row and round again.

#[derive(Default)]
pub struct Window {
    /// The first and the last.
    pub columns: (u32, u32),
    pub rows: (u32, u32),
    pub next: (u32, u32),
}

impl Window {
    pub fn restart(&mut self) {
        self.next = (self.columns.0, self.rows.0);
    }

    pub fn lies_within(&self, (columns, rows): (u32, u32)) -> bool {
        (self.columns.0..columns).contains(&self.columns.1)
            && (self.rows.0..rows).contains(&self.rows.1)
    }

    /// The column and row of the next write.
    pub fn advance(&mut self) -> (u32, u32) {
        let (column, row) = self.next;
        self.next = match (column < self.columns.1, row < self.rows.1) {
            (true, _) => (column + 1, row),
            (false, true) => (self.columns.0, row + 1),
            (false, false) => (self.columns.0, self.rows.0),
        };
        (column, row)
    }
}
