//! Reads a file once for all the sources that name it.

use std::path::PathBuf;

use base::encoding::decode;
use base::{Nanos, SECOND, limits};
use content::pages::{NoValue, Outcome, Reading, Recipe, Source, clean_lines};

use super::file_content::{self, FileContent};
use super::provider::Outcomes;

/// A file that is being rewritten is empty or half written for a moment. `curl > file` leaves it
/// so for as long as the server takes.
const REWRITE_TIME: Nanos = 5 * SECOND;
/// How much of a file `{file:PATH}` looks at.
const LONGEST_LINE: usize = 4096;

pub struct FileReader {
    path: PathBuf,
    sources: Vec<Source>,
    /// The outcomes of the last read that found the file whole.
    last_whole: Vec<Outcome>,
    unfinished_since: Option<Nanos>,
    has_guessed_encoding: bool,
}

impl FileReader {
    pub fn new(path: PathBuf, sources: Vec<Source>) -> Self {
        Self {
            path,
            sources,
            last_whole: Vec::new(),
            unfinished_since: None,
            has_guessed_encoding: false,
        }
    }

    fn decode(&mut self, bytes: &[u8]) -> String {
        let decoded = decode(bytes);
        if let Some(warning) = decoded.warning()
            && !std::mem::replace(&mut self.has_guessed_encoding, true)
        {
            log::warn!("{} {warning}", self.path.display());
        }
        decoded.text
    }

    fn first_line(&mut self, bytes: &[u8]) -> String {
        let is_long = bytes.len() > LONGEST_LINE;
        // A cut in the middle of a character must not make the text look like another encoding.
        let end = bytes.iter().take(LONGEST_LINE).rposition(|byte| byte & 0xc0 != 0x80);
        let text = self.decode(if is_long { &bytes[..end.unwrap_or(0)] } else { bytes });
        let is_cut = is_long && !text.contains(['\n', '\r', '\0']);
        clean_lines(&text).next().unwrap_or_default() + if is_cut { "…" } else { "" }
    }

    fn outcomes(
        &mut self,
        FileContent { start, tail, age }: &FileContent,
        now: Nanos,
    ) -> Vec<Outcome> {
        let mut read = Reading::new("", now);
        read.age = *age;
        let (mut whole_text, mut outcomes) = (None, Vec::new());
        for source in self.sources.clone() {
            let outcome = match (source.recipe(), tail, limits::SOURCE_BYTES.check(start.len())) {
                (None, ..) => Ok(read.with_text(self.first_line(start))),
                (Some(recipe), Some(tail), _) if recipe.reads_the_end() => {
                    recipe.apply(tail, &read)
                }
                (Some(_), _, Err(error)) => Err(NoValue::Failed(error.to_string())),
                (Some(recipe), _, Ok(())) => {
                    recipe.apply(whole_text.get_or_insert_with(|| self.decode(start)), &read)
                }
            };
            outcomes.push(outcome.map_err(|cause| cause.within(self.path.display())));
        }
        outcomes
    }

    /// A file may be half written if it is empty, or has lost a value that it had. All of its sources
    /// then keep their values for a while. A field that is there but empty is a value like any other.
    pub fn read(&mut self, now: Nanos) -> Outcomes {
        let has_recipe = self.sources.iter().any(|source| source.recipe().is_some());
        let most = if has_recipe { limits::SOURCE_BYTES.most } else { LONGEST_LINE };
        let needs_tail = self.sources.iter().filter_map(Source::recipe).any(Recipe::reads_the_end);
        let content = file_content::read(&self.path, most, needs_tail)
            .inspect_err(|_| self.last_whole.clear())?;
        let outcomes = self.outcomes(&content, now);
        let is_empty = content.start.iter().all(|byte| *byte == 0);
        let is_lost = |(old, new): (&Outcome, &Outcome)| {
            old.as_ref().is_ok_and(|old| !old.text().is_empty()) && (is_empty || new.is_err())
        };
        let is_unfinished = self.last_whole.iter().zip(&outcomes).any(is_lost);
        if !is_unfinished || now - *self.unfinished_since.get_or_insert(now) >= REWRITE_TIME {
            self.last_whole = outcomes;
            self.unfinished_since = None;
        }
        Ok(self.last_whole.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Configuration;

    /// What the placeholders of `text` show after each content has been written, at its second.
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
        let sources = configuration.panels[0].settings.pages[0].sources().cloned().collect();
        let mut reader = FileReader::new(path.clone(), sources);
        let read = |(second, content): &(u64, &str)| {
            std::fs::write(&path, content).unwrap();
            let outcomes = reader.read(second * SECOND).unwrap();
            let shown = outcomes.iter().map(|outcome| outcome.as_ref().map_or("-", Reading::shown));
            shown.collect::<Vec<_>>().join("/")
        };
        contents.iter().map(read).collect()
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
        assert!(
            FileReader::new(pipe, Vec::new()).read(0).unwrap_err().contains("not a regular file")
        );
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
        let shown = follow("{source:artist} {source:title}", &contents);
        assert_eq!(shown, ["A/1", "/2", "/2", "C/3", "C/3", "-/4", "-/5"]);
    }
}
