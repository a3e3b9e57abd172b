# shellcheck shell=bash
# The tools that build for every 32-bit Pi on a PC.
#
# Debian's armhf is ARMv7, and the first Pi and the Zero are ARMv6. So these binaries are static, with
# musl as zig builds it for their ARM1176.

armv6_triple=arm-unknown-linux-musleabihf
armv6_tools=$PWD/target/armv6

write_armv6_compiler() {
    need_python ziglang==0.17.1
    # The cc crate adds flags that name the target in ways that zig does not know.
    cat >"$armv6_tools/cc" <<END
#!/bin/bash
for argument; do
    [[ \$argument =~ ^(--target|-march|-mfpu)= ]] || arguments+=("\$argument")
done
exec "$PWD/target/python/bin/python" -m ziglang cc -target arm-linux-musleabihf -mcpu=arm1176jzf_s "\${arguments[@]}"
END
    chmod +x "$armv6_tools/cc"
}

# A ready-made standard library counts seconds in 32 bits, and so panics from 2038 on. Only this one
# gets 64 bits: with those, the evdev crate does not compile.
build_standard_library() {
    local sysroot=$1 crate
    crate=$(mktemp -d)
    mkdir "$crate/src"
    touch "$crate/src/lib.rs"
    printf '[package]\nname = "empty"\nedition = "2024"\n' >"$crate/Cargo.toml"
    (cd "$crate" && env -u CARGO_TARGET_DIR RUSTC_BOOTSTRAP=1 RUST_LIBC_UNSTABLE_MUSL_V1_2_3=1 \
        CARGO_PROFILE_RELEASE_OPT_LEVEL=s CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
        RUSTFLAGS="-C embed-bitcode=yes --remap-path-prefix=$HOME=~" \
        cargo build --release -Zbuild-std=std,panic_unwind --target $armv6_triple)
    mkdir -p "$sysroot.new/lib/rustlib/$armv6_triple/lib"
    cp "$crate/target/$armv6_triple/release/deps/"*.{rlib,rmeta} "$sysroot.new/lib/rustlib/$armv6_triple/lib"
    mv "$sysroot.new" "$sysroot"
    rm -rf "$crate"
}

# Sets the variables with which debian/rules builds for ARMv6.
use_armv6_tools() {
    local sysroot
    # shellcheck disable=SC2154 # common.sh sets the cache.
    sysroot=$cache/armv6-1/rust-$(rustc --version | cut -d ' ' -f 2)
    mkdir -p "$armv6_tools"
    write_armv6_compiler
    [ -d "$sysroot" ] || build_standard_library "$sysroot"
    export LCDBUS_TRIPLE=$armv6_triple LCDBUS_LINKER=$armv6_tools/cc
    export "CC_${armv6_triple//-/_}=$armv6_tools/cc" "AR_${armv6_triple//-/_}=arm-linux-gnueabihf-ar"
    export RUSTFLAGS="--sysroot $sysroot -C target-feature=+crt-static -C link-self-contained=no"
}
