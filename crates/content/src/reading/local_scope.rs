//! Evaluates what depends on an item of a list or on an action's value, and selects the items of a list.

use std::cmp::Ordering;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::source::{Definition, Local, Selection, Source};
use crate::expr::{Condition, Scope, Template};
use crate::value::{Evaluated, NoValue, Value, compare};

/// The readings, and some local values.
pub struct LocalScope<'a> {
    pub outer: &'a dyn Scope<Source>,
    pub locals: &'a [(Local, Value)],
}

pub fn item_locals(index: usize, item: &Value) -> [(Local, Value); 2] {
    [(Local::Item, item.clone()), (Local::Index, Value::new(index.to_string()))]
}

impl Scope<Source> for LocalScope<'_> {
    fn value(&self, source: &Source) -> Evaluated {
        match (source, source.definition()) {
            (Source::Local(local), _) => {
                let given = self.locals.iter().find(|(own, _)| own == local);
                given
                    .map(|(_, value)| value.clone())
                    .ok_or(NoValue::Absent("it has not been given".into()))
            }
            (_, Some(definition)) if source.is_local() => {
                definition.finish.apply(before_finish(definition, self), self)
            }
            _ => self.outer.value(source),
        }
    }

    fn now(&self) -> Result<Timestamp, NoValue> {
        self.outer.now()
    }

    fn zone(&self) -> TimeZone {
        self.outer.zone()
    }

    fn is_unset(&self, source: &Source) -> bool {
        self.outer.is_unset(source)
    }

    fn may_be_absent(&self, source: &Source) -> bool {
        if source.is_local() {
            self.value(source).is_err_and(|lack| lack.is_absent())
        } else {
            self.outer.may_be_absent(source)
        }
    }
}

/// What a definition gives before its rate and its last filters.
pub fn before_finish(definition: &Definition, scope: &impl Scope<Source>) -> Evaluated {
    let value = definition.expr.evaluate(scope)?;
    match &definition.selection {
        Some(selection) => select(selection, &value, scope),
        None => Ok(value),
    }
}

/// Fails if a list could look shorter than it is: a comparison has no answer for some other reason than
/// that an item lacks a field, or no item at all has the field.
fn check_compared(
    compared: &[&Source],
    items: &[Value],
    outer: &dyn Scope<Source>,
) -> Result<(), NoValue> {
    for source in compared {
        let mut is_found = items.is_empty() || !source.is_local();
        for (index, item) in items.iter().enumerate() {
            match (LocalScope { outer, locals: &item_locals(index, item) }).value(source) {
                Err(NoValue::NotFound(_)) => {}
                Ok(_) | Err(NoValue::Absent(_)) => is_found = true,
                Err(lack) => return Err(lack.within(source)),
            }
        }
        if !is_found {
            return Err(
                format!("no item has {source}; check its spelling, or give it a default").into()
            );
        }
    }
    Ok(())
}

fn is_chosen(when: &Condition<Source>, scope: &LocalScope) -> Result<bool, NoValue> {
    let mut problems = Vec::new();
    let verdict = when.judge(scope, &mut problems);
    match problems.pop() {
        _ if verdict.is_certain() => Ok(verdict.holds),
        Some(problem) => Err(problem.into()),
        None => when
            .references()
            .filter_map(|source| scope.value(source).err())
            .find(|lack| !lack.is_absent())
            .map_or(Ok(false), Err),
    }
}

/// The places of `keys` in their order: by value if all can be compared, and otherwise by text, whatever its
/// case. Those that are missing come last either way.
fn sorted(keys: &[Option<&Value>], is_reversed: bool, zone: &TimeZone) -> Vec<usize> {
    let order = |one: &Value, other: &Value| compare(one, other, &|| zone.clone());
    let mut known = keys.iter().flatten();
    let by_value = known.next().is_some_and(|first| known.all(|key| order(first, key).is_ok()));
    let texts = Vec::from_iter(
        keys.iter()
            .map(|key| if by_value { None } else { key.map(|key| key.text().to_lowercase()) }),
    );
    // Values with and without units need not have a total order, on which `sort_by` would panic.
    let mut sorted: Vec<usize> = Vec::with_capacity(keys.len());
    for (place, key) in keys.iter().enumerate() {
        let stays_before = |other: &usize| match (keys[*other], key) {
            (Some(earlier), Some(key)) => {
                let ordering = if by_value {
                    order(earlier, key).unwrap_or(Ordering::Equal)
                } else {
                    texts[*other].cmp(&texts[place])
                };
                ordering != if is_reversed { Ordering::Less } else { Ordering::Greater }
            }
            (_, key) => key.is_none(),
        };
        sorted.insert(sorted.partition_point(stays_before), place);
    }
    sorted
}

fn select(selection: &Selection, list: &Value, outer: &dyn Scope<Source>) -> Evaluated {
    let Selection { when, sort: key, is_reversed, limit, keeps_indexes } = selection;
    let items = list.items()?;
    let compared =
        when.iter().flat_map(Condition::compared).chain(key).flat_map(Template::references);
    check_compared(&Vec::from_iter(compared), &items, outer)?;
    let mut chosen = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let scope = LocalScope { outer, locals: &item_locals(index, item) };
        if when.as_ref().map_or(Ok(true), |when| is_chosen(when, &scope))? {
            chosen.push((key.as_ref().and_then(|key| key.known_value(&scope)), index));
        }
    }
    let order = match (key, is_reversed) {
        (Some(_), _) => sorted(
            &Vec::from_iter(chosen.iter().map(|(key, _)| key.as_ref())),
            *is_reversed,
            &outer.zone(),
        ),
        (None, true) => (0..chosen.len()).rev().collect(),
        (None, false) => (0..chosen.len()).collect(),
    };
    let entry = |place: usize| {
        let (index, item) = (chosen[place].1, items[chosen[place].1].clone());
        if *keeps_indexes { Value::list(vec![Value::new(index.to_string()), item]) } else { item }
    };
    Ok(Value::list(order.into_iter().take(*limit).map(entry).collect()))
}
