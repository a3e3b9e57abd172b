fn main() -> std::process::ExitCode {
    lcdbus::command_line()
}
