//! A host's stream for state, with the quirks that real ones have.

use std::io::{self, Cursor, Read, Write};

pub struct Pipe {
    pub bytes: Cursor<Vec<u8>>,
    pub most_per_call: usize,
    pub can_seek: bool,
    /// Nothing is written beyond this many bytes.
    pub room: usize,
}

impl Pipe {
    pub fn holding(bytes: &[u8]) -> Self {
        let bytes = Cursor::new(bytes.to_vec());
        Self { bytes, most_per_call: usize::MAX, can_seek: true, room: usize::MAX }
    }
}

impl Read for Pipe {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = bytes.len().min(self.most_per_call);
        self.bytes.read(&mut bytes[..count])
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = self.room - self.bytes.position() as usize;
        self.bytes.write(&bytes[..bytes.len().min(self.most_per_call).min(room)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
