fn main() -> std::process::ExitCode {
    lcdbus::mqtt_bridge()
}
