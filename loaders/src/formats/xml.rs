//! What readers of XML formats share.

use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use crate::caps;
use crate::error::Error;
use crate::input::Input;

pub(super) fn attribute(element: &BytesStart, key: &str) -> Result<Option<String>, String> {
    let Some(found) = element.try_get_attribute(key).map_err(malformed)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?.into_owned()))
}

pub(super) fn malformed(cause: impl std::fmt::Display) -> String {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    format!("malformed XML ({cause})")
}

/// The decoded text as the XML reader wants it, with a bound on the size of one tag or text.
pub(super) struct Text<'a> {
    pub(super) input: &'a mut Input,
    pub(super) event_bytes: usize,
    pub(super) failure: Option<Error>,
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let text = if self.event_bytes > caps::LINE_BYTES {
            let cause = format!("a tag or a text is longer than the limit of {} MiB", caps::LINE_BYTES >> 20);
            Err(self.input.error_at(self.input.lines_read() + 1, cause))
        } else {
            self.input.buffered()
        };
        text.map_err(|failure| io::Error::other(self.failure.insert(failure).clone()))
    }

    fn consume(&mut self, bytes: usize) {
        self.event_bytes += bytes;
        self.input.consume(bytes);
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}
