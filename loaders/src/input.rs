//! An unpacked file, read line by line as text or whole as bytes.

use std::fmt::Display;
use std::io::{self, Read};

use crate::decode::Decoder;
use crate::error::{Error, quoted};
use crate::stream::Stream;
use crate::{binary, caps, number};

const CHUNK_BYTES: usize = 128 << 10;
/// How much of a file is looked at to recognise it.
pub(crate) const HEAD_BYTES: usize = 64 << 10;

/// What came to light while a file was unpacked.
#[derive(Default)]
pub(crate) struct Unpacking {
    pub(crate) notes: Vec<String>,
    /// It is from an Excel workbook, and so has tabs between its cells.
    pub(crate) is_workbook: bool,
    /// The name and the content of a list of vertices that stands beside it.
    pub(crate) vertex_list: Option<(String, Stream)>,
}

/// A file with its compression removed.
pub struct Input {
    name: String,
    head_bytes: Vec<u8>,
    head: String,
    stream: Stream,
    chunk: Vec<u8>,
    decoder: Decoder,
    text: String,
    position: usize,
    lines_read: u64,
    ended: bool,
    pub(crate) unpacking: Unpacking,
}

/// One line of text, without its line end.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Line<'a> {
    /// The line's text.
    pub text: &'a str,
    /// Its number, from 1.
    pub number: u64,
    file: &'a str,
    /// False for a last line with no line end, which may have been cut off.
    pub(crate) terminated: bool,
}

impl Line<'_> {
    /// An error that names this file and line.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(self.file, Some(self.number), cause)
    }

    /// Reads a field of this line as a whole number; `what` names it in errors.
    pub fn natural(&self, field: Option<&str>, what: &str) -> Result<u64, Error> {
        let field = field.ok_or_else(|| self.error(format!("the line ends before {what}")))?;
        number::natural(field)
            .ok_or_else(|| self.error(format!("{what} must be a whole number, not {}", quoted(field))))
    }

    /// Reads a field as one of `count` vertices numbered from 1.
    pub(crate) fn index(&self, field: Option<&str>, count: u64) -> Result<u64, Error> {
        let index = self.natural(field, "a vertex number")?;
        if index == 0 || index > count {
            return Err(self.error(format!("vertex {index} is outside the declared range 1 to {count}")));
        }
        Ok(index)
    }
}

impl Input {
    pub(crate) fn new(name: String, head_bytes: &[u8], stream: Stream, unpacking: Unpacking) -> Self {
        let mut head = String::new();
        // A binary format has no text to recognise; reading its lines reports the error.
        let mut decoder = Decoder::new(head_bytes);
        let _ = decoder.decode(head_bytes, &mut head).and_then(|()| decoder.decode(&[], &mut head));
        Self {
            name,
            head_bytes: head_bytes.to_vec(),
            head,
            stream,
            chunk: vec![0; CHUNK_BYTES],
            decoder: Decoder::new(head_bytes),
            text: String::new(),
            position: 0,
            lines_read: 0,
            ended: false,
            unpacking,
        }
    }

    /// The file's name, followed by the member's if it came from an archive.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn head(&self) -> (&[u8], &str) {
        (&self.head_bytes, &self.head)
    }

    /// The next line, whatever the encoding and the line ends of the file.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, Error> {
        let mut searched = 0;
        let (length, terminated) = loop {
            let rest = &self.text.as_bytes()[self.position..];
            if let Some(offset) = memchr::memchr(b'\n', &rest[searched..]) {
                break (searched + offset, true);
            }
            searched = rest.len();
            if searched > caps::LINE_BYTES {
                let cause = format!("the line is longer than the limit of {} MiB", caps::LINE_BYTES >> 20);
                return Err(self.error_at(self.lines_read + 1, cause));
            } else if self.ended && searched == 0 {
                return Ok(None);
            } else if self.ended {
                break (searched, false);
            }
            self.refill()?;
        };
        let start = self.position;
        self.position += length + usize::from(terminated);
        self.lines_read += 1;
        Ok(Some(Line {
            text: &self.text[start..start + length],
            number: self.lines_read,
            file: &self.name,
            terminated,
        }))
    }

    /// Makes the line just read the next one again.
    pub(crate) fn unread(&mut self, number: u64, text: &str) {
        self.text.replace_range(..self.position, &format!("{text}\n"));
        (self.position, self.lines_read) = (0, number - 1);
    }

    /// The raw bytes, for a binary format. Do not mix it with [`next_line`](Self::next_line).
    pub fn bytes(&mut self) -> impl Read + '_ {
        &mut self.stream
    }

    /// The decoded text not yet consumed; empty only at the end of the file.
    pub(crate) fn buffered(&mut self) -> Result<&[u8], Error> {
        while self.position == self.text.len() && !self.ended {
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.position..])
    }

    /// Passes over `bytes` of [`buffered`](Self::buffered) text. A caller that goes on to read
    /// lines must stop at a line end.
    pub(crate) fn consume(&mut self, bytes: usize) {
        let passed = &self.text.as_bytes()[self.position..self.position + bytes];
        self.lines_read += memchr::memchr_iter(b'\n', passed).count() as u64;
        self.position += bytes;
    }

    pub(crate) fn lines_read(&self) -> u64 {
        self.lines_read
    }

    fn refill(&mut self) -> Result<(), Error> {
        if self.lines_read == 0
            && let Some(cause) = binary::refusal(&self.name, &self.head_bytes)
        {
            return Err(self.error(cause));
        }
        self.text.drain(..self.position);
        self.position = 0;
        let decoded = loop {
            match self.stream.read(&mut self.chunk) {
                Err(e) if e.kind() == io::ErrorKind::Interrupted => {}
                Err(e) => break Err(e.to_string()),
                Ok(read) => {
                    self.ended = read == 0;
                    break self.decoder.decode(&self.chunk[..read], &mut self.text);
                }
            }
        };
        decoded.map_err(|cause| self.error_at(self.lines_read + 1 + self.text.matches('\n').count() as u64, cause))
    }

    /// An error about the file as a whole.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(&self.name, None, cause)
    }

    /// An error about an earlier line.
    pub fn error_at(&self, line: u64, cause: impl Display) -> Error {
        Error::new(&self.name, Some(line), cause)
    }

    /// Tells the user of something dropped or assumed. Repeats are ignored.
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.unpacking.notes.contains(&note) {
            self.unpacking.notes.push(note);
        }
    }

    /// Reads to the end, so that a bad checksum is not missed, and returns the notes.
    pub(crate) fn finish(mut self) -> Result<Vec<String>, Error> {
        io::copy(&mut self.stream, &mut io::sink()).map_err(|e| self.error(e))?;
        if self.decoder.used_code_page {
            self.note("the text is not UTF-8 and is read as Windows-1252; save it as UTF-8 if labels look wrong");
        }
        Ok(about(&self.name, self.unpacking.notes))
    }
}

/// Puts the file's name before each note.
pub(crate) fn about(name: &str, notes: Vec<String>) -> Vec<String> {
    notes.into_iter().map(|note| format!("{name}: {note}")).collect()
}
