//! What the layouts of rows share: sheets, what is remembered, and what gives way where room is short.

mod memo;
mod narrow;
mod pagination;
mod plan;
mod sheets;
mod table;

pub use memo::{Memo, Remembered};
pub use narrow::{
    cell_align, cell_areas, character_count, columns_as_rows, cut_widest, is_unreadable, runs,
    split_as_rows, without_crowded_cells,
};
pub use pagination::{RowHeight, SheetRows, paginate};
pub use plan::{SheetPlan, Strip, widest};
pub use sheets::{RowLayout, lay_out_rows};
pub use table::Table;
