//! Bytes from anywhere.

use std::fs::File;
use std::io::{self, Read, Seek};

pub(crate) type Stream = Box<dyn Read + Send>;

/// Copies `stream` to a temporary file, and rewinds that.
pub(crate) fn spool(mut stream: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut stream, &mut file)?;
    file.rewind()?;
    Ok(file)
}
