//! The platform of a recorded session. Every question to the system passes through here.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use basement_image::recording::{Ask, ErrorKind, Reply};
use basement_vm::limits;
use basement_vm::platform::{File, FileSystem, Lock, Metadata, OpenMode, Platform, WriteContents};

use super::answers::{Handle, Log, Queues};

/// Clones are the same gateway.
#[derive(Clone, Debug)]
pub struct Gateway {
    pub system: Arc<dyn Platform>,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    /// Whether a step is under way. What a front end asks for itself is not recorded.
    is_in_step: AtomicBool,
    /// Whether what a program writes to standard error is dropped.
    is_muted: AtomicBool,
    handles: AtomicU64,
    /// Present while answers are written down.
    log: Mutex<Option<Log>>,
    /// Present while the answers come from a recording, and the system is left alone.
    playback: Mutex<Option<Queues>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Gateway {
    pub fn new(system: Arc<dyn Platform>) -> Gateway {
        let shared = Arc::default();
        Gateway { system, shared }
    }

    pub fn log(&self) -> MutexGuard<'_, Option<Log>> {
        locked(&self.shared.log)
    }

    pub fn is_in_step(&self) -> bool {
        self.shared.is_in_step.load(Ordering::Relaxed)
    }

    pub fn set_in_step(&self, is_in_step: bool) {
        self.shared.is_in_step.store(is_in_step, Ordering::Relaxed);
    }

    pub fn set_muted(&self, is_muted: bool) {
        self.shared.is_muted.store(is_muted, Ordering::Relaxed);
    }

    pub fn is_playing(&self) -> bool {
        locked(&self.shared.playback).is_some()
    }

    pub fn set_playback(&self, answers: Option<Queues>) {
        *locked(&self.shared.playback) = answers;
    }

    /// Writes in the log. One that grows past the limit is given up.
    fn note(&self, write: &mut dyn FnMut(&mut Log)) {
        if self.is_in_step() {
            let mut log = self.log();
            log.as_mut().map(write);
            log.take_if(|log| log.bytes > limits::RECORDING_BYTES / 2);
        }
    }

    /// Gets a reply from the recording or else from the system, and writes it down.
    fn ask(
        &self,
        ask: Ask,
        about: &str,
        system: &mut dyn FnMut() -> io::Result<Reply>,
    ) -> io::Result<Reply> {
        let recorded = locked(&self.shared.playback).as_mut().map(|queues| {
            let reply = self.is_in_step().then(|| queues.reply(ask, about));
            reply.flatten().unwrap_or_else(|| unasked(ask))
        });
        let result = recorded.map_or_else(system, result_of);
        self.note(&mut |log| {
            let reply = result.as_ref().map_or_else(reply_of, Reply::clone);
            log.add(ask, about, reply);
        });
        result
    }

    /// Asks the system's files about a path.
    fn ask_files(
        &self,
        ask: Ask,
        path: &Path,
        system: &mut dyn FnMut(&dyn FileSystem) -> io::Result<Reply>,
    ) -> io::Result<Reply> {
        self.ask(ask, &name(path), &mut || system(self.system.files()?))
    }

    fn change(
        &self,
        ask: Ask,
        path: &Path,
        system: &mut dyn FnMut(&dyn FileSystem) -> io::Result<()>,
    ) -> io::Result<()> {
        let done = self.ask_files(ask, path, &mut |it| system(it).map(|()| Reply::Nothing));
        done.map(drop)
    }

    /// Asks for a path. A live session gets it whole, even if it is not UTF-8.
    fn ask_path(
        &self,
        ask: Ask,
        path: &Path,
        system: &dyn Fn(&dyn FileSystem) -> io::Result<PathBuf>,
    ) -> io::Result<PathBuf> {
        let mut whole = None;
        let reply = self.ask_files(ask, path, &mut |files| {
            Ok(Reply::Text(name(whole.insert(system(files)?))))
        })?;
        match (whole, reply) {
            (Some(path), _) => Ok(path),
            (None, Reply::Text(path)) => Ok(path.into()),
            (None, _) => Err(not_recorded()),
        }
    }

