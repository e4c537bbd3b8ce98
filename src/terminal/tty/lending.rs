//! Giving the terminal for a while to the user's shell or to another program.

use std::io;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use super::{Mode, Tty, modes, system};

/// How often a program that has the terminal is looked after.
const WHILE_LENT: Duration = Duration::from_millis(10);

impl Tty {
    /// Stops the job until it is continued.
    pub fn suspend(&mut self) -> io::Result<()> {
        self.give_back_during(|_| system::stop_job().map(|()| modes::forget_settings()))?
    }

    /// Runs a command line on a file, and calls `meanwhile` often until it has ended.
    /// The command is ended if the program is to end.
    pub fn lend(
        &mut self,
        line: &str,
        file: &Path,
        meanwhile: &mut dyn FnMut(),
    ) -> io::Result<io::Result<ExitStatus>> {
        self.give_back_during(|tty| {
            let mut command = system::shell_command(line);
            if let Some(device) = modes::device() {
                command.stdout(device);
            }
            let mut child = command.arg(file).spawn()?;
            while tty.exit_status().is_none() {
                if let Some(status) = child.try_wait()? {
                    return Ok(status);
                }
                meanwhile();
                thread::sleep(WHILE_LENT);
            }
            system::terminate(&mut child)?;
            // The program's end must not depend on the command's.
            for _ in 0..100 {
                if let Some(status) = child.try_wait()? {
                    return Ok(status);
                }
                thread::sleep(WHILE_LENT);
            }
            Err(io::ErrorKind::Interrupted.into())
        })
    }

    fn give_back_during<T>(&mut self, work: impl FnOnce(&Tty) -> T) -> io::Result<T> {
        let mode = modes::current();
        modes::set(Mode::Cooked)?;
        self.signals.is_lent.store(true, SeqCst);
        let outcome = work(self);
        self.signals.is_lent.store(false, SeqCst);
        self.signals.is_interrupted.store(false, SeqCst);
        self.signals.is_continued.store(false, SeqCst);
        // A job that is ended while stopped would stop again at taking the terminal.
        if self.exit_status().is_none() {
            modes::set(mode)?;
        }
        Ok(outcome)
    }
}
