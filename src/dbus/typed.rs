//! Refuses what an interface's declaration rules out: arguments of other types, or a set property.
//!
//! Left to itself, zbus gives the first an error name of its own, and calls the second unknown.

use std::collections::HashMap;
use std::sync::LazyLock;

use async_trait::async_trait;
use zbus::message::{Header, Message};
use zbus::names::{InterfaceName, MemberName};
use zbus::object_server::{DispatchResult2, Interface, SignalEmitter};
use zbus::zvariant::{OwnedValue, Value};
use zbus::{Connection, ObjectServer, fdo};

use crate::base::{RequestError, quoted};

struct Method {
    interface: String,
    name: String,
    signature: String,
    /// As in "u row, s text".
    arguments: String,
}

/// A test holds the code to this file.
static METHODS: LazyLock<Vec<Method>> = LazyLock::new(|| {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let xml = include_str!("../../systemd/io.lcdbus1.xml");
    let document = roxmltree::Document::parse_with_options(xml, options);
    let nodes = document.iter().flat_map(roxmltree::Document::descendants);
    nodes.filter(|node| node.has_tag_name("method")).filter_map(Method::read).collect()
});

impl Method {
    fn read(node: roxmltree::Node) -> Option<Self> {
        let inputs = node.children().filter(|child| child.attribute("direction") == Some("in"));
        let inputs: Vec<[&str; 2]> = inputs
            .filter_map(|input| Some([input.attribute("type")?, input.attribute("name")?]))
            .collect();
        Some(Self {
            interface: node.parent()?.attribute("name")?.into(),
            name: node.attribute("name")?.into(),
            signature: inputs.iter().map(|[kind, _]| *kind).collect(),
            arguments: inputs.iter().map(|input| input.join(" ")).collect::<Vec<_>>().join(", "),
        })
    }

    fn objection(&self, call: &Message) -> Option<RequestError> {
        let given = call.body().signature().to_string_no_parens();
        (given != self.signature).then(|| {
            RequestError::Invalid(format!(
                "the arguments have the signature {}, not \"{}\"; call it as {}({})",
                quoted(&given),
                self.signature,
                self.name,
                self.arguments
            ))
        })
    }
}

fn find_method(interface: &str, name: &str) -> Option<&'static Method> {
    METHODS.iter().find(|method| method.name == name && method.interface == interface)
}

fn read_only(interface: &str, property: &str) -> String {
    match find_method(interface, &format!("Set{property}")) {
        Some(Method { name, arguments, .. }) => {
            format!("{property} is read-only; call {name}({arguments})")
        }
        None => format!("{property} is read-only; it follows the panel and its configuration"),
    }
}

/// An interface whose calls are checked first, and whose properties are all read-only.
pub struct Typed<I>(pub I);

#[async_trait]
impl<I: Interface> Interface for Typed<I> {
    fn name() -> InterfaceName<'static> {
        I::name()
    }

    fn call<'call>(
        &'call self,
        server: &'call ObjectServer,
        bus: &'call Connection,
        call: &'call Message,
        name: MemberName<'call>,
    ) -> DispatchResult2<'call> {
        match find_method(&I::name(), &name).and_then(|method| method.objection(call)) {
            Some(error) => DispatchResult2::new_async(bus, call, async { Err::<(), _>(error) }),
            None => self.0.call(server, bus, call, name),
        }
    }

    fn call_mut<'call>(
        &'call mut self,
        server: &'call ObjectServer,
        bus: &'call Connection,
        call: &'call Message,
        name: MemberName<'call>,
    ) -> DispatchResult2<'call> {
        self.0.call_mut(server, bus, call, name)
    }

    async fn get(
        &self,
        name: &str,
        server: &ObjectServer,
        bus: &Connection,
        header: Option<&Header<'_>>,
        emitter: &SignalEmitter<'_>,
    ) -> Option<fdo::Result<OwnedValue>> {
        self.0.get(name, server, bus, header, emitter).await
    }

    async fn get_all(
        &self,
        server: &ObjectServer,
        bus: &Connection,
        header: Option<&Header<'_>>,
        emitter: &SignalEmitter<'_>,
    ) -> fdo::Result<HashMap<String, OwnedValue>> {
        self.0.get_all(server, bus, header, emitter).await
    }

    fn set<'call>(
        &'call self,
        name: &'call str,
        _: &'call Value<'_>,
        server: &'call ObjectServer,
        bus: &'call Connection,
        header: Option<&'call Header<'_>>,
        emitter: &'call SignalEmitter<'_>,
    ) -> DispatchResult2<'call> {
        DispatchResult2::Async(Box::pin(async move {
            Err(match self.0.get(name, server, bus, header, emitter).await {
                Some(_) => fdo::Error::PropertyReadOnly(read_only(&I::name(), name)),
                None => fdo::Error::UnknownProperty(format!(
                    "there is no property {}; introspect the object for a list",
                    quoted(name)
                )),
            })
        }))
    }

    async fn set_mut(
        &mut self,
        name: &str,
        value: &Value<'_>,
        server: &ObjectServer,
        bus: &Connection,
        header: Option<&Header<'_>>,
        emitter: &SignalEmitter<'_>,
    ) -> Option<fdo::Result<()>> {
        self.0.set_mut(name, value, server, bus, header, emitter).await
    }

    fn introspect_to_writer(&self, writer: &mut dyn std::fmt::Write, level: usize) {
        self.0.introspect_to_writer(writer, level);
    }
}