    fn time(&self, ask: Ask, system: &dyn Fn() -> Duration) -> Duration {
        if !self.is_in_step() {
            return system();
        }
        let reply = self.ask(ask, "", &mut || Ok(Reply::Number(nanos(system()))));
        Duration::from_nanos(reply.map_or(0, number))
    }
}

pub fn nanos(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

fn name(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

fn number(reply: Reply) -> u64 {
    match reply {
        Reply::Number(number) => number,
        _ => 0,
    }
}

fn not_recorded() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "it is not in the recording")
}

/// The reply to a question that the recording does not have: nothing is there to be read, and
/// every change succeeds.
fn unasked(ask: Ask) -> Reply {
    match ask {
        Ask::Open | Ask::Metadata | Ask::Canonicalize | Ask::List => reply_of(&not_recorded()),
        _ => Reply::Nothing,
    }
}

fn reply_of(error: &io::Error) -> Reply {
    let kind = match error.kind() {
        io::ErrorKind::NotFound => ErrorKind::NotFound,
        io::ErrorKind::PermissionDenied => ErrorKind::PermissionDenied,
        io::ErrorKind::AlreadyExists => ErrorKind::AlreadyExists,
        _ => ErrorKind::Other,
    };
    Reply::Error(kind, error.to_string())
}

fn result_of(reply: Reply) -> io::Result<Reply> {
    let Reply::Error(kind, message) = reply else {
        return Ok(reply);
    };
    let kind = match kind {
        ErrorKind::NotFound => io::ErrorKind::NotFound,
        ErrorKind::PermissionDenied => io::ErrorKind::PermissionDenied,
        ErrorKind::AlreadyExists => io::ErrorKind::AlreadyExists,
        ErrorKind::Other => io::ErrorKind::Other,
    };
    Err(io::Error::new(kind, message))
}

impl Platform for Gateway {
    fn files(&self) -> io::Result<&dyn FileSystem> {
        if !self.is_playing() {
            self.system.files()?;
        }
        Ok(self)
    }

    fn variable(&self, name: &str) -> Option<String> {
        let mut value = || {
            Ok(self
                .system
                .variable(name)
                .map_or(Reply::Nothing, Reply::Text))
        };
        match self.ask(Ask::Variable, name, &mut value) {
            Ok(Reply::Text(value)) => Some(value),
            _ => None,
        }
    }

    fn write_to_stderr(&self, bytes: &[u8]) -> io::Result<()> {
        match self.shared.is_muted.load(Ordering::Relaxed) {
            true => Ok(()),
            false => self.system.write_to_stderr(bytes),
        }
    }

    fn unix_time(&self) -> Duration {
        self.time(Ask::UnixTime, &|| self.system.unix_time())
    }

    fn monotonic_time(&self) -> Duration {
        self.time(Ask::MonotonicTime, &|| self.system.monotonic_time())
    }

    fn memory_used(&self) -> Option<u64> {
        self.system.memory_used()
    }

    fn memory_size(&self) -> Option<u64> {
        self.system.memory_size()
    }

    fn spawn(&self, work: Box<dyn FnOnce() + Send>) -> io::Result<()> {
        self.system.spawn(work)
    }
}

impl FileSystem for Gateway {
    fn open(&self, path: &Path, mode: OpenMode) -> io::Result<Box<dyn File>> {
        let mut file = None;
        self.change(Ask::Open, path, &mut |files| {
            file = Some(files.open(path, mode)?);
            Ok(())
        })?;
        Ok(Box::new(OpenFile {
            gateway: self.clone(),
            handle: self.shared.handles.fetch_add(1, Ordering::Relaxed),
            path: name(path),
            file,
        }))
    }

    fn replace(&self, path: &Path, write: WriteContents<'_>) -> io::Result<()> {
        let mut write = Some(write);
        self.change(Ask::Replace, path, &mut |files| {
            write.take().map_or(Ok(()), |it| files.replace(path, it))
        })
    }

