//! An expression, and how it is evaluated.

use std::fmt;

use base::limits;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::filters::{Argument, Class, Context, Filter, Function, Stage};
use crate::value::{Evaluated, Locale, MISSING, NoValue, Value};

/// What a placeholder refers to. It is displayed as that placeholder.
pub trait Reference: Clone + fmt::Debug + fmt::Display {
    /// What shows in place of the dash.
    fn missing_text(&self) -> Option<&str>;

    /// A text of the kind that it gives. There is none if it can give anything.
    fn example(&self) -> Option<String>;
}

/// The values of references, and the time.
pub trait Scope<R> {
    fn value(&self, reference: &R) -> Evaluated;

    fn now(&self) -> Result<Timestamp, NoValue>;

    fn zone(&self) -> TimeZone;

    /// Whether it is absent because its writer has not set it, or has removed it.
    fn is_unset(&self, _reference: &R) -> bool {
        false
    }

    /// Whether it has no value, and its user has said that this is no problem.
    fn may_be_absent(&self, _reference: &R) -> bool {
        false
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
}

#[derive(Debug, Clone)]
pub enum Expr<R> {
    Literal(Value),
    Reference(R),
    Filtered(Box<Self>, Chain<R>),
    /// The operations are done from left to right.
    Arithmetic(Box<Self>, Vec<(Operator, Self)>),
    Absolute(Box<Self>),
}

/// A filter with its argument.
#[derive(Debug, Clone)]
pub enum Call<R> {
    Fixed(Stage),
    /// Its argument has placeholders.
    Live(&'static Filter, Template<R>),
}

#[derive(Debug, Clone)]
pub struct Chain<R> {
    pub calls: Vec<Call<R>>,
    pub locale: Locale,
}

/// A text with `{placeholders}`. It is displayed as it was written.
#[derive(Debug, Clone)]
pub struct Template<R> {
    pub(super) written: String,
    pub(super) parts: Vec<Expr<R>>,
}

/// Which of a value's texts a template takes.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Written,
    Shown,
    Ungrouped,
}

impl Operator {
    fn apply(self, left: f64, right: f64) -> Result<f64, NoValue> {
        // What is left of 0.3 - 0.1 - 0.2 is the noise of binary fractions.
        let without_noise = |sum: f64| {
            let is_noise = sum.fract() != 0.0 && sum.abs() < left.abs() * 4.0 * f64::EPSILON;
            if is_noise { 0.0 } else { sum }
        };
        let result = match self {
            Self::Divide | Self::Remainder if right == 0.0 => {
                return Err("its formula divides by zero".into());
            }
            Self::Add => without_noise(left + right),
            Self::Subtract => without_noise(left - right),
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Remainder => left % right,
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        };
        if result.is_finite() {
            Ok(result)
        } else {
            Err("its formula gives too large a number".into())
        }
    }
}

impl<R: Reference> Expr<R> {
    pub fn references(&self) -> Vec<&R> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Reference(reference) => vec![reference],
            Self::Filtered(input, chain) => [input.references(), chain.references()].concat(),
            Self::Arithmetic(first, rest) => {
                let rest = rest.iter().flat_map(|(_, operand)| operand.references());
                first.references().into_iter().chain(rest).collect()
            }
            Self::Absolute(inner) => inner.references(),
        }
    }

    /// Why it cannot have all its operands, if it cannot. A failure must not hide behind an absence.
    fn gravest_lack(&self, scope: &impl Scope<R>) -> Option<NoValue> {
        let lacks = self.references().into_iter().filter_map(|one| scope.value(one).err());
        lacks.rev().max_by_key(NoValue::weight)
    }

    fn amount(&self, scope: &impl Scope<R>) -> Result<f64, NoValue> {
        match self {
            Self::Arithmetic(first, rest) => {
                rest.iter().try_fold(first.amount(scope)?, |left, (operator, right)| {
                    operator.apply(left, right.amount(scope)?)
                })
            }
            Self::Absolute(inner) => Ok(inner.amount(scope)?.abs()),
            _ => self.evaluate(scope)?.number().ok_or_else(|| {
                let operand =
                    self.references().first().map(ToString::to_string).unwrap_or_default();
                format!("{operand} is not a number; write it like 1234.5").into()
            }),
        }
    }

    pub fn evaluate(&self, scope: &impl Scope<R>) -> Evaluated {
        match self {
            Self::Literal(value) => Ok(value.clone()),
            Self::Reference(reference) => scope.value(reference),
            Self::Filtered(input, chain) => chain.apply(input.evaluate(scope), scope),
            Self::Arithmetic(..) | Self::Absolute(_) => match self.gravest_lack(scope) {
                Some(lack) => Err(lack),
                None => self.amount(scope).map(Value::of_amount),
            },
        }
    }
}

impl<R: Reference> Call<R> {
    pub fn class(&self) -> Class {
        match self {
            Self::Fixed(stage) => stage.class,
            Self::Live(filter, _) => filter.class,
        }
    }

    pub fn table_digest(&self) -> u32 {
        if let Self::Fixed(stage) = self { stage.table_digest } else { 0 }
    }

