//! Reads what an object says of its own members.

use std::collections::BTreeSet;

/// A method, signal or property in introspection XML.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    pub interface: String,
    pub kind: String,
    pub name: String,
    pub input: String,
    /// A method's result, a signal's arguments, or a property's type.
    pub output: String,
}

pub fn members(xml: &str) -> BTreeSet<Member> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(xml, options).unwrap();
    let member = |node: roxmltree::Node| {
        let types = |is_input: bool| {
            let typed = node
                .descendants()
                .filter(|part| (part.attribute("direction") == Some("in")) == is_input);
            typed.filter_map(|part| part.attribute("type")).collect()
        };
        Some(Member {
            interface: node
                .parent()
                .filter(|parent| parent.has_tag_name("interface"))?
                .attribute("name")?
                .into(),
            kind: node.tag_name().name().into(),
            name: node.attribute("name")?.into(),
            input: types(true),
            output: types(false),
        })
    };
    document.descendants().filter_map(member).collect()
}
