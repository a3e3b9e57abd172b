//! Debian's mosquitto on a private port, and a client that writes down every message.

use std::process::{Command, Stdio};

use nix::sys::signal::Signal;
use nix::unistd::{Uid, User};

use crate::rig::*;

pub struct Mosquitto {
    pub port: u16,
    /// It has a listener only if a test's settings give it one.
    pub second_port: u16,
    pub folder: tempfile::TempDir,
    /// The broker and the client that records.
    running: Option<(Process, Process)>,
}

fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

impl Mosquitto {
    pub fn stopped() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { port: free_port(), second_port: free_port(), folder, running: None }
    }

    pub fn new() -> Self {
        let mut broker = Self::stopped();
        broker.start("");
        broker
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.folder).stdin(Stdio::null());
        command
    }

    fn client(&self, program: &str) -> Command {
        let mut command = self.command(program);
        command.args(["-h", "127.0.0.1", "-p", &self.port.to_string()]);
        command
    }

    /// `second_listener` has the settings for `second_port`. The record of messages starts afresh.
    pub fn start(&mut self, second_listener: &str) {
        let user = User::from_uid(Uid::effective()).unwrap().unwrap().name;
        let mut settings = format!(
            "per_listener_settings true\nuser {user}\npersistence true\nlistener {} 127.0.0.1\nallow_anonymous true\n",
            self.port
        );
        if !second_listener.is_empty() {
            settings += &format!("listener {} 127.0.0.1\n{second_listener}\n", self.second_port);
        }
        std::fs::write(self.folder.path().join("conf"), settings).unwrap();
        let file = |name| std::fs::File::create(self.folder.path().join(name)).unwrap();
        let broker =
            self.command("/usr/sbin/mosquitto").args(["-c", "conf"]).stderr(file("log")).spawn();
        let broker = Process(broker.unwrap());
        eventually(|| self.log().contains("running"));
        let recorder = self
            .client("mosquitto_sub")
            .args(["-t", "#", "-F", "%t %x"])
            .stdout(file("heard"))
            .spawn();
        self.running = Some((broker, Process(recorder.unwrap())));
        self.catch_up();
    }

    /// The broker saves its retained messages.
    pub fn stop(&mut self) {
        let (mut broker, _) = self.running.take().unwrap();
        broker.signal(Signal::SIGTERM);
        broker.0.wait().unwrap();
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    fn publish_with(&self, topic: &str, payload: &[u8], flags: &[&str]) {
        std::fs::write(self.folder.path().join("payload"), payload).unwrap();
        let source: &[&str] = if payload.is_empty() { &["-n"] } else { &["-f", "payload"] };
        succeed(
            self.client("mosquitto_pub").args(["-q", "1", "-t", topic]).args(source).args(flags),
        );
    }

    pub fn publish(&self, topic: &str, payload: impl AsRef<[u8]>) {
        self.publish_with(topic, payload.as_ref(), &[]);
    }

    pub fn retain(&self, topic: &str, payload: impl AsRef<[u8]>) {
        self.publish_with(topic, payload.as_ref(), &["-r"]);
    }

    /// Publishes the numbers from 1 to `last`, as fast as it can.
    pub fn flood(&self, topic: &str, last: u32) {
        let script =
            format!("seq {last} | mosquitto_pub -h 127.0.0.1 -p {} -q 1 -l -t {topic}", self.port);
        succeed(self.command("sh").args(["-c", &script]));
    }

    /// Returns once all that the broker had taken has been written down.
    pub fn catch_up(&self) {
        let mark = fastrand::u64(..).to_string();
        eventually(|| {
            self.publish("mark", &mark);
            self.texts("mark").contains(&mark)
        });
    }

    pub fn topics(&self) -> Vec<String> {
        self.record().into_iter().map(|(topic, _)| topic).collect()
    }

    fn record(&self) -> Vec<(String, String)> {
        let record = std::fs::read_to_string(self.folder.path().join("heard")).unwrap();
        let whole_lines = record.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
        whole_lines
            .map(|line| line.rsplit_once(' ').unwrap())
            .map(|(topic, hex)| (topic.into(), hex.into()))
            .collect()
    }

    pub fn payloads(&self, topic: &str) -> Vec<Vec<u8>> {
        let bytes = |hex: String| {
            (0..hex.len())
                .step_by(2)
                .map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap())
                .collect()
        };
        self.record()
            .into_iter()
            .filter(|(own, _)| own == topic)
            .map(|(_, hex)| bytes(hex))
            .collect()
    }

    pub fn texts(&self, topic: &str) -> Vec<String> {
        self.payloads(topic).iter().map(|payload| text_of(payload)).collect()
    }

    /// Waits until the topic's latest message holds `text`.
    #[track_caller]
    pub fn says(&self, topic: &str, text: &str) {
        eventually(|| self.texts(topic).last().is_some_and(|latest| latest.contains(text)));
    }

    /// What a new subscriber would get.
    pub fn retained(&self, topic: &str) -> String {
        let output = self
            .client("mosquitto_sub")
            .args(["-t", topic, "--retained-only", "-W", "1", "-C", "1"])
            .output();
        text_of(&output.unwrap().stdout).trim().into()
    }
}
