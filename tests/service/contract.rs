//! The names that programs depend on, and the files that are shipped beside the code.

use futures_lite::StreamExt;
use zbus::zvariant::OwnedValue;

use crate::rig::*;

fn shipped(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// Every member in the shipped XML, with each object of `all_five` that has it.
fn members_with_objects(screen: &str) -> Vec<(Member, String)> {
    let objects = |member: &Member| match member.interface.trim_start_matches("io.lcdbus1.") {
        "Manager" => vec![ROOT],
        "Screen" => vec![screen],
        "Canvas" => vec!["wide", screen],
        "St7066u" => vec!["text"],
        "St7920" => vec!["square"],
        "St7567" => vec!["blue"],
        "Ht1621" => vec!["digits"],
        _ => vec!["wide"],
    };
    let all = members(&shipped("systemd/io.lcdbus1.xml"));
    all.iter()
        .flat_map(|member| {
            objects(member).into_iter().map(|object| (member.clone(), path_of(object)))
        })
        .collect()
}

/// Arguments of a signature, as busctl takes them. A list is empty.
fn arguments_for(signature: &str) -> Vec<&'static str> {
    let flat = ["a(ssa{sv})", "a{sv}", "ay", "as"]
        .iter()
        .fold(signature.to_owned(), |all, list| all.replace(list, "u"));
    flat.chars().map(|kind| if kind == 's' { "txt" } else { "0" }).collect()
}

/// The daemon checks a call against the XML, and then reads it into types of its own. Those must agree.
#[test]
fn every_method_and_property_in_the_shipped_xml_is_served_with_its_types() {
    let rig = Rig::new(&all_five());
    let reading =
        Rig::new(&format!("{}readback = true", TEXT.replace("e = 17", "e = 17, rw = 27")));
    let screen =
        rig.busctl("wide", "Panel", &["CreateScreen", "sa{sv}", "mine", "1", "persist", "b", "1"]);
    let mut all = members_with_objects(screen.split('"').nth(1).unwrap());
    all.retain(|(member, _)| member.kind != "signal");
    all.sort_by_key(|(member, _)| member.name == "Close");
    for (Member { interface, kind, name, input, output }, path) in &all {
        let (rig, path) =
            if name == "CheckLines" { (&reading, &path_of("text")) } else { (&rig, path) };
        let mut busctl = rig.command("busctl");
        let verb = if kind == "method" { "call" } else { "get-property" };
        busctl.args([verb, "io.lcdbus1", path, interface, name]);
        if !input.is_empty() {
            busctl.arg(input).args(arguments_for(input));
        }
        let result = busctl.output().unwrap();
        let (reply, refusal) = (text_of(&result.stdout), text_of(&result.stderr));
        if result.status.success() {
            assert_eq!(reply.split(' ').next().unwrap(), output, "{name}");
        } else {
            // The values may be refused, but not the member or its types, and not a call with a result.
            let is_mismatch = ["there is no method", "cannot be read", "signature"]
                .iter()
                .any(|words| refusal.to_lowercase().contains(words));
            assert!(
                output.is_empty() && refusal.contains("; ") && !is_mismatch,
                "{name}: {refusal}"
            );
        }
    }
}

#[tokio::test]
async fn every_property_that_is_served_is_in_the_shipped_xml() {
    let rig = Rig::new(&all_five());
    let client = rig.connect().await;
    client.create_screen("wide", Options::new()).await.unwrap();
    let manager = zbus::fdo::ObjectManagerProxy::new(&client.0, "io.lcdbus1", ROOT).await.unwrap();
    let described = members(&shipped("systemd/io.lcdbus1.xml"));
    for (interface, properties) in
        manager.get_managed_objects().await.unwrap().into_values().flatten()
    {
        let own = || described.iter().filter(|member| member.interface == interface.as_str());
        assert!(own().next().is_some(), "{interface}");
        for name in properties.keys() {
            assert!(
                own().any(|member| member.kind == "property" && member.name == *name),
                "{name}"
            );
        }
    }
}

#[tokio::test]
async fn every_signal_in_the_shipped_xml_is_sent_with_its_types() {
    let rig = Rig::new(&format!(
        "{TEXT}[panel.digits]\ncontroller = 'ht1621'\npins = {{ clock = 11, data = 10, cs = 7, int = 9 }}"
    ));
    let client = rig.connect().await;
    let mut streams = Vec::new();
    for member in members(&shipped("systemd/io.lcdbus1.xml")) {
        if member.kind == "signal" {
            streams.push((client.signals(&member.name).await, member));
        }
    }
    let screen = client.create_screen("text", Options::from([("keys", "A".into())])).await.unwrap();
    client.call("digits", "Panel.ListenForKeys", &vec!["B"]).await.unwrap();
    rig.press("digits", "B");
    rig.press("text", "A");
    client
        .call(&screen, "Screen.SetMenu", &("", vec![("go", "action", Options::new())]))
        .await
        .unwrap();
    rig.press("text", "enter");
    rig.lcdbus("chip digits timer 1");
    assert!(!streams.is_empty());
    for (stream, member) in streams {
        let mut stream = stream.filter(|signal| {
            signal.as_ref().unwrap().header().interface().unwrap().as_str() == member.interface
        });
        let signal = tokio::time::timeout(std::time::Duration::from_secs(60), stream.next()).await;
        let signal =
            signal.unwrap_or_else(|_| panic!("{} never came", member.name)).unwrap().unwrap();
        assert_eq!(
            signal.body().signature().to_string_no_parens(),
            member.output,
            "{}",
            member.name
        );
    }
}

