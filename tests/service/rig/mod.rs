//! The real programs on a private bus.

mod client;
mod introspection;

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value as Json;

pub use client::*;
pub use introspection::*;

pub const LCDBUS: &str = env!("CARGO_BIN_EXE_lcdbus");
pub const LCDBUSD: &str = env!("CARGO_BIN_EXE_lcdbusd");

pub const ROOT: &str = "/io/lcdbus1";

pub const ADDRESS_SPACE: (&str, &str) = ("as", "VmSize");
pub const DATA: (&str, &str) = ("data", "VmData");

pub const TEXT: &str = "[panel.text]\ncontroller = 'hd44780'\nsize = '16x2'\npins = { data = [22, 23, 24, 25], rs = 4, e = 17 }\nbacklight = { pin = 18 }\n";
pub const DOTS: &str =
    "[panel.dots]\ncontroller = 'st7567'\npins = { clock = 11, data = 10, rs = 5, cs = 8 }\n";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Without the unit's allocator settings, the daemon's memory depends on when its threads end.
fn environment_of_unit() -> impl Iterator<Item = (&'static str, &'static str)> {
    let unit = include_str!("../../../systemd/lcdbus.service");
    unit.lines()
        .filter_map(|line| line.strip_prefix("Environment=")?.split_once('='))
        .filter(|(name, _)| *name == "GLIBC_TUNABLES")
}

pub fn all_five() -> String {
    std::fs::read_to_string(project("config/all-five.toml"))
        .unwrap()
        .replace("status_page = true", "")
}

/// The deadline only ends a test that would otherwise hang.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn text_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}: {}{}",
        text_of(&output.stdout),
        text_of(&output.stderr)
    );
    text_of(&output.stdout)
}

/// The parent of a process that has not ended.
pub fn parent_of(id: &str) -> Option<String> {
    let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let mut fields = stat.rsplit(')').next()?.split_whitespace();
    (fields.next()? != "Z").then(|| fields.next().unwrap().into())
}

/// A child that does not outlive its test.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Rig {
    pub daemon: Option<Process>,
    pub bus: Process,
    pub folder: tempfile::TempDir,
}

impl Rig {
    /// A bus and a configuration, with no daemon yet.
    pub fn idle(config: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let socket = folder.path().join("bus");
        let policy = r#"<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>"#;
        let room = r#"<limit name="max_replies_per_connection">50000</limit>"#;
        std::fs::write(
            folder.path().join("bus.conf"),
            format!(
                "<busconfig><listen>unix:path={}</listen>{policy}{room}</busconfig>",
                socket.display()
            ),
        )
        .unwrap();
        let mut command = Command::new("dbus-daemon");
        command
            .args(["--nofork", "--print-address", "--config-file", "bus.conf"])
            .current_dir(&folder)
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut bus = Process(command.spawn().unwrap());
        BufReader::new(bus.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let rig = Self { daemon: None, bus, folder };
        ["state", "run", "conf.d"]
            .iter()
            .for_each(|name| std::fs::create_dir(rig.path(name)).unwrap());
        rig.write("lcdbus.toml", config);
        rig
    }

    pub fn new(config: &str) -> Self {
        let mut rig = Self::idle(config);
        rig.start(&[]);
        rig
    }

    /// For glass whose frames would make a trace too large.
    pub fn untraced(config: &str) -> Self {
        let mut rig = Self::idle(config);
        rig.launch(&["--simulate"], &[]);
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn log(&self) -> String {
        text_of(&self.read("log"))
    }

    /// A number from the daemon's /proc/PID/status.
    pub fn process_status(&self, key: &str) -> u32 {
        let status = std::fs::read_to_string(format!(
            "/proc/{}/status",
            self.daemon.as_ref().unwrap().0.id()
        ))
        .unwrap();
        let line =
            status.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':')).unwrap();
        line.trim().trim_end_matches(" kB").parse().unwrap()
    }

    /// Stops the daemon until `resume`, so that what is sent meanwhile waits for it in a known order.
    pub fn pause(&self) {
        let daemon = self.daemon.as_ref().unwrap();
        daemon.signal(Signal::SIGSTOP);
        let state = format!("/proc/{}/stat", daemon.0.id());
        eventually(|| std::fs::read_to_string(&state).unwrap().contains(") T "));
    }

    pub fn resume(&self) {
        self.daemon.as_ref().unwrap().signal(Signal::SIGCONT);
    }

    /// Leaves the daemon this much more memory than it has now. `resource` is a flag of prlimit, and
    /// `used` its figure in /proc/PID/status.
    pub fn limit_memory(&self, (resource, used): (&str, &str), more_mib: u32) {
        let limit = u64::from(self.process_status(used) + (more_mib << 10)) << 10;
        let id = self.daemon.as_ref().unwrap().0.id().to_string();
        succeed(self.command("prlimit").args([&format!("--{resource}={limit}:"), "--pid", &id]));
    }

