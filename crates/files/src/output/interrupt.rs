//! Removing unfinished files when a signal ends the process.
//!
//! A signal handler may not lock or allocate, so it reads a fixed table of C strings. No thread is
//! needed, which matters where none can start.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char};
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicUsize};

/// The paths to remove, folders before what they hold. A full table leaves the later ones out.
static PATHS: [AtomicPtr<c_char>; 64] = [const { AtomicPtr::new(null_mut()) }; 64];

/// The steps under way that a signal must wait for.
static BUSY: AtomicUsize = AtomicUsize::new(0);

/// The signal that has arrived, or 0.
static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// While it lives, a signal removes this file; or this empty folder, if the path ends in a slash.
pub struct Leftover(Option<&'static AtomicPtr<c_char>>);

impl Leftover {
    pub fn new(path: &Path) -> Self {
        let Ok(path) = CString::new(path.as_os_str().as_encoded_bytes()) else { return Self(None) };
        let path = path.into_raw();
        Self(
            PATHS
                .iter()
                .find(|slot| slot.compare_exchange(null_mut(), path, SeqCst, SeqCst).is_ok()),
        )
    }
}

impl Drop for Leftover {
    fn drop(&mut self) {
        let path = self.0.map_or(null_mut(), |slot| slot.swap(null_mut(), SeqCst));
        if !path.is_null() && SIGNAL.load(SeqCst) == 0 {
            // SAFETY: the path came from `into_raw`, and no handler has begun, so none can have read
            // it.
            drop(unsafe { CString::from_raw(path) });
        }
    }
}

/// Runs a short step to its end, even if a signal arrives meanwhile.
pub fn uninterrupted<R>(step: impl FnOnce() -> R) -> R {
    // A signal that came just before is already ending the process, and must not miss a new file.
    if BUSY.fetch_add(1, SeqCst) == 0 {
        stop_if_signalled();
    }
    let result = step();
    if BUSY.fetch_sub(1, SeqCst) == 1 {
        stop_if_signalled();
    }
    result
}

/// Removes every unfinished file and folder. The process must end next.
pub fn remove_leftovers() {
    // From here on no path is freed. No signal has this number, so none is raised for it.
    let _ = SIGNAL.compare_exchange(0, -1, SeqCst, SeqCst);
    #[cfg(unix)]
    for path in PATHS.iter().rev().map(|slot| slot.load(SeqCst)).filter(|path| !path.is_null()) {
        // SAFETY: each path is a C string that is never freed once `SIGNAL` is set, and both
        // functions may be called from a handler.
        unsafe {
            let is_folder = std::ffi::CStr::from_ptr(path).to_bytes().ends_with(b"/");
            if is_folder {
                libc::rmdir(path)
            } else {
                libc::unlink(path)
            };
        }
    }
}

fn stop_if_signalled() {
    #[cfg(unix)]
    if let signal @ 1.. = SIGNAL.load(SeqCst) {
        remove_leftovers();
        // SAFETY: both functions may be called from a handler.
        unsafe {
            // Ending by the signal itself tells the shell what happened.
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// From now on, the signals that ask a process to end first remove every unfinished file. One that the
/// parent has set to be ignored, as `nohup` does, stays ignored.
pub fn clean_up_on_signals() {
    #[cfg(unix)]
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXFSZ] {
        extern "C" fn handle(signal: libc::c_int) {
            SIGNAL.store(signal, SeqCst);
            if BUSY.load(SeqCst) == 0 {
                stop_if_signalled();
            }
        }
        // SAFETY: all zeros is a valid `sigaction`, and the handler does only what a handler may.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            if action.sa_sigaction == libc::SIG_DFL {
                action.sa_sigaction = handle as extern "C" fn(_) as libc::sighandler_t;
                action.sa_flags = libc::SA_RESTART;
                libc::sigaction(signal, &action, null_mut());
            }
        }
    }
}
