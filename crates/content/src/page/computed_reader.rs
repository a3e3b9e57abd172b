//! Reads what an action works out: its `set`, `json` and `done`.

use base::options::{Diagnostics, Node, Parsed, Value as OptionValue};

use super::computed::{Computed, Term};
use super::placeholder::NameScope;
use crate::expr::parse_lenient;

fn lenient_text(node: &Node, scope: NameScope, diagnostics: &Diagnostics) -> Parsed<Term> {
    let (template, problems) = parse_lenient(&scope.names.note_live_text(node)?, &scope);
    problems.iter().for_each(|problem| {
        diagnostics
            .warning(&node.location, format!("braces stay as they are, for want of a {problem}"))
    });
    Ok(Term::Text(template))
}

fn json_term(node: &Node, scope: NameScope) -> Parsed<Term> {
    let field =
        |entry: &base::options::Entry| Ok((entry.key.clone(), json_term(&entry.node, scope)?));
    Ok(match &node.value {
        OptionValue::Flag(flag) => Term::Plain((*flag).into()),
        OptionValue::Integer(number) => Term::Plain((*number).into()),
        OptionValue::Float(_) => Term::Plain(node.number()?.into()),
        OptionValue::List(items) => {
            Term::List(items.iter().map(|item| json_term(item, scope)).collect::<Parsed<_>>()?)
        }
        OptionValue::Table(entries) => {
            Term::Table(entries.iter().map(field).collect::<Parsed<_>>()?)
        }
        _ => Term::Text(scope.template(node)?),
    })
}

/// A value of `set`: a text, or a table with a `formula`.
pub fn read_value(node: &Node, scope: NameScope, diagnostics: &Diagnostics) -> Parsed<Computed> {
    let term = match (&node.value, node.find("formula")) {
        (OptionValue::Table(entries), Some(formula)) if entries.len() == 1 => {
            Term::Formula(scope.formula(formula)?)
        }
        (OptionValue::Table(_), _) => {
            return Err("a table must be a formula, such as { formula = \"{value:n} + 1\" }".into());
        }
        (OptionValue::Flag(flag), _) => Term::Plain((*flag).into()),
        _ => lenient_text(node, scope, diagnostics)?,
    };
    Ok(Computed::new(node, term))
}

pub fn read_text(node: &Node, scope: NameScope) -> Parsed<Computed> {
    Ok(Computed::new(node, Term::Text(scope.template(node)?)))
}

pub fn read_json(node: &Node, scope: NameScope) -> Parsed<Computed> {
    Ok(Computed::new(node, json_term(node, scope)?))
}
