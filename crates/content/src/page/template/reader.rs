//! Reads the keys that take placeholders or conditions, and notes which sources they use.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use base::limits;
use base::options::{Diagnostics, Fields, Node, Parsed, Value};

use super::live::{Context, Live};
use crate::page::each::{Each, ITEM_LOCALS, Repeats};
use crate::page::placeholder::{Condition, NameScope, Names, Template};
use crate::reading::{LocalScope, Readings, Source, without_locals};
use crate::value::MISSING;
use crate::view::{Column, Row, RowKind, RowLine};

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
    is_in_a_list: Cell<bool>,
}

/// The parts of a list that show, and what must hold for any to show.
pub type LiveList<T> = (Live<Vec<T>>, Option<Condition>);

impl<'a> Reader<'a> {
    pub fn of_page(names: &'a Names) -> Self {
        Self { names: Some(names), ..Self::default() }
    }

    pub fn scope(&self) -> Option<NameScope<'a>> {
        Some(self.names?.scope().with(if self.is_in_a_list.get() { ITEM_LOCALS } else { &[] }))
    }

    pub fn into_uses(self) -> Vec<SourceUse> {
        self.uses.into_inner()
    }

    pub fn note<'s>(&self, sources: impl Iterator<Item = &'s Source>, purpose: Purpose) {
        let (guards, mut uses) = (self.guards.borrow(), self.uses.borrow_mut());
        for source in without_locals(sources) {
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
        match (&node.value, self.scope()) {
            (Value::Text(_), Some(scope)) => scope.template(node).map(Some),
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

    fn condition(&self, node: &Node, scope: NameScope) -> Parsed<Condition> {
        let condition = scope.condition(node)?;
        self.note(condition.references(), Purpose::Decides);
        Ok(condition)
    }

    /// A key that is true, false, or in a page a condition.
    pub fn switch(&self, fields: &mut Fields, key: &'static str) -> Live<bool> {
        let read = |node: &Node| match (node.flag(), self.scope()) {
            (Err(_), Some(scope)) if node.has_placeholder() => {
                let condition = scope.condition(node)?;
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
            .scope()
            .and_then(|scope| fields.get("when", |node| self.condition(node, scope)))
            .map(Arc::new);
        let depth = self.guards.borrow().len();
        self.guards.borrow_mut().extend(when.clone());
        let part = read(fields);
        self.guards.borrow_mut().truncate(depth);
        (part, when)
    }

    /// Reads a table that stands for one part for each item of a list.
    fn repeated<T: Repeatable>(
        &self,
        fields: &mut Fields,
        each: Each,
        read: impl Fn(&mut Fields) -> Live<T>,
    ) -> LiveList<T> {
        self.note(each.sources(), Purpose::Examined);
        let was_in_a_list = self.is_in_a_list.replace(true);
        let part = read(fields);
        self.is_in_a_list.set(was_in_a_list);
        let shows_if = (each.empty.is_none() && !each.source.is_local())
            .then(|| Condition::may_have_items(each.source.clone()));
        let parts = Live::new(move |context| {
            let scope = LocalScope { outer: context.readings, locals: &context.locals };
            let items = match each.repeats(&scope, &mut context.problems) {
                _ if context.is_trial => return vec![part.get(context)],
                Repeats::StandIn(text) => return vec![T::stand_in(text)],
                Repeats::Items(items) => items,
            };
            context.repeats += items.len();
            if let Err(error) = limits::PAGE_REPEATS.check(context.repeats) {
                context.problems.push(format!("a dash shows in place of {}: {error}", each.source));
                return vec![T::stand_in(MISSING.into())];
            }
            let outer = std::mem::take(&mut context.locals);
            let repeat = |locals: [_; 2]| {
                context.locals = locals.into();
                part.get(context).into_repeated()
            };
            let parts = items.into_iter().map(repeat).collect();
            context.locals = outer;
            parts
        });
        (parts, shows_if)
    }

    /// Reads tables, each of which may have an `each` or a `when`.
    pub fn list<T: Repeatable>(
        &self,
        tables: &[Node],
        diagnostics: &Diagnostics,
        read: impl Fn(&mut Fields) -> Live<T>,
    ) -> LiveList<T> {
        let read_one = |fields: &mut Fields| match self
            .scope()
            .and_then(|scope| Each::read(fields, scope))
        {
            Some(each) => self.repeated(fields, each, &read),
            None => {
                let (part, when) = self.guarded(fields, &read);
                let shows_if = when.as_deref().cloned();
                (
                    Live::new(move |context| {
                        Vec::from_iter(context.shows(when.as_deref()).then(|| part.get(context)))
                    }),
                    shows_if,
                )
            }
        };
        let (parts, conditions): (Vec<_>, Vec<_>) =
            tables.iter().map(|table| Fields::read(table, diagnostics, read_one)).unzip();
        let shown =
            Live::new(move |context| parts.iter().flat_map(|part| part.get(context)).collect());
        (shown, conditions.into_iter().collect::<Option<_>>().map(Condition::Any))
    }
}

/// A row or a column.
pub trait Repeatable: 'static {
    /// One that has only this text, in place of a list's items.
    fn stand_in(text: String) -> Self;

    fn into_repeated(self) -> Self;
}

impl Repeatable for Row {
    fn stand_in(text: String) -> Self {
        Self::from(RowKind::Line(RowLine::of(&text, ""))).into_repeated()
    }

    fn into_repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }
}

impl Repeatable for Column {
    fn stand_in(text: String) -> Self {
        Self { label: text, ..Self::default() }
    }

    fn into_repeated(self) -> Self {
        self
    }
}
