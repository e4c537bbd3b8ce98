//! The File-access word set.
//!
//! A failure becomes an `ior` on the stack. Its cause is kept, so that `throw` can report
//! it.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, to_usize};
use basement_vm::platform::{Creation, OpenMode};
use basement_vm::source::{Source, decode_text, read_bounded};

use super::{Builtin, word};
use crate::files::{Files, Stream, read_line, unbuffered};
use crate::{Done, Forth, Want, file_fault};

const READS: Cell = 1;
const WRITES: Cell = 2;
const BOTH: Cell = READS | WRITES;

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("r/o", "( -- mode )", "The mode for reading a file", |forth| forth.push(READS)),
    word("w/o", "( -- mode )", "The mode for writing a file", |forth| forth.push(WRITES)),
    word("r/w", "( -- mode )", "The mode for reading and writing a file", |forth| forth.push(BOTH)),
    word("open-file", "( addr u mode -- file ior )", "Open a file that exists", |forth| open(forth, false)),
    word("create-file", "( addr u mode -- file ior )", "Open a file that is new, or made empty", |forth| open(forth, true)),
    word("close-file", "( file -- ior )", "Close a file", close),
    word("read-file", "( addr u file -- u' ior )", "Read at most u bytes", read),
    word("read-line", "( addr u file -- u' flag ior )",
        "Read a line of at most u bytes; the flag is false at the end of the file", read_one_line),
    word("write-file", "( addr u file -- ior )", "Write a string", |forth| write(forth, b"")),
    word("write-line", "( addr u file -- ior )", "Write a string and end the line", |forth| write(forth, b"\n")),
    word("flush-file", "( file -- ior )", "Check that a file is open; what is written is never held back", flush),
    word("file-position", "( file -- ud ior )", "Where the next byte is read or written", position),
    word("reposition-file", "( ud file -- ior )", "Choose where the next byte is read or written", reposition),
    word("file-size", "( file -- ud ior )", "How many bytes a file has", size),
    word("resize-file", "( ud file -- ior )", "Cut or extend a file", resize),
    word("file-eof?", "( file -- flag )", "Is there nothing more to read?", is_at_end),
    word("file-status", "( addr u -- mode ior )", "Whether a file exists, and how it may be opened", status),
    word("delete-file", "( addr u -- ior )", "Delete a file", delete),
    word("rename-file", "( addr1 u1 addr2 u2 -- ior )", "Give the first file the second name", rename),
    word("slurp-fid", "( file -- addr u )", "Read the rest of a file into newly allocated memory", slurp),
    word("include-file", "( ... file -- ... )", "Interpret the rest of an open file, and close it", include),
    word("stdin", "( -- file )", "Standard input, as a file", |forth| forth.push(Files::STDIN)),
    word("stdout", "( -- file )", "Standard output, as a file", |forth| forth.push(Files::STDOUT)),
    word("stderr", "( -- file )", "Standard error, as a file", |forth| forth.push(Files::STDERR)),
    word("sourcefilename", "( -- addr u )", "The name of the file that is being interpreted", source_name),
    word("(path)", "( \"file\" -- addr u )", "Parse a file's name, which may be in double quotes", parse_path),
    word("(included?)", "( addr u -- flag )", "Has this file been included?", has_included),
];

fn pop_path(forth: &mut Forth) -> Done<PathBuf> {
    forth.did_io();
    let path = PathBuf::from(forth.pop_string()?);
    forth
        .platform
        .files()
        .map_err(|error| file_fault("use", &path, &error))?;
    Ok(path)
}

fn pop_file(forth: &mut Forth) -> Done<Cell> {
    forth.did_io();
    forth.pop()
}

fn pop_offset(forth: &mut Forth) -> Done<io::Result<u64>> {
    let offset = u64::try_from(forth.core.data.pop_double()?);
    Ok(offset.map_err(|_| io::Error::other("no file is that large")))
}

