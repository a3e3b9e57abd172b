//! The kinds of key that take placeholders: texts, icons, colours, meters, graphs and pictures.

use std::sync::Arc;

use base::number::number;
use base::options::{Fields, Node, Parsed};

use super::live::{Context, Live};
use super::reader::{Purpose, Reader};
use crate::expr::Scope;
use crate::page::placeholder::Template;
use crate::reading::{History, Source};
use crate::text::Icon;
use crate::value::{MISSING, Parts, Value};
use crate::view::{Ink, Meter, Scale, Series};

/// More than the widest glass has dots.
const MOST_POINTS: usize = 512;

/// A text that is a list of numbers gives those, and a single number gives its source's history.
fn series(template: &Template, span_seconds: Option<u32>, context: &Context) -> Series {
    let value = context.value(template);
    if let Some(Parts::List(items)) = value.parts() {
        let points = items[items.len().saturating_sub(MOST_POINTS)..].iter().map(Value::number);
        return Series { points: points.collect(), span_seconds: None };
    }
    let text = value.text();
    let marks: &[char] = if text.trim().contains([' ', ';']) { &[' ', ';'] } else { &[','] };
    let words = text.rsplit(marks).map(|word| word.trim_matches([',', '[', ']']));
    let list: Vec<f64> = words.filter_map(number).take(MOST_POINTS).collect();
    // "80,5" is one number, but "100,200,300" is a list.
    if list.len() < 2 || (number(text).is_some() && text.matches(',').count() < 2) {
        let history = template
            .references()
            .next()
            .and_then(|source| context.readings.history(source, span_seconds));
        return history.map(History::series).unwrap_or_default();
    }
    list.into_iter().rev().collect()
}

fn read_numbers(node: &Node) -> Parsed<Series> {
    match &node.value {
        base::options::Value::Bytes(bytes) => Ok(bytes.iter().copied().map(f64::from).collect()),
        _ => node.items().iter().map(Node::number).collect(),
    }
}

fn evaluate_number(template: &Template, context: &mut Context) -> Option<f64> {
    let number = context.value(template).number();
    if number.is_none() && context.whole_text(template, false).is_some() {
        context.problems.push(format!(
            "the bar shows a dash, since {template} is not a number; write it like 1234.5"
        ));
    }
    number
}

/// If `bad` is the lower of the two, as for a battery, then low values are the bad ones.
fn level(value: f64, warning: Option<f64>, bad: Option<f64>) -> Option<Ink> {
    let is_falling = warning.zip(bad).is_some_and(|(warning, bad)| bad < warning);
    let has_reached = |level: f64| if is_falling { value <= level } else { value >= level };
    [(bad, Ink::Bad), (warning, Ink::Warning)]
        .into_iter()
        .find(|(level, _)| level.is_some_and(has_reached))
        .map(|(_, ink)| ink)
}

/// Reports that `key` is missing, if it is.
pub fn require(fields: &mut Fields, key: &'static str, example: &str) {
    fields.require(key, example, |_| Ok(()));
}

