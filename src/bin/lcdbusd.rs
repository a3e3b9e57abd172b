fn main() -> std::process::ExitCode {
    lcdbus::daemon()
}
