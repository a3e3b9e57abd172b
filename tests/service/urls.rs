//! Sources that fetch a URL, and the recipes that have one.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use serde_json::json;

use crate::replies;
use crate::rig::*;
use crate::web_server::{WebServer, reply};

fn configuration(url: &str, keys: &str) -> String {
    format!(
        "{TEXT}[source.web]\nurl = '{url}/data?key=hunter2'\n{keys}\n[page.a]\ntext = '<{{source:web|json(/n)}}{{source:web|json(/m)}}>{{value:v|default()}}'"
    )
}

fn start(url: &str, keys: &str) -> Rig {
    let mut rig = Rig::idle(&configuration(url, keys));
    rig.start(&[("LCDBUS_LOG", "trace")]);
    rig
}

fn number(n: u32) -> Vec<u8> {
    reply(200, "", json!({ "n": n, "m": "!" }).to_string())
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    reply(200, "Content-Encoding: gzip\r\n", encoder.finish().unwrap())
}

#[test]
fn each_bad_reply_gives_one_warning_keeps_the_last_value_and_holds_nothing_up() {
    let server = WebServer::new();
    server.answer(gzipped(br#"{"n": 7, "m": "!"}"#));
    let rig = start(
        &server.url,
        "every_seconds = 1\ntimeout_seconds = 2\nexpire_seconds = 600\nheaders = { X-Key = 'hunter2' }",
    );
    rig.shows("text", "<7!>");
    let is_told = |cause: &str| {
        rig.warns("text", cause);
        rig.lcdbus(&format!("set v {}", cause.len()));
        assert_eq!(rig.reads("text"), format!("<7!>{}", cause.len()));
        let status = rig.status("text");
        assert_eq!(status["warnings"].as_array().unwrap().len(), 1, "{status}");
        assert!(!(status.to_string() + &rig.log()).contains("hunter2"));
    };
    for (answer, cause) in [
        (gzipped(&vec![0; 64 << 20]), "over 1 MiB"),
        (reply(302, "Location: again?key=hunter2\r\n", ""), "redirects more than 5 times"),
        (
            reply(200, "Content-Type: text/html; charset=utf-8\r\n", "<!doctype html>Log in"),
            "is a web page",
        ),
        (reply(404, "", "{\"n\": 1}"), "404 (Not Found)"),
        (reply(304, "", ""), "304"),
        (reply(503, "", ""), "503"),
        (b"SSH-2.0-hunter2\r\n\r\n".into(), "not sound HTTP"),
        (number(1).split_last().unwrap().1.into(), "cannot be reached"),
    ] {
        server.answer(answer);
        is_told(cause);
    }
    server.answer_with(|_, stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        std::iter::repeat(()).try_for_each(|()| stream.write_all(&[b' '; 4096]))
    });
    is_told("over 1 MiB");
    server.answer_with(|_, stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        std::iter::repeat(Duration::from_millis(200))
            .map(std::thread::sleep)
            .try_for_each(|()| stream.write_all(b" "))
    });
    is_told("took over 2 s");
    server.answer(number(8));
    rig.shows("text", "<8!>");
    assert_eq!(rig.status("text")["warnings"], json!([]));
}

#[test]
fn a_value_that_cannot_be_renewed_becomes_a_dash_after_three_periods() {
    let server = WebServer::new();
    server.answer(number(7));
    let rig = start(&server.url, "every_seconds = 1");
    rig.shows("text", "<7!>");
    server.answer(reply(500, "", ""));
    rig.shows("text", "<-->");
}

