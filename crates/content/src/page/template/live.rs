//! A part of a view that depends on the readings.

use std::fmt;
use std::sync::Arc;

use crate::expr::{Reference, Scope, Verdict};
use crate::page::placeholder::{Condition, Template};
use crate::reading::{Local, LocalScope, Readings, Source, without_locals};
use crate::value::{NoValue, Value};

/// What a template is evaluated in.
pub struct Context<'a> {
    pub readings: &'a Readings,
    /// Each row shows whose condition may hold, since its alert is up and cannot be judged.
    pub is_in_doubt: bool,
    /// It is only to check the page against a glass, so every part shows.
    pub is_trial: bool,
    /// Segments would show the mark between two groups of digits as a decimal point.
    pub omits_group_marks: bool,
    /// Anyone may read these, so none quotes a value.
    pub problems: Vec<String>,
    /// The item of the innermost list, and its index.
    pub locals: Vec<(Local, Value)>,
    /// How many items of lists the page has shown so far.
    pub repeats: usize,
}

impl<'a> Context<'a> {
    pub fn new(readings: &'a Readings) -> Self {
        Self {
            readings,
            is_in_doubt: false,
            is_trial: false,
            omits_group_marks: false,
            problems: Vec::new(),
            locals: Vec::new(),
            repeats: 0,
        }
    }

    pub fn scope(&self) -> LocalScope<'_> {
        LocalScope { outer: self.readings, locals: &self.locals }
    }

    fn judge(&mut self, condition: &Condition) -> Verdict {
        condition
            .judge(&LocalScope { outer: self.readings, locals: &self.locals }, &mut self.problems)
    }

    pub fn holds(&mut self, condition: &Condition) -> bool {
        self.judge(condition).holds
    }

    /// Whether a part that has this `when` shows.
    pub fn shows(&mut self, when: Option<&Condition>) -> bool {
        let Some(when) = when else { return true };
        let verdict = self.judge(when);
        self.is_trial || if self.is_in_doubt { verdict.may_hold } else { verdict.holds }
    }

    pub fn text(&mut self, template: &Template) -> String {
        let lacks = local_problems(template, &self.scope());
        self.problems.extend(lacks);
        if self.omits_group_marks {
            template.expand_ungrouped(&self.scope())
        } else {
            template.expand(&self.scope())
        }
    }

    pub fn value(&self, template: &Template) -> Value {
        template.value(&self.scope())
    }

    /// Gives nothing if a dash would be a part of it. With `takes_stand_ins`, a source's `missing` counts
    /// as its value.
    pub fn whole_text(&self, template: &Template, takes_stand_ins: bool) -> Option<String> {
        let is_there = |source: &Source| {
            let value = self.scope().value(source).ok().filter(Value::can_be_shown);
            let stand_in = if takes_stand_ins { source.missing_text() } else { None };
            value
                .as_ref()
                .map(Value::shown)
                .or(stand_in)
                .is_some_and(|text| !text.trim().is_empty())
        };
        template.references().all(is_there).then(|| template.expand(&self.scope()))
    }
}

/// Why a dash shows for a field of an item. A null is no fault.
pub fn local_problems(template: &Template, scope: &LocalScope) -> Vec<String> {
    let problem = |source: &Source| match scope.value(source) {
        Ok(value) if !value.can_be_shown() => {
            Some(format!("{source} is a table or holds some; name one of its fields"))
        }
        Err(NoValue::NotFound(cause)) => Some(format!(
            "{source} has no value: {cause}; check its spelling, or give it a default"
        )),
        Err(NoValue::Failed(cause))
            if without_locals([source].into_iter())
                .iter()
                .all(|outer| scope.value(outer).is_ok()) =>
        {
            Some(format!("{source} has no value: {cause}"))
        }
        _ => None,
    };
    template.references().filter(|source| source.is_local()).filter_map(problem).collect()
}

type Evaluate<T> = dyn Fn(&mut Context) -> T + Send + Sync;

pub struct Live<T>(Arc<Evaluate<T>>);

impl<T> Live<T> {
    pub fn new(evaluate: impl Fn(&mut Context) -> T + Send + Sync + 'static) -> Self {
        Self(Arc::new(evaluate))
    }

    pub fn get(&self, context: &mut Context) -> T {
        self.0(context)
    }
}

impl<T: Clone + Send + Sync + 'static> Live<T> {
    pub fn fixed(value: T) -> Self {
        Self::new(move |_| value.clone())
    }
}

impl<T: Default> Default for Live<T> {
    fn default() -> Self {
        Self::new(|_| T::default())
    }
}

impl<T> Clone for Live<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Live<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a template")
    }
}
