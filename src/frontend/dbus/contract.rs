//! The introspection XML, which says what may be called and with which types.

use std::collections::HashMap;
use std::sync::LazyLock;

use base::quoted;
use roxmltree::{Document, Node, ParsingOptions};

use super::error::{CallError, Result};

const FILES: [&str; 2] =
    [include_str!("../../../systemd/io.lcdbus1.xml"), include_str!("standard.xml")];

pub struct Method {
    name: String,
    signature: String,
    /// As in "SetLine(u row, s text)".
    pub usage: String,
}

pub struct Interface {
    /// The interface's XML, without its comments.
    pub xml: String,
    methods: Vec<Method>,
}

fn name_of(node: Node) -> String {
    node.attribute("name").unwrap_or_default().into()
}

fn read_method(node: Node) -> Method {
    let inputs = || node.children().filter(|child| child.attribute("direction") == Some("in"));
    let types = || inputs().filter_map(|input| input.attribute("type"));
    let arguments: Vec<String> =
        types().zip(inputs()).map(|(kind, input)| format!("{kind} {}", name_of(input))).collect();
    Method {
        name: name_of(node),
        signature: types().collect(),
        usage: format!("{}({})", name_of(node), arguments.join(", ")),
    }
}

fn read_interface(node: Node, file: &str) -> Interface {
    let comments = node.descendants().filter(Node::is_comment);
    let xml = comments.fold(file[node.range()].to_owned(), |xml, comment| {
        xml.replacen(&file[comment.range()], "", 1)
    });
    Interface {
        xml: xml.split_inclusive('\n').filter(|line| !line.trim().is_empty()).collect(),
        methods: node
            .children()
            .filter(|child| child.has_tag_name("method"))
            .map(read_method)
            .collect(),
    }
}

pub static INTERFACES: LazyLock<HashMap<String, Interface>> = LazyLock::new(|| {
    let mut interfaces = HashMap::new();
    for file in FILES {
        let document = Document::parse_with_options(
            file,
            ParsingOptions { allow_dtd: true, ..Default::default() },
        );
        let nodes = document
            .iter()
            .flat_map(Document::descendants)
            .filter(|node| node.has_tag_name("interface"));
        interfaces.extend(nodes.map(|node| (name_of(node), read_interface(node, file))));
    }
    interfaces
});

pub fn find_method(interface: &str, name: &str) -> Option<&'static Method> {
    INTERFACES.get(interface)?.methods.iter().find(|method| method.name == name)
}

pub fn unknown_method(name: &str) -> CallError {
    CallError::standard(
        "UnknownMethod",
        format!("there is no method {}; introspect the object for a list", quoted(name)),
    )
}

/// Refuses a method that does not exist, or arguments of other types.
pub fn check_call(interface: &str, name: &str, given: &str) -> Result<()> {
    let Method { signature, usage, .. } =
        find_method(interface, name).ok_or_else(|| unknown_method(name))?;
    if given == signature {
        return Ok(());
    }
    let message = format!(
        "the arguments have the signature {}, not \"{signature}\"; call it as {usage}",
        quoted(given)
    );
    Err(CallError::standard("InvalidArgs", message))
}