    fn function(&self, scope: &impl Scope<R>) -> Result<Function, NoValue> {
        let (filter, template) = match self {
            Self::Fixed(stage) => return Ok(stage.function.clone()),
            Self::Live(filter, template) => (filter, template),
        };
        let mut text = String::new();
        for part in &template.parts {
            let value = part.evaluate(scope)?;
            match part {
                Expr::Literal(_) => text.push_str(value.text()),
                _ => text.push_str(&filter.spell_in_argument(&value)),
            }
        }
        let argument = Argument { text: &text, written: &template.written, maps: &[] };
        // The filter's own message would quote the value.
        filter
            .stage(&argument)
            .map(|stage| stage.function)
            .map_err(|_| format!("{template} gives no valid argument; {}", filter.usage()).into())
    }
}

impl<R: Reference> Chain<R> {
    pub fn references(&self) -> Vec<&R> {
        let mut references = Vec::new();
        for call in &self.calls {
            if let Call::Live(_, template) = call {
                references.extend(template.references());
            }
        }
        references
    }

    pub fn has(&self, class: Class) -> bool {
        self.calls.iter().any(|call| call.class() == class)
    }

    /// `default` stands in for an input that has no value, but not for a filter that fails.
    pub fn apply(&self, mut evaluated: Evaluated, scope: &impl Scope<R>) -> Evaluated {
        let (now, zone) = (|| scope.now(), || scope.zone());
        let (mut context, mut is_default) = (Context::new(self.locale, &now, &zone), false);
        for call in &self.calls {
            let mut run = |value: Value| call.function(scope)?(value, &mut context);
            evaluated = match (evaluated, call.class() == Class::Fallback) {
                (Err(_), true) => {
                    is_default = true;
                    run(Value::new(""))
                }
                (other @ Ok(_), true) | (other @ Err(_), false) => other,
                // In `default(none)|round(1)`, the word is not to be rounded.
                (Ok(value), false) if is_default => run(value.clone()).or(Ok(value)),
                (Ok(value), false) => match run(value) {
                    failure @ Err(NoValue::Failed(_)) => return failure,
                    other => other,
                },
            };
        }
        evaluated.map(|value| context.padded(value))
    }
}

impl<R> Default for Template<R> {
    fn default() -> Self {
        Self { written: String::new(), parts: Vec::new() }
    }
}

impl<R> fmt::Display for Template<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.written.fmt(f)
    }
}

impl<R: Reference> Template<R> {
    pub fn references(&self) -> impl Iterator<Item = &R> {
        self.parts.iter().flat_map(Expr::references)
    }

    pub fn of(reference: R) -> Self {
        Self { written: reference.to_string(), parts: vec![Expr::Reference(reference)] }
    }

    /// Its placeholder, if it is nothing else.
    pub fn only_reference(&self) -> Option<&R> {
        if let [Expr::Reference(only)] = &self.parts[..] { Some(only) } else { None }
    }

    /// Joins the parts in one pass, so that braces in a value stay as they are.
    fn join(&self, scope: &impl Scope<R>, form: Form) -> String {
        let (mut text, most) = (String::new(), limits::TEXT_BYTES.most);
        for part in &self.parts {
            match (part.evaluate(scope), part) {
                (Ok(value), _) if form == Form::Shown => text.push_str(value.shown()),
                (Ok(value), _) if form == Form::Ungrouped => {
                    text.push_str(&value.shown_ungrouped())
                }
                (Ok(value), _) => text.push_str(value.text()),
                (Err(_), Expr::Reference(reference)) if form != Form::Written => {
                    text.push_str(reference.missing_text().unwrap_or(MISSING))
                }
                (Err(_), _) => text.push_str(MISSING),
            }
            if text.len() > most {
                let end = (0..=most - '…'.len_utf8()).rfind(|at| text.is_char_boundary(*at));
                return format!("{}…", &text[..end.unwrap_or(0)]);
            }
        }
        text
    }

    /// The text to show.
    pub fn expand(&self, scope: &impl Scope<R>) -> String {
        self.join(scope, Form::Shown)
    }

    /// Like `expand`, with no marks between the thousands of a number.
    pub fn expand_ungrouped(&self, scope: &impl Scope<R>) -> String {
        self.join(scope, Form::Ungrouped)
    }

    /// What it says as a whole, with a dash for each placeholder that has no value.
    pub fn value(&self, scope: &impl Scope<R>) -> Value {
        if let [only] = &self.parts[..]
            && let Ok(value) = only.evaluate(scope)
        {
            return value;
        }
        Value::new(self.join(scope, Form::Written)).shown_as(self.expand(scope))
    }

    /// Like `value`, unless a placeholder has none.
    pub fn known_value(&self, scope: &impl Scope<R>) -> Option<Value> {
        match &self.parts[..] {
            [only] => only.evaluate(scope).ok(),
            _ => self.first_missing(scope).is_none().then(|| self.value(scope)),
        }
    }

    /// The first of its references that has no value.
    pub fn first_missing(&self, scope: &impl Scope<R>) -> Option<&R> {
        self.references().find(|reference| scope.value(reference).is_err())
    }
}
