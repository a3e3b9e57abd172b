#[global_allocator]
static ALLOCATOR: lcdbus::Allocator = lcdbus::Allocator;

fn main() -> std::process::ExitCode {
    lcdbus::daemon()
}
