//! The programs in `examples`.

use std::path::Path;

use crate::rig::*;

fn with_front() -> Rig {
    Rig::new("[panel.front]\nboard = 'pcf8574'")
}

#[test]
fn the_c_example_compiles_cleanly_and_draws() {
    let rig = with_front();
    let flags = ["-Wall", "-Wextra", "-Werror", "-fanalyzer", "-lsystemd", "-o", "hello"];
    succeed(rig.command("gcc").arg(project("examples/hello.c")).args(flags));
    succeed(&mut rig.command(rig.path("hello").to_str().unwrap()));
    assert_eq!(rig.reads("front"), "Hello from C");
}

#[test]
fn the_rust_example_draws() {
    let (rig, program) = (with_front(), Path::new(LCDBUS).with_file_name("examples/hello"));
    assert!(program.exists(), "run cargo build --examples first, as a whole cargo test does");
    succeed(&mut rig.command(program.to_str().unwrap()));
    assert_eq!(rig.reads("front"), "Hello from Rust|████████");
}