impl Reader<'_> {
    pub fn optional_text(&self, fields: &mut Fields, key: &'static str) -> Option<Live<String>> {
        self.key(fields, key, Purpose::Shown, Node::text, |template, context| {
            context.text(template)
        })
    }

    pub fn text(&self, fields: &mut Fields, key: &'static str) -> Live<String> {
        self.optional_text(fields, key).unwrap_or_default()
    }

    /// The text of a QR code. There is none while a value is missing, since a code that was made from
    /// a dash would still scan, and lead to the wrong place.
    pub fn code(&self, fields: &mut Fields, key: &'static str) -> Live<Option<String>> {
        let evaluate = |template: &Template, context: &mut Context| {
            if context.is_trial {
                Some(context.text(template))
            } else {
                context.whole_text(template, false)
            }
        };
        self.key(fields, key, Purpose::Shown, |node| node.text().map(Some), evaluate)
            .unwrap_or_default()
    }

    /// The name of an icon or a segment, which layout checks.
    pub fn name(&self, fields: &mut Fields, key: &'static str) -> Live<Option<String>> {
        let evaluate =
            |template: &Template, context: &mut Context| context.whole_text(template, true);
        self.key(fields, key, Purpose::Shown, |node| node.text().map(Some), evaluate)
            .unwrap_or_default()
    }

    /// An icon beside a text. It is left out if its placeholder names none.
    pub fn icon(&self, fields: &mut Fields) -> Live<Option<String>> {
        let glyphs = self.names.map(|names| names.glyphs.clone()).unwrap_or_default();
        let evaluate = move |template: &Template, context: &mut Context| {
            let name = context.whole_text(template, true)?;
            if Icon::find(&name, &glyphs).is_none() {
                let advice = Icon::advice(&name, &glyphs);
                context
                    .problems
                    .push(format!("no icon shows for {template}, which names none; {advice}"));
                return None;
            }
            Some(name)
        };
        self.key(fields, "icon", Purpose::Shown, |node| node.text().map(Some), evaluate)
            .unwrap_or_default()
    }

    pub fn ink(&self, fields: &mut Fields) -> Live<Option<Ink>> {
        let evaluate = |template: &Template, context: &mut Context| {
            let ink = Ink::parse(&context.whole_text(template, true)?).ok();
            let problem = || {
                format!(
                    "{template} names no colour; have it give a role such as warning, or #rrggbb"
                )
            };
            context.problems.extend(ink.is_none().then(problem));
            ink
        };
        self.key(fields, "color", Purpose::Shown, |node| Ink::read(node).map(Some), evaluate)
            .unwrap_or_default()
    }

    /// There is none while an end that is a placeholder makes no sense. `usual` has the ends that count
    /// where none is given.
    pub fn scale(&self, fields: &mut Fields, usual: Scale) -> Live<Option<Scale>> {
        let written = ["min", "max"].map(|key| {
            fields.node(key).filter(|node| self.names.is_some() && node.has_placeholder())
        });
        let written = written.into_iter().flatten().next().and_then(|node| node.text().ok());
        let [min, max] = ["min", "max"].map(|key| {
            self.key(fields, key, Purpose::Shown, |node| node.number().map(Some), evaluate_number)
        });
        if let [Some(Ok(min)), Some(Ok(max))] =
            ["min", "max"].map(|key| fields.node(key).map(Node::number))
            && min >= max
        {
            fields.error("max", "max must be greater than min; swap or correct them");
        }
        Live::new(move |context| {
            let mut end = |end: &Option<Live<Option<f64>>>| {
                end.as_ref().map_or(Some(None), |end| end.get(context).map(Some))
            };
            let scale = Scale { min: end(&min)?, max: end(&max)? };
            let is_reversed = scale
                .min
                .or(usual.min)
                .zip(scale.max.or(usual.max))
                .is_some_and(|(min, max)| min >= max);
            if let (true, Some(written)) = (is_reversed, &written) {
                context
                    .problems
                    .push(format!("a dash shows, since {written} leaves max no greater than min"));
                return None;
            }
            Some(scale)
        })
    }

    pub fn meter(&self, fields: &mut Fields, key: &'static str) -> Option<Live<Meter>> {
        fields.node(key)?;
        let parse = |node: &Node| {
            if node.text().as_deref() == Ok(MISSING) { Ok(None) } else { node.number().map(Some) }
        };
        let value =
            self.key(fields, key, Purpose::Shown, parse, evaluate_number).unwrap_or_default();
        let scale = self.scale(fields, Scale { min: Some(0.0), max: Some(100.0) });
        let [warning, bad] = ["warning", "bad"].map(|key| fields.get(key, Node::number));
        Some(Live::new(move |context| match (value.get(context), scale.get(context)) {
            (Some(value), Some(scale)) => {
                Meter { share: Some(scale.share(value)), level: level(value, warning, bad) }
            }
            _ => Meter::default(),
        }))
    }

    pub fn graph(&self, fields: &mut Fields, key: &'static str) -> Option<Live<(Series, Scale)>> {
        let is_live = fields.node(key)?.has_placeholder() && self.names.is_some();
        let span = if is_live {
            fields.get("span_seconds", |node| node.whole(History::SPANS))
        } else {
            None
        };
        let evaluate =
            move |template: &Template, context: &mut Context| series(template, span, context);
        let values = self
            .key(fields, key, Purpose::Graphed(span), read_numbers, evaluate)
            .unwrap_or_default();
        let scale = self.scale(fields, Scale::default());
        Some(Live::new(move |context| {
            scale.get(context).map(|scale| (values.get(context), scale)).unwrap_or_default()
        }))
    }

    /// Reports a `span_seconds` that no graph has taken.
    pub fn check_span(&self, fields: &mut Fields, graph_key: &'static str) {
        let has_live_graph = fields.node(graph_key).is_some_and(Node::has_placeholder);
        if self.names.is_some() && !has_live_graph && fields.node("span_seconds").is_some() {
            fields.error("span_seconds", "span_seconds is for a graph of a placeholder; put it beside one like graph = \"{cpu}\"");
        }
    }

    /// The bytes of a picture: from a program, or in a page from a file or a source.
    pub fn picture(&self, node: &Node) -> Parsed<Live<Option<Arc<Vec<u8>>>>> {
        let source = match (self.scope(), &node.value) {
            (Some(_), base::options::Value::Text(text))
                if node.has_placeholder() && !text.trim().starts_with('{') =>
            {
                return Err("a path takes no placeholder; give a plain path, or one source such as \"{source:cover}\"".into());
            }
            (Some(scope), _) if node.has_placeholder() => {
                scope.source(node, "{source:cover}")?.whole()
            }
            (Some(_), base::options::Value::Text(_)) => Source::Picture(node.path()?),
            (None, base::options::Value::Text(_)) => {
                return Err(
                    "the service opens no file for a program; send the picture's bytes".into()
                );
            }
            _ => return node.shared_bytes().map(|file| Live::fixed(Some(file))),
        };
        self.note([&source].into_iter(), Purpose::Examined);
        Ok(Live::new(move |context| context.scope().value(&source).ok().map(|value| value.bytes())))
    }
}
