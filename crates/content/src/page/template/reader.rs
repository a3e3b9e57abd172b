//! Reads the keys that take placeholders or conditions, and notes which sources they use.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use base::options::{Diagnostics, Fields, Node, Parsed, Value};

use super::live::{Context, Live};
use crate::expr::{parse_condition, parse_template};
use crate::page::placeholder::{Condition, Names, Template};
use crate::reading::{Readings, Source};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    Shown,
    /// Its history is drawn, over this `span_seconds`.
    Graphed(Option<u32>),
    /// A condition tests it, or its bytes are a picture.
    Examined,
    Decides,
}

#[derive(Debug, Clone)]
pub struct SourceUse {
    pub source: Source,
    pub purpose: Purpose,
    /// The part that uses it shows while all of these hold.
    pub guards: Vec<Arc<Condition>>,
}

#[derive(Default)]
pub struct Reader<'a> {
    /// There are none for a program's widget.
    pub names: Option<&'a Names>,
    uses: RefCell<Vec<SourceUse>>,
    guards: RefCell<Vec<Arc<Condition>>>,
    pub rows_read: Cell<usize>,
}

/// The parts of a list that show, and what must hold for any to show.
pub type LiveList<T> = (Live<Vec<T>>, Option<Condition>);

impl<'a> Reader<'a> {
    pub fn of_page(names: &'a Names) -> Self {
        Self { names: Some(names), ..Self::default() }
    }

    pub fn into_uses(self) -> Vec<SourceUse> {
        self.uses.into_inner()
    }

    pub fn note<'s>(&self, sources: impl Iterator<Item = &'s Source>, purpose: Purpose) {
        let (guards, mut uses) = (self.guards.borrow(), self.uses.borrow_mut());
        for source in sources {
            let covers = |known: &SourceUse| {
                known.guards.is_empty() && (&known.source, known.purpose) == (source, purpose)
            };
            if !uses.iter().any(covers) {
                uses.push(SourceUse { source: source.clone(), purpose, guards: guards.clone() });
            }
        }
    }

    /// Gives nothing unless `node` is a text of a page.
    pub fn template(&self, node: &Node) -> Parsed<Option<Template>> {
        match (&node.value, self.names) {
            (Value::Text(text), Some(names)) => parse_template(text, names).map(Some),
            _ => Ok(None),
        }
    }

    /// Reads a key with `parse`. If it has placeholders, `evaluate` gives its value instead.
    pub fn key<T: Clone + Send + Sync + 'static>(
        &self,
        fields: &mut Fields,
        key: &'static str,
        purpose: Purpose,
        parse: impl FnOnce(&Node) -> Parsed<T>,
        evaluate: impl Fn(&Template, &mut Context) -> T + Send + Sync + 'static,
    ) -> Option<Live<T>> {
        fields.get(key, |node| match self.template(node)? {
            Some(template) if template.references().next().is_some() => {
                self.note(template.references(), purpose);
                Ok(Live::new(move |context| evaluate(&template, context)))
            }
            // It may have doubled braces, or a glyph.
            Some(plain) => {
                parse(&Value::Text(plain.expand(&Readings::default())).into()).map(Live::fixed)
            }
            None => parse(node).map(Live::fixed),
        })
    }

    fn condition(&self, node: &Node, names: &Names) -> Parsed<Condition> {
        let condition = parse_condition(&node.text()?, names)?;
        self.note(condition.references(), Purpose::Decides);
        Ok(condition)
    }

    /// A key that is true, false, or in a page a condition.
    pub fn switch(&self, fields: &mut Fields, key: &'static str) -> Live<bool> {
        let read = |node: &Node| match (node.flag(), self.names) {
            (Err(_), Some(names)) if node.has_placeholder() => {
                let condition = parse_condition(&node.text()?, names)?;
                self.note(condition.references(), Purpose::Examined);
                Ok(Live::new(move |context| context.holds(&condition)))
            }
            (flag, _) => flag.map(Live::fixed),
        };
        fields.get(key, read).unwrap_or_default()
    }

    /// Reads a table's `when`, and then with `read` the part that it is for.
    pub fn guarded<T>(
        &self,
        fields: &mut Fields,
        read: impl FnOnce(&mut Fields) -> T,
    ) -> (T, Option<Arc<Condition>>) {
        let when = self
            .names
            .and_then(|names| fields.get("when", |node| self.condition(node, names)))
            .map(Arc::new);
        let depth = self.guards.borrow().len();
        self.guards.borrow_mut().extend(when.clone());
        let part = read(fields);
        self.guards.borrow_mut().truncate(depth);
        (part, when)
    }

    /// Reads tables, each of which may have a `when`.
    pub fn list<T: 'static>(
        &self,
        tables: &[Node],
        diagnostics: &Diagnostics,
        read: impl Fn(&mut Fields) -> Live<T>,
    ) -> LiveList<T> {
        let read = |table| Fields::read(table, diagnostics, |fields| self.guarded(fields, &read));
        let parts: Vec<_> = tables.iter().map(read).collect();
        let conditions: Option<Vec<Condition>> =
            parts.iter().map(|(_, when)| when.as_deref().cloned()).collect();
        let shown = Live::new(move |context| {
            let mut shown = Vec::new();
            for (part, when) in &parts {
                if context.shows(when.as_deref()) {
                    shown.push(part.get(context));
                }
            }
            shown
        });
        (shown, conditions.map(Condition::Any))
    }
}
