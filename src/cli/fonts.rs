//! `lcdbus fonts`: lists the fonts, or draws a sample of one.

use std::path::{Path, PathBuf};

use base::frame::{Font, Glass, Technology};
use base::limits;
use base::options::{choose, fold};
use content::font::{FontChoice, FontName, Fonts, read_font, sample};
use content::paint::snapshot::{self, Tint};
use serde_json::json;

use super::arguments;
use super::client::Client;
use super::output::{Outcome, emit, format_of, print_line, save, table};
use super::terminal::{Terminal, View};
use crate::config::{Configuration, DEFAULT_PATH, read_limited};

const PAPER: Tint =
    Tint { ground: [236, 236, 228], ink: [24, 24, 32], technology: Technology::Lcd };

/// The name and file of each font. A built-in font has no file.
async fn known(config: Option<&Path>, session: bool) -> Outcome<Vec<(String, String)>> {
    let of_service = async {
        Client::connect(session).await.ok()?.manager().await.ok()?.list_fonts().await.ok()
    };
    if config.is_none()
        && let Some(fonts) = of_service.await
    {
        return Ok(fonts);
    }
    let file = config.or(Some(Path::new(DEFAULT_PATH)).filter(|file| file.exists()));
    Ok(file
        .map(Configuration::load)
        .transpose()?
        .map(|loaded| loaded.fonts)
        .unwrap_or_default()
        .list())
}

fn load(file: &Path) -> Outcome<FontChoice> {
    let typeface = read_limited(file, &limits::FONT_BYTES).and_then(read_font);
    Ok(FontChoice::any_size(typeface.map_err(|problem| format!("{} {problem}", file.display()))?))
}

fn open(name: &str, file: &str) -> Outcome<FontChoice> {
    if file.is_empty() {
        Ok(Fonts::default().find(&FontName::parse(name)?, Font::Normal)?)
    } else {
        load(Path::new(file))
    }
}

fn list(fonts: &[(String, String)], json: bool) -> Outcome {
    let (mut rows, mut objects) =
        (vec![["NAME", "SIZES", "FILE"].map(String::from).to_vec()], Vec::new());
    for (name, file) in fonts {
        // The service may be able to read a file that this user cannot.
        let font = open(name, file).ok();
        let sizes = font.as_ref().map_or(&[][..], FontChoice::sizes);
        let shown = match sizes {
            _ if name == "fixed" => "the panel's".into(),
            [] => "unknown".into(),
            [first, .., last] if font.as_ref().is_some_and(FontChoice::is_outline) => {
                format!("{first} to {last}")
            }
            _ => Vec::from_iter(sizes.iter().map(u32::to_string)).join(", "),
        };
        rows.push(vec![
            name.clone(),
            shown,
            if file.is_empty() { "built in".into() } else { file.clone() },
        ]);
        objects.push(json!({ "name": name, "file": (!file.is_empty()).then_some(file), "smallest": sizes.first(), "largest": sizes.last() }));
    }
    if json { print_line(json!(objects)) } else { table(&rows) }
}

/// `wanted` is a file, or a name with or without a size.
async fn choose_font(
    wanted: &str,
    options: &arguments::Fonts,
    session: bool,
) -> Outcome<FontChoice> {
    if wanted.contains(['/', '.']) {
        return load(&PathBuf::from(wanted));
    }
    match FontName::parse(wanted)? {
        FontName::Named(name, size)
            if Fonts::built_in().all(|known| fold(known) != fold(&name)) =>
        {
            let fonts = known(options.config.as_deref(), session).await?;
            let files: Vec<(&str, &str)> =
                fonts.iter().map(|(name, file)| (name.as_str(), file.as_str())).collect();
            Ok(load(Path::new(
                choose(&name, &files).map_err(|problem| format!("the font {problem}"))?,
            ))?
            .with_size(&name, size)?)
        }
        _ => open(wanted, ""),
    }
}

pub async fn run(options: &arguments::Fonts, session: bool, json: bool) -> Outcome {
    let Some(wanted) = &options.font else {
        return list(&known(options.config.as_deref(), session).await?, json);
    };
    let font = choose_font(wanted, options, session).await?;
    let glass =
        Glass::Dots(sample(&font, options.text.as_deref().unwrap_or("Quick fox, 21.5°C 09:48")));
    match &options.output {
        Some(file) => save(file, &snapshot::encode(&glass, format_of(file)?.0, PAPER)?),
        None => emit(Terminal::find().draw(&[View::of(wanted, &glass, PAPER)]).concat().as_bytes()),
    }
}
