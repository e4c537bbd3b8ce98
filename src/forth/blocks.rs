//! Blocks: a file in pieces of 1024 bytes, and the buffers that hold a few of them.
//!
//! The file is opened for each transfer, so all that is here can go into an image.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault};
use basement_vm::platform::{Creation, File, OpenMode, Platform};

use super::{Done, Forth, RegionId, file_fault};

const BAD_NUMBER: i32 = -35;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub block: u32,
    /// Which of the buffers in memory it is.
    pub slot: usize,
    pub updated: bool,
}

#[derive(Clone, Debug)]
pub struct Blocks {
    pub file: PathBuf,
    /// The buffers in use. The last is the current one; the first is reused first.
    pub buffers: Vec<Buffer>,
}

impl Default for Blocks {
    fn default() -> Blocks {
        Blocks {
            file: "blocks.fb".into(),
            buffers: Vec::new(),
        }
    }
}

impl Blocks {
    pub const BYTES: usize = 1024;
    pub const LINE_BYTES: usize = 64;
    pub const BUFFERS: usize = 16;

    pub fn number(cell: Cell) -> Result<u32, Fault> {
        let number = u32::try_from(cell).ok();
        number
            .filter(|&number| number < limits::BLOCKS)
            .ok_or_else(|| {
                let last = limits::BLOCKS - 1;
                Fault::new(
                    BAD_NUMBER,
                    format!("a block's number is 0 to {last}, not {cell}"),
                )
            })
    }

    /// Whatever lies beyond the end of the file reads as spaces.
    fn read(&self, platform: &dyn Platform, block: u32) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match platform.open(&self.file, OpenMode::READ) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            file => {
                let file = at_block(file?, block)?;
                file.take(Blocks::BYTES as u64).read_to_end(&mut bytes)?;
            }
        }
        bytes.resize(Blocks::BYTES, b' ');
        Ok(bytes)
    }

    fn write(&self, platform: &dyn Platform, block: u32, bytes: &[u8]) -> io::Result<()> {
        let file = platform.open(&self.file, OpenMode::write(Creation::IfMissing))?;
        at_block(file, block)?.write_all(bytes)
    }
}

fn at_block(mut file: Box<dyn File>, block: u32) -> io::Result<Box<dyn File>> {
    file.seek(SeekFrom::Start(u64::from(block) * Blocks::BYTES as u64))?;
    Ok(file)
}

impl Buffer {
    fn address(self) -> Cell {
        RegionId::Blocks.base() + (self.slot * Blocks::BYTES) as Cell
    }
}

impl Forth {
    /// Makes a block the current one, and returns the address of its buffer.
    pub(super) fn block(&mut self, block: u32) -> Done<Cell> {
        let buffers = &mut self.blocks.buffers;
        let buffer = match buffers.iter().position(|buffer| buffer.block == block) {
            Some(at) => buffers.remove(at),
            None => self.read_block(block)?,
        };
        self.blocks.buffers.push(buffer);
        Ok(buffer.address())
    }

    pub(super) fn block_text(&mut self, block: u32) -> Done<Vec<u8>> {
        let address = self.block(block)?;
        self.bytes(address, Blocks::BYTES)
    }

    pub(super) fn save_buffers(&mut self) -> Done {
        (0..self.blocks.buffers.len()).try_for_each(|at| self.save_buffer(at))
    }

    fn read_block(&mut self, block: u32) -> Done<Buffer> {
        let bytes = self.blocks.read(&*self.platform, block);
        let bytes = bytes.map_err(|error| file_fault("read", &self.blocks.file, &error))?;
        let buffer = Buffer {
            block,
            slot: self.free_slot()?,
            updated: false,
        };
        let memory = self.space.region_mut(RegionId::Blocks);
        memory.resize(Blocks::BUFFERS * Blocks::BYTES, 0);
        self.space.write(buffer.address(), &bytes)?;
        self.did_io();
        Ok(buffer)
    }

    fn free_slot(&mut self) -> Done<usize> {
        let buffers = &self.blocks.buffers;
        let is_free = |&slot: &usize| buffers.iter().all(|buffer| buffer.slot != slot);
        if let Some(slot) = (0..Blocks::BUFFERS).find(is_free) {
            return Ok(slot);
        }
        self.save_buffer(0)?;
        Ok(self.blocks.buffers.remove(0).slot)
    }

    fn save_buffer(&mut self, at: usize) -> Done {
        let buffer = self.blocks.buffers[at];
        if buffer.updated {
            let bytes = self.bytes(buffer.address(), Blocks::BYTES)?;
            let written = self.blocks.write(&*self.platform, buffer.block, &bytes);
            written.map_err(|error| file_fault("write", &self.blocks.file, &error))?;
            self.blocks.buffers[at].updated = false;
            self.did_io();
        }
        Ok(())
    }
}
