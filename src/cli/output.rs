//! What a command prints, and how it ends.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use base::options::ConfigErrors;
use base::{RequestError, printable};
use content::paint::snapshot::Format;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    /// Empty when there is nothing more to say.
    pub message: String,
}

impl Failure {
    /// The exit status for a request that makes no sense, or whose input cannot be read. clap uses
    /// the same.
    pub const USAGE: u8 = 2;

    pub fn silent(status: u8) -> Self {
        Self { status, message: String::new() }
    }

    pub fn with_status(self, status: u8) -> Self {
        Self { status, ..self }
    }

    pub fn finish(program: &str, outcome: Outcome) -> ExitCode {
        let Err(failure) = outcome else { return ExitCode::SUCCESS };
        failure.message.lines().for_each(|line| print_error(format_args!("{program}: {line}")));
        ExitCode::from(failure.status)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { status: 1, message }
    }
}

impl From<RequestError> for Failure {
    fn from(error: RequestError) -> Self {
        error.to_string().into()
    }
}

impl From<ConfigErrors> for Failure {
    fn from(errors: ConfigErrors) -> Self {
        errors.to_string().into()
    }
}

/// Writes output for a command that would go on for ever. If the reader has gone, as `head` does,
/// the command ends quietly.
pub fn stream(bytes: &[u8]) -> Outcome {
    let mut out = std::io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        std::io::ErrorKind::BrokenPipe => Failure::silent(0),
        _ => format!("cannot write the output: {error}").into(),
    })
}

/// Writes output. If the reader has gone, the command still finishes, with the same exit status.
pub fn emit(bytes: &[u8]) -> Outcome {
    match stream(bytes) {
        Err(Failure { status: 0, .. }) => Ok(()),
        written => written,
    }
}

pub fn print_line(line: impl Display) -> Outcome {
    emit(format!("{line}\n").as_bytes())
}

/// One line on standard error.
pub fn print_error(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string()));
}

/// Rows of cells in aligned columns.
pub fn table(rows: &[Vec<String>]) -> Outcome {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    for row in rows {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("{:1$}  ", printable(cell), width(column)));
        print_line(cells.collect::<String>().trim_end())?;
    }
    Ok(())
}

/// The format that a file's ending asks for, and its name on the bus. `-` is text on standard output.
pub fn format_of(file: &Path) -> Outcome<(Format, String)> {
    let ending = if file == Path::new("-") {
        "txt".into()
    } else {
        file.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    };
    let format = Format::named(&ending).map_err(|_| {
        Failure::from(format!(
            "{} has no known ending; use .png, .pbm, .ppm or .txt",
            file.display()
        ))
    });
    Ok((format.map_err(|failure| failure.with_status(Failure::USAGE))?, ending))
}

pub fn save(file: &Path, bytes: &[u8]) -> Outcome {
    if file == Path::new("-") {
        return emit(bytes);
    }
    Ok(std::fs::write(file, bytes).map_err(|error| {
        format!("cannot write {}: {error}; choose another path", file.display())
    })?)
}
