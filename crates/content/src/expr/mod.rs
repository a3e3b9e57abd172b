//! The expression language: placeholders, filters, conditions and formulas.
//!
//! All of it is generic over `R`, which is what a placeholder refers to. A `Resolver` makes one of a
//! name, and a `Scope` gives its value.

mod comparison_parser;
mod condition;
mod condition_parser;
mod expression;
pub mod filters;
mod formula_parser;
mod pattern;
mod template_parser;
mod tokens;

pub use condition::{Condition, Verdict};
pub use condition_parser::parse_condition;
pub use expression::{Call, Chain, Expr, Reference, Scope, Template};
pub use formula_parser::parse_formula;
pub use template_parser::{Resolver, parse_lenient, parse_placeholder, parse_template};