/// Pops a buffer that has to exist, and returns its address and size.
fn pop_buffer(forth: &mut Forth) -> Done<(Cell, usize)> {
    let [address, room] = forth.take()?;
    Ok((
        address,
        forth.space.bytes_mut(address, to_usize(room))?.len(),
    ))
}

fn open(forth: &mut Forth, afresh: bool) -> Done {
    let (mode, path) = (forth.pop()?, pop_path(forth)?);
    let options = OpenMode {
        read: mode & READS != 0,
        write: mode & WRITES != 0 || afresh,
        creation: if afresh {
            Creation::Truncate
        } else {
            Creation::Never
        },
        ..OpenMode::READ
    };
    let (files, platform) = (&mut forth.files, &*forth.platform);
    let opened = match mode {
        READS..=BOTH => files.open(platform, path, options),
        _ => Err(Fault::new(
            Fault::FILE,
            "a file's mode is `r/o`, `w/o` or `r/w`",
        )),
    };
    forth.give_outcome(opened.map(|file| [file]))
}

fn close(forth: &mut Forth) -> Done {
    let closed = match pop_file(forth)? {
        Files::STDIN..=Files::STDERR => Ok([]),
        file => forth.files.close(file).map(|_| []),
    };
    forth.give_outcome(closed)
}

/// Reads from a file. For standard input, it first waits until the typed text satisfies
/// `is_enough`.
fn read_from<T>(
    forth: &mut Forth,
    file: Cell,
    is_enough: impl FnOnce(&[u8]) -> bool,
    read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
) -> Done<Result<T, Fault>> {
    if file != Files::STDIN {
        return Ok(forth.files.with(file, "read", |stream| read(stream)));
    }
    let mut unread = forth.await_typed(Want::Line, is_enough)?;
    let (before, result) = (unread.len(), read(&mut unread));
    forth.consume(before - unread.len());
    Ok(result.map_err(|error| file_fault("read", "standard input".as_ref(), &error)))
}

fn read(forth: &mut Forth) -> Done {
    let (file, (address, room)) = (pop_file(forth)?, pop_buffer(forth)?);
    let mut bytes = Vec::new();
    let fill = |stream: &mut dyn BufRead| stream.take(room as u64).read_to_end(&mut bytes);
    let count = read_from(forth, file, |typed| typed.len() >= room, fill)?;
    forth.space.write(address, &bytes)?;
    forth.give_outcome(count.map(|count| [count as Cell]))
}

fn read_one_line(forth: &mut Forth) -> Done {
    let (file, (address, room)) = (pop_file(forth)?, pop_buffer(forth)?);
    let is_enough = |typed: &[u8]| typed.contains(&b'\n');
    let line = read_from(forth, file, is_enough, |mut stream| {
        read_line(&mut stream, room)
    })?;
    if let Ok(Some(line)) = &line {
        forth.space.write(address, line)?;
    }
    forth.give_outcome(line.map(|line| line.map_or([0, 0], |line| [line.len() as Cell, -1])))
}

fn write(forth: &mut Forth, ending: &[u8]) -> Done {
    let (file, mut bytes) = (pop_file(forth)?, forth.pop_bytes()?);
    bytes.extend(ending);
    let written = match file {
        Files::STDOUT => {
            forth.print(bytes);
            Ok(())
        }
        Files::STDERR => {
            let written = forth.platform.write_to_stderr(&bytes);
            written.map_err(|error| file_fault("write", "standard error".as_ref(), &error))
        }
        _ => forth.files.with(file, "write", |stream| {
            unbuffered(stream)?.write_all(&bytes)
        }),
    };
    forth.give_outcome(written.map(|()| []))
}

fn flush(forth: &mut Forth) -> Done {
    let flushed = match pop_file(forth)? {
        Files::STDOUT | Files::STDERR => Ok(()),
        file => forth
            .files
            .with(file, "write", |stream| stream.get_mut().flush()),
    };
    forth.give_outcome(flushed.map(|()| []))
}