#[test]
fn a_property_can_be_read_without_naming_its_interface() {
    let rig = Rig::new(TEXT);
    let get = [
        "call",
        "io.lcdbus1",
        &path_of("text"),
        "org.freedesktop.DBus.Properties",
        "Get",
        "ss",
        "",
        "State",
    ];
    assert_eq!(succeed(rig.command("busctl").args(get)), "v s \"ready\"\n");
}

#[tokio::test]
async fn a_method_can_be_called_without_naming_its_interface() {
    let rig = Rig::new(&all_five());
    let client = rig.connect().await;
    let screen = client.create_screen("wide", Options::new()).await.unwrap();
    let call = async |method| {
        client.0.call_method(Some("io.lcdbus1"), path_of("text"), None::<&str>, method, &"Hi").await
    };
    call("SetText").await.unwrap();
    assert_eq!(rig.reads("text"), "Hi");
    assert!(call("SetRomText").await.unwrap_err().to_string().contains("UnknownMethod"));

    let methods =
        members_with_objects(&screen).into_iter().filter(|(member, _)| member.kind == "method");
    let mut seen = std::collections::HashSet::new();
    for (member, object) in methods {
        let namesakes = ["wide", "text", "square", "blue", "digits"].map(path_of);
        let is_shared =
            ["Panel", "Canvas", "Simulator"].iter().any(|name| member.interface.ends_with(name));
        let objects =
            if is_shared && object == namesakes[0] { namesakes.to_vec() } else { vec![object] };
        for object in objects {
            assert!(seen.insert((object, member.name.clone())), "{} is ambiguous", member.name);
        }
    }
}

fn code_blocks(page: &str, language: &str) -> Vec<String> {
    shipped(page)
        .split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().into())
        .collect()
}

#[test]
fn the_manuals_shell_and_python_examples_run() {
    let rig = Rig::new(&TEXT.replace("panel.text", "panel.front"));
    succeed(rig.command("sh").args(["-ec", &code_blocks("docs/dbus.md", "sh")[0]]));
    assert_eq!(rig.reads("front"), "Hello|from busctl");
    let printed = succeed(
        rig.command("/usr/bin/python3").args(["-c", &code_blocks("docs/dbus.md", "python")[0]]),
    );
    assert_eq!(rows(&printed), "Copying      75%|████████████");
    eventually(|| rig.reads("front") == "Hello|from busctl");
}

#[test]
fn every_configuration_in_the_manual_passes_check() {
    let pages = [
        "docs/boards.md",
        "docs/configuration.md",
        "docs/gallery.md",
        "docs/keys.md",
        "docs/lcdproc.md",
        "docs/mqtt.md",
        "docs/pages.md",
        "docs/wiring.md",
    ];
    let blocks: Vec<String> = pages.iter().flat_map(|page| code_blocks(page, "toml")).collect();
    let conffile = shipped("config/lcdbus.toml")
        .lines()
        .filter_map(|line| line.strip_prefix('#'))
        .filter(|line| !line.starts_with(' '))
        .collect::<Vec<_>>()
        .join("\n");
    let rig = Rig::idle("");
    for block in blocks.iter().chain([&conffile]) {
        let panel =
            if block.contains("[panel.") { String::new() } else { DOTS.replace("dots", "front") };
        rig.write("lcdbus.toml", format!("{block}\n{panel}"));
        assert!(rig.lcdbus("check lcdbus.toml").contains("header pin"), "{block}");
    }
}

