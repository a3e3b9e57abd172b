//! Reads `a{sv}` arguments into nodes, and applies the limits while reading. The bus lets 32 MiB
//! through, and zvariant's general `Value` would take some 60 bytes for each of those.

use std::fmt;

use base::limits::{self, Limit};
use base::options::{Node, Value};
use base::{RequestError, quoted};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use zbus::zvariant::{self, Signature, Type};

type Result<T, E = RequestError> = std::result::Result<T, E>;

/// A method's options. An error stops the reading of the message, so this must be the last
/// argument. The same holds for `Updates`.
pub struct Options(pub Result<Node>);

/// Id, kind and options of several widgets or menu items.
pub struct Updates(pub Result<Vec<(String, String, Node)>>);

/// A last argument of type `v`, whose content does not matter.
pub struct Unread;

impl Type for Unread {
    const SIGNATURE: &'static Signature = &Signature::Variant;
}

impl<'de> Deserialize<'de> for Unread {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Ok(Self)
    }
}

impl Type for Options {
    const SIGNATURE: &'static Signature =
        <std::collections::HashMap<String, zvariant::Value>>::SIGNATURE;
}

impl Type for Updates {
    const SIGNATURE: &'static Signature = <Vec<(String, String, Options)>>::SIGNATURE;
}

#[derive(Default)]
struct Budget {
    values: usize,
    error: Option<RequestError>,
}

impl Budget {
    fn refuse<E: Error>(&mut self, error: RequestError) -> E {
        E::custom(self.error.insert(error))
    }

    fn check<E: Error>(&mut self, limit: &Limit, amount: usize) -> Result<(), E> {
        limit.check(amount).map_err(|error| self.refuse(error))
    }

    fn read<'de, D: Deserializer<'de>>(
        signature: &Signature,
        input: D,
    ) -> Result<Result<Node>, D::Error> {
        let mut budget = Self::default();
        match (Seed { signature, depth: 0, budget: &mut budget }.deserialize(input), budget.error) {
            (_, Some(error)) => Ok(Err(error)),
            (value, None) => Ok(Ok(value?.into())),
        }
    }
}

struct Seed<'a> {
    signature: &'a Signature,
    depth: usize,
    budget: &'a mut Budget,
}

impl Seed<'_> {
    /// The deepest valid nesting: 12 to the text of a row's cell, counted from a list of widgets, and 6 for
    /// each of two splits round that row.
    const DEEPEST: usize = 24;
    const MOST_OPTIONS: usize = 64;

    fn inner<'b>(&'b mut self, signature: &'b Signature) -> Seed<'b> {
        Seed { signature, depth: self.depth + 1, budget: self.budget }
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        self.budget.values += 1;
        self.budget.check(&limits::OPTION_VALUES, self.budget.values)?;
        let unusable = |signature: &Signature| {
            RequestError::Invalid(format!(
                "no option takes a value of type {}; use a string, number, boolean or list",
                quoted(&signature.to_string())
            ))
        };
        match self.signature {
            _ if self.depth > Self::DEEPEST => Err(self.budget.refuse(unusable(self.signature))),
            Signature::Array(item) if **item == Signature::U8 => {
                let bytes = <&[u8]>::deserialize(input)?;
                self.budget
                    .check(&limits::IMAGE_BYTES, bytes.len())
                    .map(|()| Value::Bytes(bytes.to_vec().into()))
            }
            Signature::Dict { key, .. } if **key != Signature::Str => {
                Err(self.budget.refuse(unusable(self.signature)))
            }
            Signature::Fd | Signature::Signature | Signature::ObjectPath => {
                Err(self.budget.refuse(unusable(self.signature)))
            }
            _ => input.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an option's value")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Flag(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Integer(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(i64::try_from(number).map_or(Value::Float(number as f64), Value::Integer))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Float(number))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Value, E> {
        self.budget.check(&limits::TEXT_BYTES, text.len()).map(|()| Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut input: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        match self.signature {
            Signature::Variant => {
                let signature: Option<Signature> = input.next_element()?;
                let value = input.next_element_seed(self.inner(&signature.unwrap_or_default()))?;
                return value.ok_or_else(|| A::Error::custom("an empty variant"));
            }
            Signature::Structure(fields) => {
                for field in fields.iter() {
                    items.extend(input.next_element_seed(self.inner(field))?.map(Node::from));
                }
            }
            Signature::Array(item) => {
                while let Some(value) = input.next_element_seed(self.inner(item))? {
                    items.push(value.into());
                    self.budget.check(&limits::LIST_ITEMS, items.len())?;
                }
            }
            _ => {}
        }
        Ok(Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut input: A) -> Result<Value, A::Error> {
        let Signature::Dict { value: signature, .. } = self.signature else {
            return Err(A::Error::custom("not a dictionary"));
        };
        let mut entries = Vec::new();
        while let Some(key) = input.next_key::<&str>()? {
            self.budget.check(&limits::NAME_BYTES, key.len())?;
            entries.push((key, input.next_value_seed(self.inner(signature))?));
            if entries.len() > Self::MOST_OPTIONS {
                return Err(self.budget.refuse(RequestError::Invalid(
                    "there are more options than any call takes; send only the documented ones"
                        .into(),
                )));
            }
        }
        Ok(Node::table(entries).value)
    }
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Budget::read(Self::SIGNATURE, input).map(Self)
    }
}

impl<'de> Deserialize<'de> for Updates {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let widget = |node: Node| {
            let Value::List(fields) = node.value else { return None };
            let [id, kind, options] = fields.try_into().ok()?;
            Some((id.text().ok()?, kind.text().ok()?, options))
        };
        Ok(Self(Budget::read(Self::SIGNATURE, input)?.map(|list| match list.value {
            Value::List(widgets) => widgets.into_iter().filter_map(widget).collect(),
            _ => Vec::new(),
        })))
    }
}
