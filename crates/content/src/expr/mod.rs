//! The expression language: placeholders, filters, conditions and formulas.

pub mod pattern;
pub mod tokens;
