//! Whoever looks at the glass.

use content::paint::snapshot::Tint;
use device::worker::InlineGroup;

use super::question::Question;
use crate::cli::output::{Outcome, emit, print_line};
use crate::cli::terminal::{Terminal, View};

pub trait User {
    /// The panel is the first of `panels`.
    fn answer(&mut self, question: &Question, panels: &InlineGroup) -> Outcome<String>;

    fn hear(&mut self, text: &str) -> Outcome;
}

pub struct AtTheTerminal;

impl User for AtTheTerminal {
    fn answer(&mut self, question: &Question, panels: &InlineGroup) -> Outcome<String> {
        if let Some(glass) = panels.glass(0) {
            let module = panels.mailbox(0).newest().module;
            let view = View::of(&module.name, &glass, Tint::of(module.spec.colors, 100, None));
            emit(Terminal::find().draw(&[view]).concat().as_bytes())?;
        }
        emit(format!("\n{} ", question.text()).as_bytes())?;
        match std::io::stdin().lines().next() {
            Some(Ok(line)) if line.trim() != "q" => Ok(line),
            Some(Err(error)) => {
                Err(format!("cannot read the answer: {error}; run the guide in a terminal").into())
            }
            _ => Err("the guide was left before its end; run it again to go on".to_owned().into()),
        }
    }

    fn hear(&mut self, text: &str) -> Outcome {
        print_line(format_args!("\n{text}"))
    }
}
