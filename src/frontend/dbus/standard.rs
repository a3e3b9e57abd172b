//! The interfaces that every D-Bus service has: Peer, Introspectable, Properties and ObjectManager.

use std::collections::BTreeMap;

use base::quoted;
use zbus::Message;

use super::ROOT_PATH;
use super::contract::{INTERFACES, find_method, unknown_method};
use super::error::{CallError, Result, reply};
use super::object::{Object, Properties, managed_objects};
use super::options::Unread;
use crate::service::Service;

pub const PEER: &str = "org.freedesktop.DBus.Peer";
pub const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
pub const OBJECT_MANAGER: &str = "org.freedesktop.DBus.ObjectManager";
const INTROSPECTABLE: &str = "org.freedesktop.DBus.Introspectable";

const DOCTYPE: &str = r#"<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">"#;

pub fn interfaces_at(path: &str) -> impl Iterator<Item = &str> {
    [PEER, INTROSPECTABLE, PROPERTIES]
        .into_iter()
        .chain((path == ROOT_PATH).then_some(OBJECT_MANAGER))
}

/// Finds the interface for a call that names none, which the specification allows. No object has
/// two methods of one name.
pub fn interface_with(service: &Service, path: &str, method: &str) -> Result<&'static str> {
    let object = Object::find(service, path);
    // A call to an object that is not there is refused for that, whichever interface it gets.
    let is_here = |name: &&str| {
        interfaces_at(path).any(|own| own == *name)
            || object.as_ref().is_none_or(|object| object.has(name))
    };
    let mut with_method =
        INTERFACES.keys().map(String::as_str).filter(|name| find_method(name, method).is_some());
    with_method.find(is_here).ok_or_else(|| unknown_method(method))
}

pub fn unknown_interface(name: &str) -> CallError {
    let message =
        format!("this object has no interface {}; name one that introspection lists", quoted(name));
    CallError::standard("UnknownInterface", message)
}

/// Describes a node and all below it. `objects` gives the interfaces at each path.
fn write_node(path: &str, objects: &BTreeMap<&str, Vec<&str>>, xml: &mut String) {
    for name in interfaces_at(path).chain(objects.get(path).into_iter().flatten().copied()) {
        xml.extend(
            INTERFACES.get(name).into_iter().flat_map(|interface| ["  ", &interface.xml, "\n"]),
        );
    }
    let prefix = format!("{}/", path.trim_end_matches('/'));
    let below = objects.range(prefix.as_str()..).map_while(|(path, _)| path.strip_prefix(&prefix));
    let mut children: Vec<&str> = below.filter_map(|rest| rest.split('/').next()).collect();
    children.dedup();
    for child in children {
        xml.push_str(&format!("<node name=\"{child}\">\n"));
        write_node(&format!("{prefix}{child}"), objects, xml);
        xml.push_str("</node>\n");
    }
}

fn introspect(service: &Service, path: &str) -> String {
    let (root, managed) = (Object::Root.interfaces(), managed_objects(service));
    let all = managed
        .iter()
        .map(|(path, interfaces)| (path.as_str(), interfaces))
        .chain([(ROOT_PATH, &root)]);
    let objects = all
        .map(|(path, interfaces)| (path, interfaces.keys().map(String::as_str).collect()))
        .collect();
    let mut xml = format!("{DOCTYPE}\n<node>\n");
    write_node(path, &objects, &mut xml);
    xml + "</node>\n"
}

/// An empty name stands for all of the object's interfaces.
fn properties(object: &Object, path: &str, interface: &str) -> Result<Properties> {
    if !(interface.is_empty()
        || object.has(interface)
        || interfaces_at(path).any(|own| own == interface))
    {
        return Err(unknown_interface(interface));
    }
    let chosen = object
        .interfaces()
        .into_iter()
        .filter(|(name, _)| interface.is_empty() || name == interface);
    Ok(chosen.flat_map(|(_, properties)| properties).collect())
}

fn unknown_property(name: &str) -> CallError {
    CallError::standard(
        "UnknownProperty",
        format!("there is no property {}; introspect the object for a list", quoted(name)),
    )
}

fn read_only(object: &Object, property: &str) -> CallError {
    let setter = object
        .interfaces()
        .keys()
        .find_map(|interface| find_method(interface, &format!("Set{property}")));
    let instead = setter.map_or("it follows the panel and its configuration".into(), |method| {
        format!("call {}", method.usage)
    });
    CallError::standard("PropertyReadOnly", format!("{property} is read-only; {instead}"))
}

fn machine_id() -> Result<String> {
    let id = ["/etc/machine-id", "/var/lib/dbus/machine-id"]
        .iter()
        .find_map(|path| std::fs::read_to_string(path).ok());
    let missing =
        || CallError::standard("Failed", "this machine has no id; run systemd-machine-id-setup");
    id.map(|id| id.trim().into()).ok_or_else(missing)
}

pub fn call(
    service: &Service,
    object: &Object,
    path: &str,
    method: &str,
    call: &Message,
) -> Result<Message> {
    let body = call.body();
    match method {
        "Ping" => reply(call, &()),
        "GetMachineId" => reply(call, &machine_id()?),
        "Introspect" => reply(call, &introspect(service, path)),
        "GetManagedObjects" => reply(call, &managed_objects(service)),
        "GetAll" => reply(call, &properties(object, path, body.deserialize()?)?),
        "Get" => {
            let (interface, name): (&str, &str) = body.deserialize()?;
            reply(
                call,
                properties(object, path, interface)?
                    .get(name)
                    .ok_or_else(|| unknown_property(name))?,
            )
        }
        "Set" => {
            let (interface, name, Unread): (&str, &str, _) = body.deserialize()?;
            let exists = properties(object, path, interface)?.contains_key(name);
            Err(if exists { read_only(object, name) } else { unknown_property(name) })
        }
        _ => Err(unknown_method(method)),
    }
}
