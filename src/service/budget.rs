//! What all clients share: memory for calls that wait and pictures that are decoded, and turns for slow work.

use std::sync::atomic::{AtomicUsize, Ordering};

use base::{RequestError, limits};
use tokio::sync::Semaphore;

use super::Result;
use crate::host::{Reservation, has_room_for, run_blocking};

/// Free memory is checked once for each this many bytes of waiting calls, since a check reads
/// several files.
const LOOK_EVERY_BYTES: usize = 1 << 20;
const SMALL_CALL: usize = 4096;
/// A picture that takes more memory than this also takes long.
const LARGE_PICTURE: u64 = 1 << 20;

pub struct Budget {
    waiting_bytes: AtomicUsize,
    /// What screens have been given since free memory was last found to be enough.
    kept_bytes: AtomicUsize,
    /// Each queue does one job at a time, in the order of asking. So clients take turns, and no text
    /// or icon waits behind a photo.
    large_pictures: Semaphore,
    other_work: Semaphore,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            waiting_bytes: AtomicUsize::new(0),
            kept_bytes: AtomicUsize::new(0),
            large_pictures: Semaphore::new(1),
            other_work: Semaphore::new(1),
        }
    }
}

impl Budget {
    /// The memory to keep free for the next call. A call is read whole before it can be refused, so
    /// while large calls wait there must be room for one more.
    fn spare(&self, coming: usize) -> u64 {
        (self.waiting_bytes.load(Ordering::Relaxed) + coming).min(limits::IMAGE_BYTES.most) as u64
    }

    fn check_room_for(bytes: u64) -> Result<()> {
        if has_room_for(bytes) {
            return Ok(());
        }
        Err(RequestError::OverLimit(
            "the service is short of memory; try again in a moment, or send less".into(),
        ))
    }

    /// Whether a call that has just been read may be kept until its turn.
    pub(super) fn check_call(&self, bytes: usize) -> Result<()> {
        let before = self.waiting_bytes.load(Ordering::Relaxed);
        limits::ALL_WAITING_BYTES.check(before + bytes)?;
        if (before + bytes) / LOOK_EVERY_BYTES > before / LOOK_EVERY_BYTES {
            Self::check_room_for(self.spare(bytes))?;
        }
        Ok(())
    }

    /// Whether a screen may keep this much more. Calls that are too small to matter always may, so that
    /// a full service can still be cleared.
    pub(super) fn check_kept(&self, bytes: usize) -> Result<()> {
        if bytes > SMALL_CALL
            && self.kept_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes >= LOOK_EVERY_BYTES
        {
            Self::check_room_for(self.spare(bytes))?;
            self.kept_bytes.store(0, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Whether this much of a call may be copied now.
    pub fn check_copy(&self, bytes: usize) -> Result<()> {
        if bytes < LOOK_EVERY_BYTES {
            Ok(())
        } else {
            Self::check_room_for(bytes as u64 + self.spare(0))
        }
    }

    pub(super) fn hold(&self, bytes: usize) {
        self.waiting_bytes.fetch_add(bytes, Ordering::Relaxed);
    }

    pub(super) fn release(&self, bytes: usize) {
        self.waiting_bytes.fetch_sub(bytes, Ordering::Relaxed);
    }

    /// Does slow work on another thread when its turn comes. `memory` is what its picture takes, if it has one.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        memory: u64,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if memory <= LARGE_PICTURE {
            let _turn = self.other_work.acquire().await;
            return run_blocking(work).await?;
        }
        let _turn = self.large_pictures.acquire().await;
        let _reservation = Reservation::for_image(memory, self.spare(0)).map_err(|cause| {
            RequestError::OverLimit(format!("{cause}; scale the image down first"))
        })?;
        run_blocking(work).await?
    }
}
