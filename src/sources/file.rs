//! Reads a file's text, once for all the sources that name it.

use std::path::PathBuf;
use std::time::SystemTime;

use base::encoding::decode;
use base::{Nanos, limits};
use content::picture::is_binary_picture;
use content::reading::Reading;
use content::value::Value;

use super::file_content::{self, FileContent, FileVersion};

pub struct FileReader {
    path: PathBuf,
    /// What the last read gave. A file that has not changed is not decoded or parsed again.
    last: Option<(FileContent, Value)>,
    /// The time that the file last had, and when that was first seen.
    written: Option<(SystemTime, Nanos)>,
    has_guessed_encoding: bool,
}

impl FileReader {
    pub fn new(path: PathBuf) -> Self {
        Self { path, last: None, written: None, has_guessed_encoding: false }
    }

    fn decode(&mut self, FileContent { start, tail }: &FileContent) -> Value {
        if tail.is_none() && is_binary_picture(start) {
            return Value::picture(start.clone());
        }
        let decoded = decode(start);
        if let Some(warning) = decoded.guess.warning()
            && !std::mem::replace(&mut self.has_guessed_encoding, true)
        {
            log::warn!("{} {warning}", self.path.display());
        }
        Value::document(decoded.text, tail.as_ref().map(|tail| decode(tail).text))
    }

    /// A file's time may be in the future, as it is on a Pi whose clock has not been set. It is at least
    /// as old as the first sight of that time.
    fn age(&mut self, written: SystemTime, now: Nanos) -> Nanos {
        self.written.take_if(|(known, _)| *known != written);
        let (_, first_seen) = *self.written.get_or_insert((written, now));
        let by_its_time = written.elapsed().map_or(0, |age| age.as_nanos() as Nanos);
        by_its_time.max(now - first_seen)
    }

    pub fn read(&mut self, now: Nanos) -> Result<Reading, String> {
        let (content, written) = file_content::read(&self.path, limits::SOURCE_BYTES.most)?;
        let value = match self.last.take() {
            Some((last, value)) if last == content => value,
            _ => self.decode(&content),
        };
        self.last = Some((content, value.clone()));
        let age = written.map_or(0, |written| self.age(written, now));
        Ok(Reading { age, ..Reading::of(value, now) })
    }
}

/// Reads the file of an `image` row, which may be far larger than a source's.
pub struct PictureReader {
    path: PathBuf,
    last: Option<(FileVersion, Value)>,
}

impl PictureReader {
    pub fn new(path: PathBuf) -> Self {
        Self { path, last: None }
    }

    pub fn read(&mut self, now: Nanos) -> Result<Reading, String> {
        let version = file_content::version(&self.path)?;
        let value = match self.last.take() {
            Some((last, value)) if last == version => value,
            _ => {
                limits::IMAGE_BYTES
                    .check(version.length as usize)
                    .map_err(|error| error.to_string())?;
                Value::picture(file_content::read(&self.path, limits::IMAGE_BYTES.most)?.0.start)
            }
        };
        self.last = Some((version, value.clone()));
        Ok(Reading::of(value, now))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use base::SECOND;
    use content::reading::{Input, Readings, Source, Update};

    use super::*;
    use crate::config::Configuration;

    /// What `text` shows after each content has been written, at its second.
    fn follow(text: &str, contents: &[(u64, &str)]) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("song");
        let source = |key| format!("[source.{key}]\nfile = 'PATH'\nkey = '{key}'\n");
        let keys = format!(
            "[panel.p]\nboard = 'pcf8574'\n[page.a]\ntext = '{text}'\n{}{}",
            source("artist"),
            source("title")
        );
        let configuration =
            Configuration::parse("t", keys.replace("PATH", path.to_str().unwrap())).unwrap();
        let page = &configuration.panels[0].settings.pages[0];
        let file =
            page.sources().find(|source| matches!(source, Source::Input(Input::File { .. })));
        let (mut reader, mut readings) = (FileReader::new(path.clone()), Readings::default());
        readings.follow(&page.used_sources(), |_| Err(content::value::NoValue::WAITING), 0);
        let read = |(second, content): &(u64, &str)| {
            std::fs::write(&path, content).unwrap();
            let outcome = Ok(reader.read(second * SECOND).unwrap());
            let update = Update { source: file.unwrap().clone(), outcome, adds_point: true };
            readings.store(vec![update], second * SECOND);
            let widget = page.widgets[0].evaluate(&mut content::page::Context::new(&readings));
            let content::view::Shape::Text { text, .. } = widget.unwrap().shape else {
                panic!("no text")
            };
            text
        };
        contents.iter().map(read).collect()
    }

    #[test]
    fn a_file_whose_time_is_in_the_future_grows_old() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_modified(SystemTime::now() + Duration::from_secs(86_400)).unwrap();
        let mut reader = FileReader::new(file.path().into());
        let ages = [5, 65].map(|second| reader.read(second * SECOND).unwrap().age / SECOND);
        assert_eq!(ages, [0, 60]);
    }

    #[test]
    fn a_file_gives_its_first_line() {
        let long = "a".repeat(5000);
        let contents = [
            "\u{feff}open\r\nsince noon\r\n",
            "open\0",
            "open\rsince noon",
            "open \0\0\0\0\0\0\0\0\0\0\0",
            &long,
        ];
        let shown = follow("{file:PATH}", &contents.map(|content| (0, content)));
        assert_eq!(shown[..4], ["open"; 4]);
        assert!(shown[4].ends_with("a…"));
    }

    #[test]
    fn a_pipe_is_never_opened() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        nix::unistd::mkfifo(&pipe, nix::sys::stat::Mode::S_IRWXU).unwrap();
        assert!(FileReader::new(pipe).read(0).unwrap_err().contains("not a regular file"));
    }

    #[test]
    fn a_file_that_is_briefly_empty_keeps_its_value() {
        let contents =
            [(0, "ok"), (1, ""), (5, ""), (6, "ok"), (7, ""), (12, ""), (13, "bad"), (14, "\n")];
        assert_eq!(follow("{file:PATH}", &contents), ["ok", "ok", "ok", "ok", "ok", "", "bad", ""]);
    }

    #[test]
    fn the_fields_of_one_file_change_together() {
        let contents = [
            (0, "artist=A\ntitle=1\n"),
            (1, "artist=\ntitle=2\n"),
            (2, "artist=C\nti"),
            (3, "artist=C\ntitle=3\n"),
            (4, "title=4\n"),
            (9, "title=4\n"),
            (10, "title=5\n"),
        ];
        let shown = follow("{source:artist}/{source:title}", &contents);
        assert_eq!(shown, ["A/1", "/2", "/2", "C/3", "C/3", "-/4", "-/5"]);
    }
}
