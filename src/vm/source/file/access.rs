//! Whether the code that is running may touch the host's files and environment.
//!
//! Whatever opens, changes or looks for a file on a program's behalf asks here first.

use std::cell::Cell;
use std::io;

thread_local! {
    static IS_BARRED: Cell<bool> = const { Cell::new(false) };
}

/// Does work for a guest.
pub fn without_files<T>(work: impl FnOnce() -> T) -> T {
    let was_barred = IS_BARRED.replace(true);
    let result = work();
    IS_BARRED.set(was_barred);
    result
}

pub fn check_access() -> io::Result<()> {
    match IS_BARRED.get() {
        true => Err(io::Error::other(
            "a guest has no access to this host's files",
        )),
        false => Ok(()),
    }
}
