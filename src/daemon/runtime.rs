//! The async runtime and the signals, for both programs.

use tokio::signal::unix::{Signal, SignalKind, signal};

/// The service relies on running on one thread.
pub fn block_on<E: From<String>>(work: impl Future<Output = Result<(), E>>) -> Result<(), E> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime =
        runtime.map_err(|error| format!("cannot start: {error}; raise the limit on open files"))?;
    let result = runtime.block_on(async {
        // With a handler for SIGXFSZ, a write past the limit on a file's size only fails.
        let _file_too_large = listen(SignalKind::from_raw(nix::libc::SIGXFSZ))?;
        work.await
    });
    runtime.shutdown_background();
    result
}

pub fn listen(kind: SignalKind) -> Result<Signal, String> {
    signal(kind).map_err(|error| {
        format!("cannot listen for signals: {error}; raise the limit on open files")
    })
}

/// Completes when the user or systemd asks the process to end.
pub fn stop_request() -> Result<impl Future<Output = ()>, String> {
    let mut terminate = listen(SignalKind::terminate())?;
    let (mut interrupt, mut quit) = (listen(SignalKind::interrupt())?, listen(SignalKind::quit())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
            _ = quit.recv() => {}
        }
    })
}
