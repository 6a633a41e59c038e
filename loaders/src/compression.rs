//! The decompressors, each with a bound on what it may produce.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::bufread::GzDecoder;

use crate::stream::Stream;
use crate::{archive, caps};

#[derive(Clone, Copy)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Zstd,
    Xz,
}

impl Compression {
    /// What a file that starts with `head` is compressed with.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
                Some(Self::Bzip2)
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    /// `packed` counts the bytes read from the outermost file.
    pub(crate) fn unpack(self, stream: Stream, packed: Arc<AtomicU64>) -> io::Result<Stream> {
        let (kind, stream): (_, Stream) = match self {
            Self::Gzip => {
                ("gzip", Box::new(GzipMembers(Some(GzDecoder::new(BufReader::with_capacity(1 << 15, stream))))))
            }
            Self::Bzip2 => ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(stream))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(stream)?;
                decoder.window_log_max(caps::WINDOW_BITS)?;
                ("zstd", Box::new(decoder))
            }
            Self::Xz => {
                let kibibytes = 1 << (caps::WINDOW_BITS - 10);
                ("xz", Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(stream), true, kibibytes)))
            }
        };
        Ok(Box::new(Unpacked { stream, kind, count: 0, packed }))
    }
}

/// The members of a gzip file in turn. Zeros may follow one, as they do where tar fills up a block.
struct GzipMembers(Option<GzDecoder<BufReader<Stream>>>);

impl Read for GzipMembers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            let read = member.read(buffer)?;
            if read > 0 {
                return Ok(read);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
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
