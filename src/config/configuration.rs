//! Reads the configuration files, and puts them through every check.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use base::limits::{self, Limit};
use base::options::{ConfigErrors, Diagnostic, Diagnostics, Location, Node, Parsed};
use base::show_nanos;
use content::font::Fonts;
use content::pages::{PageWidget, Source};
use content::render::memory_to_decode;
use content::scene::{check_panel, dash_for};
use content::widget::Shape;
use device::chips::profile_waits;
use device::hardware::Profile;

use super::conflicts;
use super::describe::describe;
use super::{Lcdproc, Panel};
use crate::host::Reservation;
use crate::host::disks::Disks;

/// A configuration that has passed every check.
pub struct Configuration {
    pub panels: Vec<Panel>,
    pub lcdproc: Option<Lcdproc>,
    pub fonts: Fonts,
    pub warnings: Vec<Diagnostic>,
    /// Why conf.d was left out, if it is there but could not be listed.
    pub unlisted: Option<Diagnostic>,
}

fn read_up_to(file: io::Result<File>, limit: &Limit) -> Parsed<Vec<u8>> {
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(limit.most as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read: {error}; check the path and its permissions"))?;
    limit.check(bytes.len()).map_err(|error| format!("is too large: {error}"))?;
    Ok(bytes)
}

/// Reads a file that the user named, which may be a pipe. The error completes a sentence that
/// begins with the file's name.
pub fn read_limited(path: &Path, limit: &Limit) -> Parsed<Vec<u8>> {
    read_up_to(File::open(path), limit)
}

/// Like `read_limited`, but it never waits for a writer.
fn read_stored(path: &Path, limit: &Limit) -> Parsed<Vec<u8>> {
    if path.metadata().is_ok_and(|file| file.file_type().is_fifo()) {
        return Err("is a pipe; put a regular file there".into());
    }
    read_up_to(File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path), limit)
}

fn read_image(path: &Path) -> Parsed<Vec<u8>> {
    read_stored(path, &limits::IMAGE_BYTES)
}

/// Reserves the memory for decoding the largest of a panel's pictures. A picture for which there is
/// not enough is left out with a warning, since the configuration is not at fault.
fn reserve_for_pictures(panel: &mut Panel, diagnostics: &Diagnostics) -> Option<Reservation> {
    let mut largest = 0;
    for page in &mut panel.settings.pages {
        for PageWidget { widget, location, .. } in &mut page.widgets {
            let Shape::Image { data, style } = &widget.shape else { continue };
            // A damaged file is reported when it is decoded.
            let memory = memory_to_decode(data, style).unwrap_or(0);
            match Reservation::for_image(memory, 0) {
                Ok(_) => largest = largest.max(memory),
                Err(cause) => {
                    let problem = format!(
                        "a dash shows in place of a picture: {cause}; scale it down, or free some memory and reload"
                    );
                    diagnostics.warning(location, format!("page {}: {problem}", page.name));
                    page.left_out.push(problem);
                    *widget = dash_for(widget);
                }
            }
        }
    }
    Reservation::for_image(largest, 0).ok()
}

fn location_of(path: &Path) -> Location {
    Location { file: Some(path.display().to_string().into()), ..Location::default() }
}

/// The `*.toml` files in a folder, in the order of their names.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    if folder.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(Vec::new());
    }
    let mut files =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.ends_with(".toml") && !name.starts_with('.')
    });
    files.sort();
    Ok(files)
}

fn short_waits(panel: &Panel) -> impl Iterator<Item = Diagnostic> {
    let (nominal, used) =
        (profile_waits(&panel.module, Profile::Datasheet), device::chips::waits(&panel.module));
    nominal.into_iter().filter(move |(wait, span)| used[*wait] < *span).map(|(wait, span)| {
        Diagnostic {
            location: panel.location.clone(),
            message: format!(
                "the wait \"{}\" is shorter than the datasheet's {}; the panel may garble",
                wait.name(),
                show_nanos(span)
            ),
        }
    })
}

/// Says whose figure `{disk:PATH}` gives, wherever PATH is a plain folder.
fn disk_warnings(panels: &[Panel]) -> Vec<Diagnostic> {
    let (disks, mut warnings) = (std::cell::LazyCell::new(Disks::read), Vec::new());
    for page in panels.iter().flat_map(|panel| &panel.settings.pages) {
        for source in page.sources() {
            if let Source::Disk(path) = source
                && let Some(message) = disks.remark(path)
            {
                let warning = Diagnostic { location: page.location.clone(), message };
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
    }
    warnings
}

impl Configuration {
    fn check(files: &[Node], diagnostics: Diagnostics) -> Result<Self, ConfigErrors> {
        let read_font = |path: &Path| read_stored(path, &limits::FONT_BYTES);
        let (mut panels, lcdproc, fonts) = describe(files, read_image, read_font, &diagnostics);
        for panel in &mut panels {
            let _reservation = reserve_for_pictures(panel, &diagnostics);
            check_panel(&mut panel.settings, &diagnostics);
        }
        Ok(Self { warnings: diagnostics.finish()?, panels, lcdproc, fonts, unlisted: None })
    }

    /// Checks a text that is built into the program.
    pub fn parse(name: &str, text: impl AsRef<[u8]>) -> Result<Self, ConfigErrors> {
        let diagnostics = Diagnostics::default();
        Self::check(&[base::options::parse(name, text.as_ref(), &diagnostics)], diagnostics)
    }

    /// Reads a file and the conf.d beside it, with warnings about how they fit this machine.
    pub fn load(main: &Path) -> Result<Self, ConfigErrors> {
        Self::load_with(main, None)
    }

    /// Like `load`, as if one more file were there, with this path and text.
    pub fn load_with(main: &Path, planned: Option<(&Path, &str)>) -> Result<Self, ConfigErrors> {
        let (diagnostics, folder, mut unlisted) =
            (Diagnostics::default(), main.with_file_name("conf.d"), None);
        let extras = list(&folder).unwrap_or_else(|error| {
            let message =
                format!("cannot be listed: {error}; make it a folder that everyone can read");
            match error.kind() {
                ErrorKind::PermissionDenied => diagnostics.error(&location_of(&folder), message),
                _ => unlisted = Some(Diagnostic { location: location_of(&folder), message }),
            }
            Vec::new()
        });
        let parse = |(path, bytes): (&Path, Parsed<Vec<u8>>)| {
            let bytes =
                bytes.map_err(|problem| diagnostics.error(&location_of(path), problem)).ok()?;
            Some(base::options::parse(&path.display().to_string(), &bytes, &diagnostics))
        };
        let extras =
            extras.iter().map(|path| (path.as_path(), read_stored(path, &limits::CONFIG_BYTES)));
        let planned = planned.map(|(path, text)| (path, Ok(text.into())));
        let first = (main, read_limited(main, &limits::CONFIG_BYTES));
        let files: Vec<Node> =
            std::iter::once(first).chain(extras).chain(planned).filter_map(parse).collect();

        let Self { panels, lcdproc, fonts, mut warnings, .. } = Self::check(&files, diagnostics)?;
        warnings.extend(unlisted.clone());
        warnings.extend(conflicts::find(&panels, Path::new("/")));
        warnings.extend(disk_warnings(&panels));
        warnings.extend(panels.iter().flat_map(short_waits));
        Ok(Self { panels, lcdproc, fonts, warnings, unlisted })
    }
}
