//! Plays the dialogues in tests/lcdproc, whose README gives their form.

use std::collections::{HashMap, VecDeque};
use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::lcdproc::{CELLS, serving};
use crate::rig::*;

struct Connection {
    stream: TcpStream,
    partial: String,
    /// Replies, news of screens, and keys and menu events.
    queues: [VecDeque<String>; 3],
    is_closed: bool,
}

fn queue_of(line: &str) -> usize {
    match line.split(' ').next().unwrap() {
        "listen" | "ignore" => 1,
        "key" | "menuevent" => 2,
        _ => 0,
    }
}

impl Connection {
    fn open(address: &str) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_nonblocking(true).unwrap();
        Self { stream, partial: String::new(), queues: Default::default(), is_closed: false }
    }

    fn collect(&mut self) -> &mut [VecDeque<String>; 3] {
        let mut bytes = Vec::new();
        self.is_closed = !self
            .stream
            .read_to_end(&mut bytes)
            .is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
        for c in bytes.into_iter().map(char::from) {
            match c {
                '\n' => self.queues[queue_of(&self.partial)]
                    .push_back(std::mem::take(&mut self.partial)),
                _ => self.partial.push(c),
            }
        }
        &mut self.queues
    }
}

fn looks_like(glass: &str, wanted: &[&str]) -> bool {
    let cells = || {
        glass
            .lines()
            .zip(wanted)
            .flat_map(|(row, wanted)| row.chars().zip(wanted.trim_matches('|').chars()))
    };
    let fits =
        |(cell, wanted)| "░▒".contains(wanted) || cell == wanted || (wanted == '█' && cell != ' ');
    let mut shaded = cells().filter(|pair| pair.1 == '▒').peekable();
    cells().count() == 80
        && cells().all(fits)
        && (shaded.peek().is_none() || shaded.any(|pair| pair.0 != ' '))
}

fn play(name: &str) {
    let (rig, address) = serving(CELLS);
    let script = std::fs::read_to_string(project(&format!("tests/lcdproc/{name}.txt"))).unwrap();
    let lines: Vec<&str> = script.lines().collect();
    let (mut connections, mut current) = (HashMap::<&str, Connection>::new(), "");
    let glass = || rig.lcdbus("snapshot text -");
    let runs = lines.chunk_by(|one, next| {
        ['>', '|'].iter().any(|mark| one.starts_with(*mark) && next.starts_with(*mark))
    });
    for run in runs {
        println!("{}", run.join("\n"));
        let (word, rest) = run[0].split_once(' ').unwrap_or((run[0], ""));
        match (word, connections.get_mut(current)) {
            ("client", _) => {
                current = rest;
                connections.entry(rest).or_insert_with(|| Connection::open(&address));
            }
            (">", Some(own)) => {
                assert_eq!(own.collect()[0], [""; 0]);
                let text: String =
                    run.iter().map(|line| format!("{}\n", line.get(2..).unwrap_or(""))).collect();
                let text = text.replace('␉', "\t").replace('␍', "\r").replace('␠', " ");
                own.stream.write_all(&text.chars().map(|c| c as u8).collect::<Vec<_>>()).unwrap();
            }
            ("<" | "!", Some(own)) => {
                let queue = if word == "<" { 0 } else { queue_of(rest) };
                eventually(|| !own.collect()[queue].is_empty());
                let line = own.queues[queue].pop_front().unwrap();
                assert!(
                    line == rest || rest == "…" || (rest == "huh?" && line.starts_with("huh? ")),
                    "{line}"
                );
            }
            ("press", _) => rig.press("text", &rest.replace("Escape", "back")),
            ("shows", _) => eventually(|| glass().contains(rest)),
            ("quiet", _) => {
                std::thread::sleep(Duration::from_secs_f64(rest.parse().unwrap()));
                connections.values_mut().for_each(|any| {
                    assert_eq!(any.collect(), &mut <[VecDeque<String>; 3]>::default())
                });
            }
            ("closed", Some(own)) => {
                eventually(|| own.collect()[0].is_empty() && own.is_closed);
                connections.remove(current);
            }
            ("hangup", _) => drop(connections.remove(current)),
            ("" | "#" | "mark" | "took", _) => {}
            _ => eventually(|| looks_like(&glass(), run)),
        }
    }
}

macro_rules! dialogues {
    ($($test:ident: $file:literal,)*) => {$(
        #[test]
        fn $test() {
            play($file);
        }
    )*};
}

dialogues! {
    commands: "01-commands",
    tokens: "02-tokens",
    screens: "03-screens",
    priorities: "04-priorities",
    text: "05-text",
    graphics: "06-graphics",
    keys: "07-keys",
    menus: "08-menus",
    the_lcdproc_client: "09-client-lcdproc",
    lcdexec: "10-client-lcdexec",
    kodi: "11-client-kodi",
    pylcddc: "12-client-pylcddc",
}