fn position(forth: &mut Forth) -> Done {
    let file = pop_file(forth)?;
    let position = forth.files.with(file, "seek in", Seek::stream_position);
    forth.give_outcome(position.map(|position| [position as Cell, 0]))
}

fn reposition(forth: &mut Forth) -> Done {
    let (file, offset) = (pop_file(forth)?, pop_offset(forth)?);
    let moved = forth.files.with(file, "seek in", |stream| {
        stream.seek(SeekFrom::Start(offset?))
    });
    forth.give_outcome(moved.map(|_| []))
}

fn size(forth: &mut Forth) -> Done {
    let file = pop_file(forth)?;
    let size = forth
        .files
        .with(file, "measure", |stream| stream.get_ref().size());
    forth.give_outcome(size.map(|size| [size as Cell, 0]))
}

fn resize(forth: &mut Forth) -> Done {
    let (file, size) = (pop_file(forth)?, pop_offset(forth)?);
    let resized = forth
        .files
        .with(file, "resize", |stream| unbuffered(stream)?.resize(size?));
    forth.give_outcome(resized.map(|()| []))
}

fn is_at_end(forth: &mut Forth) -> Done {
    let file = pop_file(forth)?;
    let look = |stream: &mut dyn BufRead| Ok(stream.fill_buf()?.is_empty());
    let is_at_end = read_from(forth, file, |typed| !typed.is_empty(), look)??;
    forth.push_flag(is_at_end)
}

fn status(forth: &mut Forth) -> Done {
    let path = pop_path(forth)?;
    let mode = forth
        .platform
        .metadata(&path)
        .map(|facts| match facts.is_read_only {
            true => [READS],
            false => [BOTH],
        });
    forth.give_outcome(mode.map_err(|error| file_fault("find", &path, &error)))
}

fn delete(forth: &mut Forth) -> Done {
    let path = pop_path(forth)?;
    let deleted = forth
        .platform
        .files()
        .and_then(|files| files.remove(&path))
        .map(|()| []);
    forth.give_outcome(deleted.map_err(|error| file_fault("delete", &path, &error)))
}

fn rename(forth: &mut Forth) -> Done {
    let (new, old) = (pop_path(forth)?, pop_path(forth)?);
    let renamed = forth
        .platform
        .files()
        .and_then(|files| files.rename(&old, &new))
        .map(|()| []);
    forth.give_outcome(renamed.map_err(|error| file_fault("rename", &old, &error)))
}

fn slurp(forth: &mut Forth) -> Done {
    let file = pop_file(forth)?;
    let is_too_much = |typed: &[u8]| typed.len() as u64 > limits::FILE_BYTES;
    let bytes = read_from(forth, file, is_too_much, |stream| read_bounded(stream))??;
    let address = forth.space.allocate(bytes.len() as Cell)?;
    forth.space.write(address, &bytes)?;
    forth.give([address, bytes.len() as Cell])
}

fn include(forth: &mut Forth) -> Done {
    let file = pop_file(forth)?;
    let read = |stream: &mut Stream| decode_text(&read_bounded(stream)?);
    let text = forth.files.with(file, "read", read)?;
    let path = forth.files.close(file)?;
    forth.load(Source {
        name: path.display().to_string().into(),
        text: text.into(),
        path: Some(path),
        lines: Default::default(),
    })
}

fn source_name(forth: &mut Forth) -> Done {
    let innermost = forth.inputs.iter().rev().find_map(|input| input.source());
    let source = innermost.and_then(|id| forth.sources.get(id));
    let name = source.map(|source| source.name.clone()).unwrap_or_default();
    forth.give_string(name.as_bytes())
}

fn parse_path(forth: &mut Forth) -> Done {
    let path = forth.expect_path()?;
    forth.give_string(path.to_string_lossy().as_bytes())
}

fn has_included(forth: &mut Forth) -> Done {
    let name = pop_path(forth)?;
    let has_included = forth
        .files
        .has_included(&*forth.platform, &forth.resolve_path(&name));
    forth.push_flag(has_included)
}
