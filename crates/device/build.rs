//! Lists the files in config/boards, so that a new board needs no code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=../../config/boards");
    let mut rows = Vec::new();
    for entry in fs::read_dir("../../config/boards")? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if let Some(name) = file.strip_suffix(".toml").filter(|name| !name.starts_with('.')) {
            let path =
                format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../../config/boards/{file}\")");
            rows.push(format!("({name:?}, include_str!({path})),"));
        }
    }
    rows.sort();
    let folder = env::var_os("OUT_DIR").unwrap_or_default();
    fs::write(Path::new(&folder).join("boards.rs"), format!("&[{}]", rows.concat()))
}
