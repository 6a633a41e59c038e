//! Where bytes come from, and the compression around them.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::Error;
use crate::input::Input;
use crate::stream::Stream;
use crate::{archive, caps};

/// How much of a file is looked at to recognise it.
const HEAD_BYTES: u64 = 64 << 10;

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
    /// that looks like a network.
    pub fn open(self, member: Option<&str>) -> Result<Input, Error> {
        let mut name = self.name;
        let stream = match self.origin {
            Origin::Path(path) if path.is_dir() => return Err(Error::new(&name, None, "it is a folder, not a file")),
            Origin::Path(path) => Box::new(File::open(path).map_err(|e| Error::new(&name, None, e))?),
            Origin::Stream(stream) => stream,
        };
        let packed = Arc::new(AtomicU64::new(0));
        let mut stream: Stream = Box::new(Counted { stream, count: packed.clone() });
        let (mut member, mut notes) = (member, Vec::new());
        for _ in 0..=caps::LAYERS {
            let fail = |cause: String| Error::new(&name, None, cause);
            let mut head = Vec::new();
            let read = stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head);
            read.map_err(|e| fail(e.to_string()))?;
            let whole: Stream = Box::new(Cursor::new(head.clone()).chain(stream));
            let bound = |kind, stream: Stream| -> Stream {
                Box::new(Unpacked { stream, kind, count: 0, packed: packed.clone() })
            };
            stream = match layer(&head).map_err(fail)? {
                None if member.is_some() => return Err(fail("--member was given, but this is not an archive".into())),
                None => return Ok(Input::new(name, &head, whole, notes)),
                Some(Layer::Gzip) => bound("gzip", Box::new(flate2::read::MultiGzDecoder::new(whole))),
                Some(Layer::Bzip2) => bound("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(whole))),
                Some(Layer::Zstd) => {
                    bound("zstd", Box::new(zstd::Decoder::new(whole).map_err(|e| fail(e.to_string()))?))
                }
                Some(Layer::Archive(kind)) => {
                    let limit = || caps::unpacked_bytes(packed.load(Relaxed));
                    let taken = archive::take_member(kind, whole, member.take(), limit).map_err(fail)?;
                    notes.extend(taken.note);
                    name = format!("{name}/{}", taken.name);
                    taken.content
                }
            };
        }
        Err(Error::new(&name, None, format!("more than {} layers of compression", caps::LAYERS)))
    }
}

enum Layer {
    Gzip,
    Bzip2,
    Zstd,
    Archive(archive::Kind),
}

fn layer(head: &[u8]) -> Result<Option<Layer>, String> {
    Ok(Some(match head {
        [0x1f, 0x8b, ..] => Layer::Gzip,
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
            Layer::Bzip2
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Layer::Zstd,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Layer::Archive(archive::Kind::Zip),
        _ if head
            .get(257..263)
            .is_some_and(|magic| magic == b"ustar\0" || (magic == b"ustar " && head.contains(&0))) =>
        {
            Layer::Archive(archive::Kind::Tar)
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] | [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => {
            return Err("xz, 7z and rar are not read; unpack it first, or pipe it to standard input".into());
        }
        _ => return Ok(None),
    }))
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

/// A decompressor whose output is bounded by the bytes read from the outermost file.
struct Unpacked {
    stream: Stream,
    kind: &'static str,
    count: u64,
    packed: Arc<AtomicU64>,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer).map_err(|e| match e.kind() {
            io::ErrorKind::Interrupted | io::ErrorKind::FileTooLarge => e,
            kind => io::Error::new(kind, format!("the {} data is truncated or damaged ({e})", self.kind)),
        })?;
        self.count += read as u64;
        let limit = caps::unpacked_bytes(self.packed.load(Relaxed));
        if self.count > limit {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, archive::too_large(limit)));
        }
        Ok(read)
    }
}
