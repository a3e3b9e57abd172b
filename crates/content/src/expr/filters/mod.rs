//! The filters that may follow a placeholder, as in `{value:t|round(1)|pad(5)}`. A source's own keys
//! become filters too.

mod argument;
mod list;
mod map;
pub mod number;
pub mod pick;
mod stage;
mod table;
pub mod text;
mod time;

pub use argument::Argument;
pub use map::{Map, NamedMap};
pub use stage::{Class, Context, Function, Stage};
pub use table::Filter;