#[tokio::test]
async fn refusals_have_the_standard_names_and_a_fix() {
    let rig = Rig::new(&all_five());
    let client = rig.connect().await;
    let none = Options::new();
    let refusals = [
        (
            client.call("text", "Canvas.SetLine", &(2u32, "x")).await,
            "InvalidArgs: there is no row 2",
        ),
        (
            client.call("wide", "Canvas.SetPixels", &(0u32, 0u32, 9u32, 1u32, vec![0u8])).await,
            "InvalidArgs: 9x1 dots take 2 bytes",
        ),
        (
            client.call("wide", "Canvas.SetImage", &(b"hello".to_vec(), &none)).await,
            "InvalidArgs: ",
        ),
        (
            client
                .call(
                    "wide",
                    "Canvas.SetImage",
                    &(b"P1 1 1 1".to_vec(), Options::from([("fitt", "none".into())])),
                )
                .await,
            "InvalidArgs: unknown key \"fitt\"",
        ),
        (
            client.call("wide", "Canvas.SetWidget", &("a", "gauge", &none)).await,
            "InvalidArgs: widget kind \"gauge\"",
        ),
        (client.call("wide", "Panel.SetBacklight", &101u32).await, "InvalidArgs: level 101"),
        (client.call("wide", "Panel.Snapshot", &"gif").await, "InvalidArgs: format"),
        (
            client.call("wide", "Panel.SetContrast", &50u32).await,
            "NotSupported: the ks0108 has no contrast control",
        ),
        (
            client.call("square", "Panel.SetBacklight", &50u32).await,
            "NotSupported: panel square has no backlight",
        ),
        (
            client.call("digits", "Canvas.SetImage", &(b"P1 1 1 1".to_vec(), &none)).await,
            "NotSupported: a segment panel",
        ),
        (
            client.call("digits", "Ht1621.SetTimer", &1u32).await,
            "NotSupported: panel digits has no /INT",
        ),
    ];
    for (outcome, expected) in refusals {
        let refusal = outcome.unwrap_err();
        assert!(refusal.starts_with(expected) && refusal.contains("; "), "{refusal}");
    }
}

#[tokio::test]
async fn arguments_of_the_wrong_types_are_refused_with_the_right_ones() {
    let rig = Rig::new(TEXT);
    let client = rig.connect().await;
    assert_eq!(
        client.call("text", "Canvas.SetLine", &(1i32, "x")).await.unwrap_err(),
        "InvalidArgs: the arguments have the signature \"is\", not \"us\"; call it as SetLine(u row, s text)"
    );
}

#[test]
fn setting_a_property_names_the_method_to_call() {
    let rig = Rig::new(TEXT);
    for (property, expected) in [
        ("Power", "Power is read-only; call SetPower(b on)"),
        ("State", "State is read-only; "),
        ("Colour", "there is no property \"Colour\"; "),
    ] {
        let object = ["io.lcdbus1", &path_of("text"), "io.lcdbus1.Panel"];
        let mut busctl = rig.command("busctl");
        let said = busctl.arg("set-property").args(object).args([property, "b", "no"]).output();
        let said = text_of(&said.unwrap().stderr);
        assert!(said.contains(expected), "{said}");
    }
    assert_eq!(rig.status("text")["power"], true);
}

#[tokio::test]
async fn properties_signal_their_changes() {
    let rig = Rig::new(TEXT);
    let mut changes = rig.connect().await.signals("PropertiesChanged").await;
    for (command, property, value) in [
        ("backlight text 40", "Backlight", OwnedValue::from(40u32)),
        ("power text off", "Power", false.into()),
    ] {
        rig.lcdbus(command);
        let signal = changes.next().await.unwrap().unwrap();
        let (interface, changed, _): (
            String,
            std::collections::HashMap<String, OwnedValue>,
            Vec<String>,
        ) = signal.body().deserialize().unwrap();
        assert_eq!((interface.as_str(), &changed[property]), ("io.lcdbus1.Panel", &value));
    }
}

#[tokio::test]
async fn a_clients_calls_apply_in_order_even_behind_a_slow_image() {
    let rig = Rig::new(DOTS);
    rig.lcdbus("text dots 499");
    let (expected, client) = (rig.dots("dots"), rig.connect().await);
    let photo = [b"P4\n4000 3000\n".as_slice(), &vec![0x55; 500 * 3000]].concat();
    client
        .0
        .send(&Client::message("dots", "Canvas.SetImage", &(photo, Options::new())))
        .await
        .unwrap();
    for count in 0..500 {
        client
            .0
            .send(&Client::message("dots", "Canvas.SetText", &count.to_string()))
            .await
            .unwrap();
    }
    client.call("dots", "Panel.Sync", &()).await.unwrap();
    assert_eq!(rig.replayed("dots", "pbm"), expected);
}

#[tokio::test]
async fn a_flood_of_frames_is_coalesced_and_its_last_one_shows() {
    let rig = Rig::new(
        "[panel.slow]\ncontroller = 'st7920'\nbus = 'serial'\npins = { clock = 1, data = 2 }",
    );
    let (client, mut random, mut dots) =
        (rig.connect().await, fastrand::Rng::with_seed(1), vec![0u8; 1024]);
    for _ in 0..1000 {
        random.fill(&mut dots);
        client.call("slow", "Canvas.SetPixels", &(0u32, 0u32, 128u32, 64u32, &dots)).await.unwrap();
    }
    client.call("slow", "Panel.Sync", &()).await.unwrap();
    assert!(rig.dots("slow").ends_with(&dots));
    assert!(rig.status("slow")["frames"].as_u64().unwrap() < 1000);
}