    fn address(&self) -> String {
        format!("unix:path={}", self.path("bus").display())
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.folder)
            .env("DBUS_SYSTEM_BUS_ADDRESS", self.address())
            .stdin(Stdio::null());
        command
            .env("STATE_DIRECTORY", self.path("state"))
            .env("RUNTIME_DIRECTORY", self.path("run"))
            .env_remove("NOTIFY_SOCKET");
        command
    }

    pub fn launch(&mut self, arguments: &[&str], environment: &[(&str, &str)]) {
        let mut command = self.command(LCDBUSD);
        command.envs(environment_of_unit());
        command.args(["--config", "lcdbus.toml"]).args(arguments).envs(environment.iter().copied());
        self.daemon = Some(Process(
            command.stderr(std::fs::File::create(self.path("log")).unwrap()).spawn().unwrap(),
        ));
        eventually(|| {
            assert!(
                self.daemon.as_mut().unwrap().0.try_wait().unwrap().is_none(),
                "{}",
                self.log()
            );
            self.log().contains("serving io.lcdbus1")
        });
    }

    pub fn start(&mut self, environment: &[(&str, &str)]) {
        self.launch(&["--simulate", "--trace", "trace"], environment);
    }

    /// Gives the daemon's exit status.
    pub fn stop(&mut self, signal: Signal) -> Option<i32> {
        let mut daemon = self.daemon.take().unwrap();
        daemon.signal(signal);
        daemon.0.wait().unwrap().code()
    }

    /// A stop that empties the runtime folder, and a start.
    pub fn reboot(&mut self, signal: Signal) {
        self.stop(signal);
        for entry in std::fs::read_dir(self.path("run")).unwrap() {
            std::fs::remove_file(entry.unwrap().path()).unwrap();
        }
        self.start(&[]);
    }

    pub fn restart(&mut self, signal: Signal) {
        self.stop(signal);
        self.start(&[]);
    }

    /// The exit status of `lcdbus health`, and its line.
    pub fn health(&self) -> (i32, String) {
        let output = self.feed("health", b"");
        (output.status.code().unwrap(), text_of(&output.stdout))
    }

    /// Runs `lcdbus`. The words are separated by spaces, or by `|` if there is one.
    pub fn feed(&self, words: &str, input: &[u8]) -> Output {
        let mut command = self.command(LCDBUS);
        command.args(words.split(if words.contains('|') { '|' } else { ' ' }));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A command that refuses its input may stop reading it.
        let _ = child.stdin.take().unwrap().write_all(input);
        child.wait_with_output().unwrap()
    }

    #[track_caller]
    pub fn lcdbus(&self, words: &str) -> String {
        let output = self.feed(words, b"");
        assert!(output.status.success(), "{words}: {}", text_of(&output.stderr));
        text_of(&output.stdout)
    }

    /// Gives the exit status and what a failing command says.
    #[track_caller]
    pub fn refused(&self, words: &str) -> (i32, String) {
        let output = self.feed(words, b"");
        assert!(!output.status.success(), "{words} should fail");
        (output.status.code().unwrap(), text_of(&output.stderr))
    }

    pub fn status(&self, panel: &str) -> Json {
        serde_json::from_str(&self.lcdbus(&format!("status {panel} --json"))).unwrap()
    }

    /// The rows of the glass, trimmed and joined by `|`.
    pub fn reads(&self, panel: &str) -> String {
        rows(&self.lcdbus(&format!("snapshot {panel} -")))
    }

    /// Waits until the glass has this text. Rows are joined by a space.
    #[track_caller]
    pub fn shows(&self, panel: &str, text: &str) {
        eventually(|| self.reads(panel).replace('|', " ").contains(text));
    }

    #[track_caller]
    pub fn warns(&self, panel: &str, text: &str) {
        eventually(|| self.status(panel)["warnings"].to_string().contains(text));
    }

    #[track_caller]
    pub fn reload_with(&self, config: &str) {
        self.write("lcdbus.toml", config);
        self.lcdbus("reload");
    }

    /// The ids of the daemon's children.
    pub fn helpers(&self) -> Vec<String> {
        let daemon = self.daemon.as_ref().unwrap().0.id().to_string();
        let ids = std::fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        ids.filter(|id| parent_of(id).as_ref() == Some(&daemon)).collect()
    }

    pub fn signal_helpers(&self, signal: Signal) {
        for id in self.helpers() {
            kill(Pid::from_raw(id.parse().unwrap()), signal).unwrap();
        }
    }

    pub fn dots(&self, panel: &str) -> Vec<u8> {
        self.lcdbus(&format!("snapshot {panel} glass.pbm"));
        self.read("glass.pbm")
    }

    /// The glass according to the daemon's trace, which must break no rule.
    #[track_caller]
    pub fn replayed(&self, panel: &str, ending: &str) -> Vec<u8> {
        self.lcdbus(&format!("replay lcdbus.toml {panel} trace/{panel}.vcd -o replayed.{ending}"));
        self.read(&format!("replayed.{ending}"))
    }

    #[track_caller]
    pub fn busctl(&self, panel: &str, interface: &str, arguments: &[&str]) -> String {
        let (path, interface) = (path_of(panel), format!("io.lcdbus1.{interface}"));
        succeed(
            self.command("busctl")
                .args(["call", "--", "io.lcdbus1", &path, &interface])
                .args(arguments),
        )
    }

    pub fn introspect(&self, path: &str) -> String {
        succeed(self.command("busctl").args(["introspect", "--xml-interface", "io.lcdbus1", path]))
    }

    pub async fn connect(&self) -> Client {
        Client(
            zbus::connection::Builder::address(self.address().as_str())
                .unwrap()
                .build()
                .await
                .unwrap(),
        )
    }
}

pub fn rows(text: &str) -> String {
    text.lines().map(str::trim_end).collect::<Vec<_>>().join("|").trim_end_matches('|').into()
}
