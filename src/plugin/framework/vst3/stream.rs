//! A VST3 host's stream. Hosts misreport its size, and some cannot seek, so it is only ever read
//! or written.

use std::io::{self, Read, Write};
use vst3::ComRef;
use vst3::Steinberg::{IBStream, IBStreamTrait, int32, kResultOk};

pub struct Stream<'a>(pub ComRef<'a, IBStream>);

fn most(bytes: &[u8]) -> int32 {
    bytes.len().try_into().unwrap_or(int32::MAX)
}

impl Read for Stream<'_> {
    /// Some hosts report a failure along with the last few bytes, so only the count is believed.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        // SAFETY: there is room for that many bytes.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), most(bytes), &mut count) };
        Ok(count.clamp(0, most(bytes)) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A host that succeeds and leaves the count alone has taken it all.
        let mut count = most(bytes);
        // SAFETY: the host only reads the bytes.
        match unsafe { self.0.write(bytes.as_ptr().cast_mut().cast(), count, &mut count) } {
            result if result == kResultOk => Ok(count.clamp(0, most(bytes)) as usize),
            _ => Err(io::Error::other("the host's stream failed")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
