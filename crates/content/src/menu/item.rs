//! The kinds of menu item, and their values.

use std::net::IpAddr;

use base::number::number;
use base::options::{Node, Value};

/// Where `enter` or `back` leads from an item, in place of the usual destination.
#[derive(Debug, Clone, PartialEq)]
pub enum Route {
    Stay,
    /// One level up.
    Close,
    /// Out of the whole menu.
    Quit,
    To(String),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Check {
    Off,
    On,
    Gray,
}

impl Check {
    pub const NAMES: [(&'static str, Self); 3] =
        [("off", Self::Off), ("on", Self::On), ("gray", Self::Gray)];
}

/// A number and its limits. They are counted in units of the last decimal place, so that steps add
/// up exactly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub value: i64,
    pub min: i64,
    pub max: i64,
    pub decimals: usize,
}

impl Default for Range {
    fn default() -> Self {
        Self { value: 0, min: 0, max: 100, decimals: 0 }
    }
}

impl Range {
    /// Clamps a value. `min` may be above `max` for a moment, while a client sets them one at a
    /// time.
    pub fn limit(self, value: i64) -> i64 {
        value.min(self.max).max(self.min)
    }

    /// Converts a number to units of the last decimal place. Gives nothing if it has more decimals
    /// than that.
    pub fn count(number: f64, decimals: usize) -> Option<i64> {
        let count = number * 10f64.powi(decimals as i32);
        let rounding_error = 4.0 * f64::EPSILON * count.abs();
        ((count - count.round()).abs() <= rounding_error).then_some(count.round() as i64)
    }

    /// Where the value lies between the limits, from 0 to 1.
    pub fn share(self) -> f64 {
        ((self.value - self.min) as f64 / ((self.max - self.min) as f64).max(1.0)).clamp(0.0, 1.0)
    }

    pub fn spell(self, count: i64) -> String {
        format!("{:.*}", self.decimals, count as f64 / 10f64.powi(self.decimals as i32))
    }

    pub fn spell_ends(self) -> String {
        format!("{} to {}", self.spell(self.min), self.spell(self.max))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct TextRules {
    pub min_length: usize,
    pub max_length: usize,
    /// The allowed characters, in the order in which `up` steps through them.
    pub characters: String,
    /// Shows in place of every character but the one that is being changed.
    pub mask: Option<char>,
}

impl TextRules {
    pub const LONGEST: usize = 256;
    pub const CAPITALS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    pub const DIGITS: &str = "0123456789";
}

#[derive(Debug, Clone, PartialEq)]
pub enum ItemKind {
    Action,
    Submenu,
    Checkbox { value: Check, has_gray: bool },
    Choice { choices: Vec<String>, index: usize },
    Slider { range: Range, step: i64, ends: [String; 2] },
    Number(Range),
    Text { value: String, rules: TextRules },
    Address(IpAddr),
}

impl ItemKind {
    /// Whether the item is a place: a submenu, slider or editor, which fills the glass once it is
    /// entered.
    pub fn is_place(&self) -> bool {
        !matches!(self, Self::Action | Self::Checkbox { .. } | Self::Choice { .. })
    }

    pub fn value(&self) -> String {
        match self {
            Self::Action | Self::Submenu => String::new(),
            Self::Checkbox { value, .. } => base::options::name_of(&Check::NAMES, value).into(),
            Self::Choice { choices, index } => choices.get(*index).cloned().unwrap_or_default(),
            Self::Slider { range, .. } | Self::Number(range) => range.spell(range.value),
            Self::Text { value, .. } => value.clone(),
            Self::Address(address) => address.to_string(),
        }
    }

    /// Whether a person gives it a value.
    pub fn has_value(&self) -> bool {
        !matches!(self, Self::Action | Self::Submenu)
    }

    pub fn is_secret(&self) -> bool {
        matches!(self, Self::Text { rules: TextRules { mask: Some(_), .. }, .. })
    }

    /// The same kind with the value that is nearest to `text`, if `text` is of the right sort.
    pub fn with_value(&self, text: &str) -> Option<Self> {
        let (mut kind, word) = (self.clone(), text.trim());
        match &mut kind {
            Self::Action | Self::Submenu => return None,
            Self::Checkbox { value, .. } => {
                let flag = Node::from(Value::Text(word.into()))
                    .flag()
                    .ok()
                    .or(number(word).map(|number| number != 0.0))?;
                *value = if flag { Check::On } else { Check::Off };
            }
            Self::Choice { choices, index } => {
                let exact = choices.iter().position(|choice| choice == text);
                *index = exact
                    .or(choices.iter().position(|choice| choice.eq_ignore_ascii_case(word)))?;
            }
            Self::Slider { range, .. } | Self::Number(range) => {
                range.value =
                    range.limit((number(word)? * 10f64.powi(range.decimals as i32)).round() as i64);
            }
            Self::Text { value, rules } => {
                *value = Some(text).filter(|text| text.chars().count() <= rules.max_length)?.into()
            }
            Self::Address(address) => *address = word.parse().ok()?,
        }
        Some(kind)
    }

    /// Whether a person at the panel could have entered exactly this.
    pub fn accepts(&self, text: &str) -> bool {
        let follows_rules = match self {
            Self::Text { rules, .. } => {
                text.chars().count() >= rules.min_length
                    && text.chars().all(|c| c != '\0' && rules.characters.contains(c))
            }
            _ => true,
        };
        follows_rules && self.with_value(text).is_some_and(|kind| kind.value() == text)
    }

    /// Moves a checkbox or choice to its next or previous value. Gives false for any other kind of
    /// item.
    pub(super) fn cycle(&mut self, is_forward: bool) -> bool {
        let next = |index: usize, count: usize| {
            (index.min(count - 1) + if is_forward { 1 } else { count - 1 }) % count
        };
        match self {
            Self::Checkbox { value, has_gray } => {
                *value = Check::NAMES[next(*value as usize, 2 + usize::from(*has_gray))].1
            }
            Self::Choice { choices, index } => *index = next(*index, choices.len().max(1)),
            _ => return false,
        }
        true
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct MenuItem {
    pub id: String,
    pub parent: String,
    pub text: String,
    pub kind: ItemKind,
    pub is_hidden: bool,
    /// Where `enter` leads.
    pub next: Option<Route>,
    /// Where `back` leads.
    pub previous: Option<Route>,
}

impl MenuItem {
    pub fn new(parent: &str, id: &str, text: &str, kind: ItemKind) -> Self {
        Self {
            id: id.into(),
            parent: parent.into(),
            text: text.into(),
            kind,
            is_hidden: false,
            next: None,
            previous: None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
            + match &self.kind {
                ItemKind::Choice { choices, .. } => {
                    choices.iter().map(|choice| size_of::<String>() + choice.len()).sum()
                }
                ItemKind::Slider { ends, .. } => ends.concat().len(),
                ItemKind::Text { value, rules } => value.len() + rules.characters.len(),
                _ => 0,
            }
    }
}
