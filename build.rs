//! Has the linker put the functions that every lcdbusd runs side by side.
//!
//! Linux maps a program's code in blocks of 64 KiB. Left where they fall, those functions touch nearly
//! every block, so fonts, pictures and MQTT would take memory on a Pi that uses none of them.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=link/lcdbusd.ld");
    // gold and mold do not know the script's INSERT.
    let has_other_linker = ["CARGO_ENCODED_RUSTFLAGS", "RUSTC_LINKER"]
        .iter()
        .any(|name| var(name).is_ok_and(|text| text.contains("gold") || text.contains("mold")));
    if var("OPT_LEVEL").is_ok_and(|level| level != "0") && !has_other_linker {
        let folder = var("CARGO_MANIFEST_DIR").unwrap_or_default();
        println!("cargo::rustc-link-arg-bin=lcdbusd=-T{folder}/link/lcdbusd.ld");
    }
}
