//! Keeps large blocks of memory out of the heap.
//!
//! glibc maps a large block only if the heap has no hole for it. After a burst of heavy calls there are
//! such holes, and each snapshot or long text would fill them with pages that stay after it is freed.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr::null_mut;

use nix::libc;

const SMALLEST_MAPPED: usize = 32 << 10;
/// Mapped memory is aligned to a page, and no page is smaller than this.
const SMALLEST_PAGE: usize = 4096;

/// Gets large blocks from the kernel and returns them at once. The C library keeps the others.
pub struct Allocator;

fn is_mapped(size: usize, layout: Layout) -> bool {
    size >= SMALLEST_MAPPED && layout.align() <= SMALLEST_PAGE
}

fn or_null(mapping: *mut c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED { null_mut() } else { mapping.cast() }
}

// SAFETY: a block's layout alone decides whether it is mapped, and every caller passes the layout that
// the block has now. So each block is resized and freed by whoever made it.
#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !is_mapped(layout.size(), layout) {
            return unsafe { System.alloc(layout) };
        }
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        or_null(unsafe { libc::mmap(null_mut(), layout.size(), access, kind, -1, 0) })
    }

    /// The kernel gives zeroed pages, and they take no memory until they are written.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout.size(), layout) {
            unsafe { self.alloc(layout) }
        } else {
            unsafe { System.alloc_zeroed(layout) }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_mapped(layout.size(), layout) {
            unsafe { libc::munmap(block.cast(), layout.size()) };
        } else {
            unsafe { System.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (is_mapped(layout.size(), layout), is_mapped(size, layout)) {
            (false, false) => unsafe { System.realloc(block, layout, size) },
            (true, true) => or_null(unsafe {
                libc::mremap(block.cast(), layout.size(), size, libc::MREMAP_MAYMOVE)
            }),
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[global_allocator]
    static ALLOCATOR: Allocator = Allocator;

    #[test]
    fn a_block_keeps_its_bytes_as_it_moves_in_and_out_of_the_heap() {
        let mut bytes = Vec::<u8>::new();
        for size in [9, SMALLEST_MAPPED - 1, SMALLEST_MAPPED, 3 << 20, 70_001, 5000, 200_000, 1] {
            bytes.truncate(size);
            bytes.shrink_to_fit();
            bytes.reserve_exact(size - bytes.len());
            bytes.extend((bytes.len()..size).map(|index| (index % 251) as u8));
            assert!((0..size).all(|index| bytes[index] == (index % 251) as u8), "{size}");
            assert!(size < SMALLEST_MAPPED || bytes.as_ptr().addr().is_multiple_of(SMALLEST_PAGE));
            assert!(vec![0u8; size].iter().all(|byte| *byte == 0));
        }
    }
}
