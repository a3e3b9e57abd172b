//! `lcdbus preview`: draws a configuration's pages, with no service and no hardware.

use std::collections::HashSet;
use std::path::Path;
use std::time::{Duration, SystemTime};

use base::frame::Glass;
use base::options::fold;
use base::{quoted, suggest};
use content::page::{AlertRules, Page};
use content::paint::snapshot::{self, Format, Tint};
use content::reading::Readings;
use content::scene::{Compositor, PanelSettings};
use device::sim::as_mounted;
use device::worker::preview;

use super::arguments::Preview;
use super::made_up::{read_sources, with_files};
use super::output::{Failure, Outcome, emit, format_of, print_error, save};
use super::terminal::{Display, Terminal, View};
use crate::config::{Configuration, Panel};
use crate::daemon::stop_request;
use crate::host::clock;

/// Soon enough after a save to feel immediate.
const CHECK_EVERY: Duration = Duration::from_millis(250);

struct Picture {
    title: String,
    glass: Glass,
    tint: Tint,
}

/// Shows a page whether or not its condition holds, and says which in the title.
fn draw(
    panel: &Panel,
    page: &Page,
    values: &Readings,
    warnings: &mut Vec<String>,
) -> Option<Picture> {
    let mut compose = |page: Page| {
        let mut compositor =
            Compositor::new(PanelSettings { pages: vec![page], ..panel.settings.clone() }, 0);
        // No effect matters without a service, and the warnings are read below.
        let _ = compositor.advance(values, 0, &clock::second_of_day);
        let target = compositor.compose(0).0;
        warnings.extend_from_slice(compositor.warnings.current());
        (target, compositor.visible().is_some())
    };
    let ((_, applies), (target, _)) = (
        compose(Page { alert: AlertRules { after: 0, ..page.alert.clone() }, ..page.clone() }),
        compose(Page { when: None, alert: AlertRules::default(), ..page.clone() }),
    );
    let glass = as_mounted(preview(&panel.module, &target)?, panel.module.orientation);
    let title = format!(
        "{}: {}{}",
        panel.module.name,
        page.name,
        if applies { "" } else { " (when is false)" }
    );
    Some(Picture {
        title,
        glass,
        tint: Tint::of(panel.module.spec.colors, target.modes.backlight, target.modes.color),
    })
}

fn choose<'a, T>(
    kind: &str,
    all: Vec<T>,
    name_of: impl Fn(&T) -> &'a str,
    wanted: Option<&str>,
) -> Outcome<Vec<T>> {
    let plain = |name: &str| fold(name.trim_end_matches(".0"));
    let names: Vec<&str> = all.iter().map(&name_of).collect();
    let chosen: Vec<T> = all
        .into_iter()
        .filter(|one| wanted.is_none_or(|name| plain(name) == plain(name_of(one))))
        .collect();
    match wanted {
        _ if names.is_empty() => {
            Err(format!("there is no {kind} to draw; add a [{kind}.NAME] table").into())
        }
        Some(name) if chosen.is_empty() => {
            Err(format!("there is no {kind} {}; {}", quoted(name), suggest(name, &names)).into())
        }
        _ => Ok(chosen),
    }
}

/// Also gives the warnings, one to a line.
async fn pictures(options: &Preview) -> Outcome<(Vec<Picture>, String)> {
    let configuration = Configuration::load_any(&options.file, options.with.as_deref())
        .map_err(|errors| errors.to_string())?;
    let values = read_sources(&configuration.panels, &with_files(&options.set)?).await;
    let panels = choose(
        "panel",
        configuration.panels.iter().collect(),
        |panel| &panel.module.name,
        options.panel.as_deref(),
    )?;
    let pages = panels
        .into_iter()
        .flat_map(|panel| panel.settings.pages.iter().map(move |page| (panel, page)));
    let pages = choose("page", pages.collect(), |(_, page)| &page.name, options.page.as_deref())?;
    let mut warnings: Vec<String> =
        configuration.warnings.iter().map(ToString::to_string).collect();
    let pictures = pages
        .into_iter()
        .filter_map(|(panel, page)| draw(panel, page, &values, &mut warnings))
        .collect();
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    Ok((pictures, warnings.iter().map(|warning| format!("warning: {warning}\n")).collect()))
}

/// Several pictures make one sheet as PNG, and follow each other as PBM or text.
fn save_all(file: &Path, pictures: &[Picture]) -> Outcome {
    let format = format_of(file)?.0;
    let encode = |picture: &Picture| {
        Ok((picture.title.clone(), snapshot::encode(&picture.glass, format, picture.tint)?))
    };
    let files = pictures.iter().map(encode).collect::<Outcome<Vec<_>>>()?;
    if format == Format::Png && files.len() > 1 {
        return save(
            file,
            &snapshot::montage(&files.chunks(2).map(Vec::from).collect::<Vec<_>>())?,
        );
    }
    save(file, &files.into_iter().flat_map(|(_, bytes)| bytes).collect::<Vec<u8>>())
}

fn views(pictures: &[Picture]) -> Vec<View> {
    pictures.iter().map(|picture| View::of(&picture.title, &picture.glass, picture.tint)).collect()
}

fn output(options: &Preview, pictures: &[Picture], messages: &str) -> Outcome {
    messages.lines().for_each(print_error);
    match &options.output {
        Some(_) if pictures.is_empty() => Ok(()),
        Some(file) => save_all(file, pictures),
        None => emit(Terminal::find().draw(&views(pictures)).concat().as_bytes()),
    }
}

/// Files are looked up by name each time, since editors save by renaming a new file over the old
/// one.
fn versions(main: &Path) -> Vec<Option<(SystemTime, u64)>> {
    let extras = main.with_file_name("conf.d").read_dir().into_iter().flatten().flatten();
    let version = |path: &Path| {
        path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())))
    };
    extras.map(|entry| version(&entry.path())).chain([version(main)]).collect()
}

pub async fn run(options: &Preview) -> Outcome {
    options.output.as_deref().map(format_of).transpose()?;
    if !options.watch {
        let (pictures, warnings) = pictures(options).await?;
        return output(options, &pictures, &warnings);
    }
    let (stop_request, mut drawn) = (stop_request()?, Vec::new());
    let mut display = options.output.is_none().then(Display::open).transpose()?;
    let redraw = async {
        loop {
            let current = versions(&options.file);
            if std::mem::replace(&mut drawn, current.clone()) != current {
                // An error shows in place of the pictures, until the next save.
                let (pictures, messages) = pictures(options)
                    .await
                    .unwrap_or_else(|Failure { message, .. }| (Vec::new(), message + "\n"));
                match &mut display {
                    Some(display) => display.show(&messages, &views(&pictures))?,
                    None => output(options, &pictures, &messages)?,
                }
            }
            tokio::time::sleep(CHECK_EVERY).await;
        }
    };
    tokio::select! { () = stop_request => Ok(()), outcome = redraw => outcome }
}
