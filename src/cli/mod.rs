//! The `lcdbus` command: a D-Bus client, and the commands that need no service.

mod add;
mod arguments;
mod bench;
mod boards;
mod check;
mod chip;
mod client;
mod contrast_sweep;
mod demo;
mod doctor;
mod draw;
mod fonts;
mod guide;
mod health;
mod input;
mod keyboard;
mod keys;
mod made_up;
mod manual;
mod output;
mod paper_life;
mod preview;
mod private_bus;
mod proxies;
mod replay;
mod report;
mod svg;
mod takeover;
mod terminal;
mod test_card;
mod values;
mod watch;
mod widgets;

use std::process::ExitCode;

use crate::daemon::{block_on, logging};
use arguments::{Arguments, Command, PanelCommand};
use client::Client;
use draw::Setting;
use output::{Failure, Outcome};

async fn run_on_service(command: PanelCommand, client: &Client, json: bool) -> Outcome {
    match command {
        PanelCommand::List => report::list(client, json).await,
        PanelCommand::Status { panel } => report::status(client, panel.as_deref(), json).await,
        PanelCommand::Text { target, text, more, follow: true, .. } => {
            draw::follow(client, &target, text, more).await
        }
        PanelCommand::Text { target, text, more, escapes, .. } => {
            draw::text(client, &target, &input::escaped_text(text, more, escapes)?).await
        }
        PanelCommand::Line { target, row, text, more } => {
            draw::line(client, &target, row, text, more).await
        }
        PanelCommand::Image { target, file, style } => {
            draw::image(client, &target, &file, &style).await
        }
        PanelCommand::Widget { target, id, kind, options } => {
            draw::widget(client, &target, &id, &kind, &options).await
        }
        PanelCommand::Clear { target } => draw::clear(client, &target).await,
        PanelCommand::Backlight { panel, level } => {
            draw::setting(client, &panel, Setting::Backlight(level), json).await
        }
        PanelCommand::Color { panel, color } => {
            draw::setting(client, &panel, Setting::Color(color), json).await
        }
        PanelCommand::Contrast { panel, level } => {
            draw::setting(client, &panel, Setting::Contrast(level), json).await
        }
        PanelCommand::Power { panel, state } => {
            draw::setting(client, &panel, Setting::Power(state), json).await
        }
        PanelCommand::Notify { panel, text, more, escapes, ms, queue } => {
            draw::notify(client, &panel, &input::escaped_text(text, more, escapes)?, ms, queue)
                .await
        }
        PanelCommand::Page { panel, name } => draw::page(client, &panel, &name).await,
        PanelCommand::Get { key } => values::get(client, key.as_deref(), json).await,
        PanelCommand::Set { key, value, expire_ms, keep } => {
            values::set(client, &key, value, expire_ms, keep).await
        }
        PanelCommand::Snapshot { panel, file, output, format } => {
            watch::snapshot(client, &panel, file.or(output).as_deref(), format).await
        }
        PanelCommand::Key { panel, name } => {
            Ok(client.panel(&panel).await?.proxy.press_key(&name).await?)
        }
        PanelCommand::Keys { panel, listen } if listen.is_empty() => {
            keys::print_presses(client, &panel).await
        }
        PanelCommand::Keys { panel, listen } => keys::listen(client, &panel, &listen).await,
        PanelCommand::Choose { question, items } => keys::choose(client, &question, &items).await,
        PanelCommand::Ask(ask) => keys::ask(client, &ask).await,
        PanelCommand::Watch { panel } => watch::watch(client, panel.as_deref()).await,
        PanelCommand::Add(options) => add::run(client, &options).await,
        PanelCommand::Test(test) if test.contrast => contrast_sweep::run(client, &test.panel).await,
        PanelCommand::Test(test) => test_card::show(client, &test.panel, json).await,
        PanelCommand::Chip { panel, feature } => chip::run(client, &panel, feature).await,
        PanelCommand::Fault { panel, fault } => chip::fault(client, &panel, fault.as_deref()).await,
        PanelCommand::Reload => Ok(client.manager().await?.reload().await?),
    }
}

async fn run(arguments: Arguments) -> Outcome {
    let json = arguments.json;
    match arguments.command {
        Command::Service(PanelCommand::Test(test)) if test.guide => {
            guide::run(&test, arguments.session).await
        }
        Command::Service(command) => {
            run_on_service(command, &Client::connect(arguments.session).await?, json).await
        }
        Command::Boards { board } => boards::run(board.as_deref(), json),
        Command::Fonts(options) => fonts::run(&options, arguments.session, json).await,
        Command::Check { file, with } => check::run(&file, with.as_deref(), json),
        Command::Health => health::run(arguments.session, json).await,
        Command::Doctor { file } => doctor::run(&file, arguments.session, json).await,
        Command::Preview(options) => preview::run(&options).await,
        Command::Replay(replay) => replay::run(&replay, json),
        Command::Bench(bench) => bench::run(&bench, json).await,
        Command::Demo(demo) => demo::run(&demo).await,
        Command::Manuals { folder } => manual::write(&folder),
    }
}

pub fn main() -> ExitCode {
    let arguments = Arguments::read();
    logging::start(log::LevelFilter::Error);
    Failure::finish("lcdbus", block_on(run(arguments)))
}
