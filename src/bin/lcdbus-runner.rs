fn main() -> std::process::ExitCode {
    lcdbus::runner()
}
