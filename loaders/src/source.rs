//! Where bytes come from, and the compression around them.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::compression::Compression;
use crate::error::Error;
use crate::input::{HEAD_BYTES, Input, Unpacking};
use crate::members::Purpose;
use crate::stream::Stream;
use crate::{archive, caps};

/// A file or a stream to read, compressed or not.
pub struct Source {
    name: String,
    origin: Origin,
}

enum Origin {
    Path(PathBuf),
    Stream(Stream),
}

impl Source {
    /// The file at `path`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self { name: path.display().to_string(), origin: Origin::Path(path.to_owned()) }
    }

    /// Any stream. `name` stands for it in errors, and its ending hints at the format.
    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.to_owned(), origin: Origin::Stream(Box::new(reader)) }
    }

    /// A file's content, held in memory.
    pub fn bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self::reader(name, Cursor::new(bytes.into()))
    }

    /// Removes every layer of compression. From an archive it takes `member`, or else the one file
    /// that looks like a network. A sheet of an Excel workbook is such a member, and comes as text.
    pub fn open(self, member: Option<&str>) -> Result<Input, Error> {
        self.open_for(Purpose::Network, member)
    }

    pub(crate) fn open_for(self, purpose: Purpose, member: Option<&str>) -> Result<Input, Error> {
        let mut name = self.name;
        let stream = match self.origin {
            Origin::Path(path) if path.is_dir() => return Err(Error::new(&name, None, "it is a folder, not a file")),
            Origin::Path(path) => Box::new(File::open(path).map_err(|e| Error::new(&name, None, e))?),
            Origin::Stream(stream) => stream,
        };
        let packed = Arc::new(AtomicU64::new(0));
        let mut stream: Stream = Box::new(Counted { stream, count: packed.clone() });
        let (mut member, mut unpacking) = (member, Unpacking::default());
        for _ in 0..=caps::LAYERS {
            let fail = |cause: String| Error::new(&name, None, cause);
            let mut head = Vec::new();
            let read = stream.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
            read.map_err(|e| fail(e.to_string()))?;
            let whole: Stream = Box::new(Cursor::new(head.clone()).chain(stream));
            stream = match (Compression::of(&head), archive::Kind::of(&head).map_err(fail)?) {
                _ if unpacking.is_workbook => return Ok(Input::new(name, &head, whole, unpacking)),
                (Some(compression), _) => compression.unpack(whole, packed.clone()).map_err(|e| fail(e.to_string()))?,
                (None, Some(kind)) => {
                    let limit = || caps::unpacked_bytes(packed.load(Relaxed));
                    let taken = archive::take_member(kind, whole, purpose, member.take(), limit).map_err(fail)?;
                    let within =
                        |member: &str| if member.is_empty() { name.clone() } else { format!("{name}/{member}") };
                    unpacking.notes.extend(taken.note);
                    unpacking.vertex_list = taken.vertex_list.map(|(member, content)| (within(&member), content));
                    (name, unpacking.is_workbook) = (within(&taken.name), taken.is_workbook);
                    taken.content
                }
                (None, None) if member.is_some() => {
                    return Err(fail("--member was given, but this is not an archive".into()));
                }
                (None, None) => return Ok(Input::new(name, &head, whole, unpacking)),
            };
        }
        Err(Error::new(&name, None, format!("more than {} layers of compression", caps::LAYERS)))
    }
}

struct Counted {
    stream: Stream,
    count: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        self.count.fetch_add(read as u64, Relaxed);
        Ok(read)
    }
}