#[test]
fn a_reply_that_is_not_modified_stays_fresh_even_after_a_failure() {
    let server = WebServer::new();
    let tagged = |head: &str, stream: &mut dyn Write| match head.contains("if-none-match: \"v1\"") {
        true => stream.write_all(&reply(304, "", "")),
        false => stream.write_all(&reply(200, "ETag: \"v1\"\r\n", r#"{"n": 7, "m": "!"}"#)),
    };
    server.answer_with(tagged);
    let rig = start(&server.url, "every_seconds = 1");
    rig.shows("text", "<7!>");
    server.answer(reply(500, "", ""));
    rig.shows("text", "<-->");
    server.answer_with(tagged);
    rig.shows("text", "<7!>");
    assert!(server.requests()[1..].iter().all(|head| head.contains("if-none-match")));
}

#[test]
fn first_failures_are_retried_soon_but_neither_a_page_nor_an_action_fetches_early() {
    let (server, busy) = (WebServer::new(), WebServer::new());
    busy.answer(reply(429, "Retry-After: 3600\r\n", ""));
    let more = format!(
        "every_seconds = 60\n[source.busy]\nurl = '{}'\nevery_seconds = 1\n[page.b]\ntext = 'b{{source:busy}}'\ndwell_seconds = 600\non_key = {{ f1 = 'any', f2 = 'renew' }}\n\
         [action.any]\ncommand = 'true'\nquiet = true\n[action.renew]\nset = {{ v = 'x' }}\nrefresh = ['web', 'busy']",
        busy.url
    );
    let rig = start(&server.url, &more);
    rig.warns("text", "429");
    rig.lcdbus("page text a");
    eventually(|| !server.requests().is_empty());
    server.answer(number(7));
    rig.shows("text", "<7!>");
    server.answer(number(8));
    let visit = |key: &str| {
        rig.lcdbus("page text b");
        rig.press("text", key);
        std::thread::sleep(Duration::from_millis(1500));
        rig.lcdbus("page text a");
    };
    let asked = server.requests().len();
    ["f1", "f1"].into_iter().for_each(visit);
    assert_eq!((rig.reads("text").as_str(), server.requests().len()), ("<7!>", asked));
    visit("f2");
    rig.shows("text", "<8!>x");
    assert_eq!(busy.requests().len(), 1);
}

#[test]
fn headers_follow_a_redirect_only_within_their_origin() {
    let (first, second) = (WebServer::new(), WebServer::new());
    let elsewhere = format!("Location: {}/end\r\n", second.url);
    first.answer_with(move |head, stream| {
        stream.write_all(&reply(
            307,
            if head.starts_with("get /data") { "Location: ./moved\r\n" } else { &elsewhere },
            "",
        ))
    });
    second.answer(number(7));
    let mut rig = Rig::idle(&configuration(
        &first.url,
        "headers = { X-Plain = 'a' }\nheaders_file = 'secrets'",
    ));
    rig.write("secrets", "# Mine\r\nX-Key: hunter2\r\n");
    std::fs::set_permissions(rig.path("secrets"), std::fs::Permissions::from_mode(0o600)).unwrap();
    for command in ["check lcdbus.toml", "preview lcdbus.toml -o -"] {
        rig.lcdbus(command);
    }
    assert!(first.requests().is_empty());
    rig.start(&[]);
    rig.shows("text", "<7!>");
    let has = |head: &String| ["x-plain: a", "x-key: hunter2"].map(|header| head.contains(header));
    assert_eq!(
        Vec::from_iter(first.requests().iter().chain(&second.requests()).map(has)),
        [[true; 2], [true; 2], [false; 2]]
    );
}

#[test]
fn https_needs_a_sound_certificate_and_never_leads_to_http() {
    let mut rig = Rig::idle(TEXT);
    let make = "key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -x509'
        for name in ca other; do openssl req $key -subj /CN=$name -keyout $name.key -out $name.pem; done
        openssl req $key -subj /CN=web -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key \\
            -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    succeed(rig.command("sh").args(["-ec", make]));
    let (server, plain) = (WebServer::with_tls(rig.folder.path()), WebServer::new());
    server.answer(number(7));
    rig.start(&[]);
    for (url, keys, cause) in [
        (server.url.clone(), "ca_file = 'other.pem'", "an authority that is not trusted"),
        (server.url.replace("127.0.0.1", "localhost"), "ca_file = 'ca.pem'", "for another name"),
        (server.url.clone(), "", "an authority that is not trusted"),
        (server.url.clone(), "ca_file = 'key.pem'", "holds no certificate"),
    ] {
        rig.reload_with(&configuration(&url, keys));
        rig.warns("text", cause);
    }
    assert!(server.requests().is_empty());
    rig.reload_with(&configuration(&server.url, "ca_file = 'ca.pem'\nevery_seconds = 1"));
    rig.shows("text", "<7!>");
    server.answer(reply(301, &format!("Location: {}\r\n", plain.url), ""));
    rig.warns("text", "from https to http");
    assert!(plain.requests().is_empty());
}

/// The recipe on a 20x4, with the server in the place of its service.
fn recipe(name: &str, server: &WebServer) -> Rig {
    let text = std::fs::read_to_string(project(&format!("config/{name}.toml"))).unwrap();
    let mut recipe: toml::Table = text.parse().unwrap();
    for url in recipe["source"]
        .as_table_mut()
        .unwrap()
        .iter_mut()
        .filter_map(|(_, source)| source.get_mut("url"))
    {
        *url = format!("{}/{}", server.url, url.as_str().unwrap().splitn(4, '/').last().unwrap())
            .into();
    }
    recipe["panel"]["front"] = toml::toml! { board = "pcf8574" size = "20x4" }.into();
    Rig::new(&recipe.to_string())
}

#[test]
fn the_departures_recipe_lists_what_is_still_to_go_and_says_when_nothing_is() {
    assert!(
        std::fs::read_to_string(project("config/departures.toml")).unwrap().lines().count() <= 15
    );
    let server = WebServer::new();
    server.answer(reply(200, "", replies::departures()));
    let mut rig = recipe("departures", &server);
    eventually(|| {
        rig.reads("front")
            .split('|')
            .nth(1)
            .is_some_and(|row| row.starts_with("U2") && row.ends_with(" 2 min"))
    });
    assert!(!["U8", "S7"].iter().any(|line| rig.reads("front").contains(line)));
    assert_eq!(rig.status("front")["warnings"], json!([]));
    server.answer(reply(200, "", r#"{"departures": []}"#));
    rig.restart(nix::sys::signal::Signal::SIGTERM);
    rig.shows("front", "No departures");
}

#[test]
fn the_weather_recipe_shows_now_and_three_days() {
    let server = WebServer::new();
    server.answer(reply(200, "", replies::weather()));
    let rig = recipe("weather", &server);
    for text in ["4°", "Mon", "Wed", "-6°"] {
        rig.shows("front", text);
    }
    assert_eq!(rig.status("front")["warnings"], json!([]));
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn the_printer_recipe_shows_a_print_and_its_end_by_a_fault() {
    let server = WebServer::new();
    server.answer(reply(200, "", replies::printer("printing", "ready")));
    let rig = recipe("printer", &server);
    for text in ["PRINTING", "bracket.gcode", "42%"] {
        rig.shows("front", text);
    }
    assert_eq!(rig.status("front")["warnings"], json!([]));
    server.answer(reply(200, "", replies::printer("printing", "shutdown")));
    rig.shows("front", "Heater");
}
