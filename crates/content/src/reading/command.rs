//! A command from the configuration. Its text is never filled in or changed.

use base::options::{Fields, Node, Parsed, Value};

const USUAL_TIMEOUT_SECONDS: u32 = 10;
/// Far less than the kernel lets a program be started with.
const LONGEST: usize = 16 * 1024;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Command {
    /// The program and its arguments.
    pub words: Vec<String>,
    pub user: Option<String>,
    /// One that is followed has no time limit.
    pub timeout_seconds: Option<u32>,
}

fn read_words(node: &Node) -> Parsed<Vec<String>> {
    let words = match &node.value {
        Value::List(items) => items.iter().map(Node::text).collect::<Parsed<Vec<String>>>()?,
        Value::Text(script) if !script.trim().is_empty() => {
            vec!["/bin/sh".into(), "-c".into(), script.clone()]
        }
        _ => Vec::new(),
    };
    let whole = words.join(" ");
    if words.first().is_none_or(String::is_empty) || whole.len() > LONGEST || whole.contains('\0') {
        return Err(node
            .expected("a line for sh, or a list of a program and its arguments, of up to 16 KiB"));
    }
    Ok(words)
}

impl Command {
    /// Reads `command`, `user` and `timeout_seconds`, if there is a command.
    pub fn read(fields: &mut Fields, is_followed: bool) -> Option<Self> {
        fields.node("command")?;
        let timeout = fields.get("timeout_seconds", |node| node.whole(1..=3600));
        if is_followed && timeout.is_some() {
            fields.error("timeout_seconds", "a command that is followed keeps running; use expire_seconds for one that falls silent");
        }
        let (user, words) = (fields.get("user", Node::text), fields.get("command", read_words)?);
        let has = |text: &str| words.iter().any(|word| word.contains(text));
        if has("{value:") || has("{source:") {
            let message = "a command takes no placeholders; what is entered in a menu reaches it as \"$LCDBUS_VALUE\"";
            fields.diagnostics.warning(fields.location("command"), message);
        }
        Some(Self {
            words,
            user,
            timeout_seconds: (!is_followed).then(|| timeout.unwrap_or(USUAL_TIMEOUT_SECONDS)),
        })
    }

    pub fn is_followed(&self) -> bool {
        self.timeout_seconds.is_none()
    }
}
