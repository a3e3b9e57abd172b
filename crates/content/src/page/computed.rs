//! What an action works out as it runs: values to set, JSON to send, and a text to show.

use std::hash::{Hash, Hasher};

use base::options::Node;
use serde_json::Value as Json;

use crate::expr::{Expr, Scope, Template};
use crate::reading::{Local, LocalScope, Source, with_origins};
use crate::value::{MISSING, NoValue, Parts, Value};

#[derive(Debug, Clone)]
pub enum Term {
    Text(Template<Source>),
    Formula(Expr<Source>),
    /// A number or a flag in JSON.
    Plain(Json),
    List(Vec<Term>),
    Table(Vec<(String, Term)>),
}

/// Two are equal if they were written alike.
#[derive(Debug, Clone)]
pub struct Computed {
    written: String,
    term: Term,
}

impl PartialEq for Computed {
    fn eq(&self, other: &Self) -> bool {
        self.written == other.written
    }
}

impl Hash for Computed {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.written.hash(hasher);
    }
}

fn explain(what: impl std::fmt::Display, lack: &NoValue) -> String {
    format!(
        "{what} has no value: {}",
        lack.cause().filter(|cause| !cause.is_empty()).unwrap_or("it has not been read yet")
    )
}

/// Nothing is sent or set with a dash in it.
fn whole_text(template: &Template<Source>, scope: &LocalScope) -> Result<String, String> {
    for source in template.references() {
        if !scope.value(source).map_err(|lack| explain(source, &lack))?.can_be_shown() {
            return Err(format!("{source} has no text; point at one of its fields with json"));
        }
    }
    Ok(template.expand(scope))
}

/// A text that JSON would take for a number or a flag becomes one, unless the value is known to be a text.
fn typed(value: &Value) -> Json {
    match value.parts() {
        Some(Parts::List(items)) => items.iter().map(typed).collect(),
        Some(Parts::Table(fields)) => {
            fields.iter().map(|(key, part)| (key.clone(), typed(part))).collect()
        }
        None if *value.kind() == crate::value::Kind::Nothing => Json::Null,
        None if value.is_declared_text() => value.shown().into(),
        None => {
            // A locale's decimal comma is for the glass.
            let shown = if value.number().is_some() {
                value.shown_ungrouped().trim().replace(',', ".")
            } else {
                value.shown().into()
            };
            serde_json::from_str(&shown)
                .ok()
                .filter(|json: &Json| json.is_number() || json.is_boolean())
                .unwrap_or(value.shown().into())
        }
    }
}

impl Term {
    fn references(&self) -> Vec<&Source> {
        match self {
            Self::Text(template) => template.references().collect(),
            Self::Formula(formula) => formula.references(),
            Self::Plain(_) => Vec::new(),
            Self::List(items) => items.iter().flat_map(Self::references).collect(),
            Self::Table(fields) => fields.iter().flat_map(|(_, part)| part.references()).collect(),
        }
    }

    fn json(&self, scope: &LocalScope) -> Result<Json, String> {
        Ok(match self {
            Self::Text(template) => match template.only_reference() {
                Some(source) => typed(&scope.value(source).map_err(|lack| explain(source, &lack))?),
                None => whole_text(template, scope)?.into(),
            },
            Self::Formula(formula) => {
                typed(&formula.evaluate(scope).map_err(|lack| explain("its formula", &lack))?)
            }
            Self::Plain(json) => json.clone(),
            Self::List(items) => {
                items.iter().map(|item| item.json(scope)).collect::<Result<_, _>>()?
            }
            Self::Table(fields) => fields
                .iter()
                .map(|(key, part)| Ok((key.clone(), part.json(scope)?)))
                .collect::<Result<_, String>>()?,
        })
    }
}

impl Computed {
    pub(super) fn new(node: &Node, term: Term) -> Self {
        Self { written: node.canonical_text(), term }
    }

    pub fn references(&self) -> Vec<&Source> {
        self.term.references()
    }

    pub fn uses(&self, local: Local) -> bool {
        with_origins(self.references().into_iter()).contains(&&Source::Local(local))
    }

    /// As a value to set. A copy of one that is not set is empty, which removes it.
    pub fn value(&self, scope: &LocalScope) -> Result<String, String> {
        match &self.term {
            Term::Text(template)
                if template.only_reference().is_some_and(|source| {
                    scope.value(source).is_err() && scope.is_unset(source)
                }) =>
            {
                Ok(String::new())
            }
            Term::Text(template) => whole_text(template, scope),
            Term::Formula(formula) => Ok(formula
                .evaluate(scope)
                .map_err(|lack| explain("its formula", &lack))?
                .text()
                .into()),
            _ => self.json(scope),
        }
    }

    /// As a text for the glass.
    pub fn shown(&self, scope: &LocalScope) -> String {
        if let Term::Text(template) = &self.term {
            template.expand(scope)
        } else {
            self.value(scope).unwrap_or(MISSING.into())
        }
    }

    pub fn json(&self, scope: &LocalScope) -> Result<String, String> {
        self.term.json(scope).map(|json| json.to_string())
    }
}