    fn check_writable(&self, path: &Path) -> io::Result<()> {
        self.change(Ask::CheckWritable, path, &mut |it| it.check_writable(path))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.change(Ask::Remove, path, &mut |files| files.remove(path))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.change(Ask::Rename, from, &mut |files| files.rename(from, to))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let reply = self.ask_files(Ask::Metadata, path, &mut |files| {
            let Metadata {
                is_folder,
                is_read_only,
            } = files.metadata(path)?;
            Ok(Reply::Metadata {
                is_folder,
                is_read_only,
            })
        });
        match reply? {
            Reply::Metadata {
                is_folder,
                is_read_only,
            } => Ok(Metadata {
                is_folder,
                is_read_only,
            }),
            _ => Err(not_recorded()),
        }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.ask_path(Ask::Canonicalize, path, &|files| files.canonicalize(path))
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let real = self.ask_path(Ask::RealPath, path, &|files| Ok(files.real_path(path)));
        real.unwrap_or_else(|_| path.to_owned())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut whole = None;
        let reply = self.ask_files(Ask::List, folder, &mut |files| {
            let paths = whole.insert(files.list(folder)?);
            Ok(Reply::List(paths.iter().map(|path| name(path)).collect()))
        })?;
        match (whole, reply) {
            (Some(paths), _) => Ok(paths),
            (None, Reply::List(names)) => Ok(names.into_iter().map(PathBuf::from).collect()),
            (None, _) => Err(not_recorded()),
        }
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        self.change(Ask::CreateFolder, path, &mut |it| it.create_folder(path))
    }

    fn home(&self) -> Option<PathBuf> {
        let home = |files: &dyn FileSystem| files.home().ok_or(io::ErrorKind::NotFound.into());
        self.ask_path(Ask::Home, Path::new(""), &home).ok()
    }
}

#[derive(Debug)]
struct OpenFile {
    gateway: Gateway,
    handle: Handle,
    path: String,
    /// `None` if it was opened in a replay.
    file: Option<Box<dyn File>>,
}

fn only_in_replay() -> io::Error {
    io::Error::other("it was opened in the recording; open it again")
}

impl OpenFile {
    fn change(
        &mut self,
        ask: Ask,
        system: &mut dyn FnMut(&mut dyn File) -> io::Result<Reply>,
    ) -> io::Result<Reply> {
        self.gateway.ask(ask, &self.path, &mut || {
            system(&mut **self.file.as_mut().ok_or_else(only_in_replay)?)
        })
    }

    fn look(&self, ask: Ask, system: &dyn Fn(&dyn File) -> io::Result<u64>) -> io::Result<u64> {
        let reply = self.gateway.ask(ask, &self.path, &mut || {
            system(&**self.file.as_ref().ok_or_else(only_in_replay)?).map(Reply::Number)
        });
        reply.map(number)
    }
}

impl File for OpenFile {
    fn size(&self) -> io::Result<u64> {
        self.look(Ask::Size, &|file| file.size())
    }

    fn resize(&mut self, size: u64) -> io::Result<()> {
        let mut resize = |file: &mut dyn File| file.resize(size).map(|()| Reply::Nothing);
        self.change(Ask::Resize, &mut resize).map(drop)
    }

    fn try_lock(&self, lock: Lock) -> io::Result<bool> {
        let refusals = self.look(Ask::Lock, &|file| Ok((!file.try_lock(lock)?).into()))?;
        Ok(refusals == 0)
    }

    fn is_removed(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.is_removed())
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let result = match &mut self.file {
            Some(file) => file.read(buffer),
            None => match locked(&self.gateway.shared.playback).as_mut() {
                Some(queues) => queues
                    .read(&self.path, buffer)
                    .or_else(|reply| result_of(reply).map(|_| 0)),
                None => Err(only_in_replay()),
            },
        };
        self.gateway.note(&mut |log| match &result {
            Ok(count) => log.add_read(self.handle, &self.path, &buffer[..*count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => log.add(Ask::Read, &self.path, reply_of(error)),
        });
        result
    }
}

impl Write for OpenFile {
    /// It writes all or fails, so that no count has to be recorded.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut write = |file: &mut dyn File| file.write_all(bytes).map(|()| Reply::Nothing);
        self.change(Ask::Write, &mut write).map(|_| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), Write::flush)
    }
}

impl Seek for OpenFile {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        let reply = self.change(Ask::Seek, &mut |file| file.seek(place).map(Reply::Number));
        // No file is longer, and a reader may add to this.
        reply.map(|reply| number(reply).min(i64::MAX as u64))
    }
}
