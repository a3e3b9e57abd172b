//! The key `each`, which repeats a row, a column or a menu item for the items of a list, or makes a source of them.

use base::limits;
use base::options::{Fields, Node};

use super::placeholder::{NameScope, Template};
use crate::expr::{Chain, Expr, Scope};
use crate::reading::{Definition, Local, Selection, Source};
use crate::value::{MISSING, Parts, Value};

pub const ITEM_LOCALS: &[Local] = &[Local::Item, Local::Index];

/// Reads `each`, `when`, `sort`, `reverse` and `limit`.
pub fn read_selection(
    fields: &mut Fields,
    scope: NameScope,
    keeps_indexes: bool,
) -> Option<Definition> {
    fields.node("each")?;
    let (list, of_item) =
        (fields.get("each", |node| scope.source(node, "{source:trains}")), scope.with(ITEM_LOCALS));
    // One more than can show is enough to tell that some are left out.
    let most = if keeps_indexes { limits::REPEATS.most } else { limits::READING_ITEMS.most };
    let selection = Selection {
        when: fields.get("when", |node| of_item.condition(node)),
        sort: fields.get("sort", |node| {
            let key = of_item.template(node)?;
            let has_item = key.references().any(Source::is_local);
            has_item
                .then_some(key)
                .ok_or_else(|| node.expected("a field of the item, such as \"{item:name}\""))
        }),
        is_reversed: fields.flag("reverse"),
        limit: fields
            .get("limit", |node| node.whole(1..=most as u32))
            .map_or(most + 1, |limit| limit as usize),
        keeps_indexes,
    };
    // A list that could not be read has been reported, and the other keys are still to be checked.
    let finish = Chain { calls: Vec::new(), locale: scope.names.locale };
    Some(Definition {
        selection: Some(selection),
        ..Definition::new(
            Expr::Reference(list.map_or(Source::Hostname, |list| list.whole())),
            finish,
        )
    })
}

/// The `each` of a row, a column or a menu item.
#[derive(Debug, Clone)]
pub struct Each {
    /// It is selected anew only when something that it depends on changes.
    pub source: Source,
    pub empty: Option<Template>,
}

pub enum Repeats {
    /// The local values of each.
    Items(Vec<[(Local, Value); 2]>),
    /// A text in their place: `empty`, or a dash if the list is not known.
    StandIn(String),
}

impl Each {
    pub fn read(fields: &mut Fields, scope: NameScope) -> Option<Self> {
        let (definition, empty) = (
            read_selection(fields, scope, true)?,
            fields.get("empty", |node| scope.template(node)),
        );
        let written = ["each", "when", "sort", "limit"]
            .map(|key| fields.node(key).map(Node::canonical_text).unwrap_or_default());
        let name =
            definition.expr.references().first().map(|list| list.to_string()).unwrap_or_default();
        Some(Self {
            source: Source::derived(
                name[1..name.len() - 1].into(),
                &format!("{} {}", written.join(" "), fields.flag("reverse")),
                definition,
            ),
            empty,
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        std::iter::once(&self.source).chain(self.empty.iter().flat_map(Template::references))
    }

    pub fn repeats(&self, scope: &impl Scope<Source>, problems: &mut Vec<String>) -> Repeats {
        let list = match scope.value(&self.source) {
            Ok(list) => list,
            Err(lack) => {
                // Any other source's trouble is told by the readings.
                if let (true, Some(cause)) = (self.source.is_local(), lack.cause()) {
                    problems.push(format!("{}: {cause}", self.source));
                }
                return Repeats::StandIn(MISSING.into());
            }
        };
        let locals = |pair: &Value| match pair.parts() {
            Some(Parts::List(pair)) => {
                Some([(Local::Item, pair.last()?.clone()), (Local::Index, pair.first()?.clone())])
            }
            _ => None,
        };
        let mut items = Vec::from_iter(list.items().unwrap_or_default().iter().filter_map(locals));
        if let Err(error) = limits::REPEATS.check(items.len()) {
            problems.push(format!("{} has more items than show: {error}", self.source));
            items.truncate(limits::REPEATS.most);
        }
        match &self.empty {
            Some(empty) if items.is_empty() => Repeats::StandIn(empty.expand(scope)),
            _ => Repeats::Items(items),
        }
    }
}
