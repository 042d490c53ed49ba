//! A clear end when a mapped file is cut short under the command, which the system reports by SIGBUS.
#![allow(unsafe_code)]

use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::failure::Status;
use crate::terminal;

/// What the handler prints; null until it is installed. No message is ever freed, since the handler
/// may be reading it on another thread.
static MESSAGE: AtomicPtr<String> = AtomicPtr::new(ptr::null_mut());

/// Only the program does this. A host such as Python keeps its own signals.
pub fn install_handler() {
    set_message("a file");
    #[cfg(unix)]
    // SAFETY: the handler has the signature that `signal` expects, and is async-signal-safe.
    unsafe {
        libc::signal(libc::SIGBUS, report as extern "C" fn(libc::c_int) as libc::sighandler_t);
    }
}

/// Names the file that is being read from now on.
pub fn blame(name: &str) {
    if !MESSAGE.load(Ordering::Acquire).is_null() {
        set_message(name);
    }
}

fn set_message(name: &str) {
    let message = format!(
        "sfmt: {} was cut short, or could not be read, while it was mapped; \
         replace files by renaming, or use --in-memory\n",
        terminal::escaped(name)
    );
    MESSAGE.store(Box::into_raw(Box::new(message)), Ordering::Release);
}

#[cfg(unix)]
extern "C" fn report(_signal: libc::c_int) {
    // SAFETY: a message is stored before the handler is installed, and is never freed or changed.
    // `write`, `pause` and `_exit` are async-signal-safe.
    unsafe {
        static REPORTED: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
        // Several threads may run into the gap at once, and the first ends them all.
        while REPORTED.swap(true, Ordering::AcqRel) {
            libc::pause();
        }
        let message = &*MESSAGE.load(Ordering::Acquire);
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(Status::BadData as libc::c_int);
    }
}
