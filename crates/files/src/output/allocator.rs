//! Ending with an error, and not an abort, when the system has no more memory.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use super::interrupt::remove_leftovers;

/// The system's allocator. When that fails, it removes every unfinished file, says why, and ends the
/// process with status 2. Libraries allocate for what a file declares, and cannot all report a failure.
pub struct ExitWhenFull;

fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        exit(size);
    }
    block
}

#[cold]
fn exit(size: usize) -> ! {
    remove_leftovers();
    // Standard error has no buffer, so this allocates nothing.
    let _ = writeln!(
        std::io::stderr(),
        "error: cannot allocate {size} bytes: the system has no more memory for this process; see --max-memory"
    );
    #[cfg(unix)]
    // SAFETY: the call has no precondition. It runs no destructor, which could allocate again.
    unsafe {
        libc::_exit(2)
    }
    #[cfg(not(unix))]
    std::process::exit(2)
}

// SAFETY: each method passes its arguments to the system's allocator, and returns what that does.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is the one that the system's allocator needs.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is the one that the system's allocator needs.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise is the one that the system's allocator needs, and the block came
        // from the system's allocator.
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise is the one that the system's allocator needs.
        unsafe { System.dealloc(block, layout) }
    }
}
