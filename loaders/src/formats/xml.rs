//! XML, streamed to the reader of a format. No entity is ever defined or fetched.

use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::caps;
use crate::error::Error;
use crate::input::Input;

/// Errors are bare causes.
pub(super) trait Handler {
    fn start(&mut self, element: &BytesStart, line: u64) -> Result<(), String>;
    fn end(&mut self) -> Result<(), String>;

    fn text(&mut self, _text: &str) -> Result<(), String> {
        Ok(())
    }
}

pub(super) fn read(input: &mut Input, handler: &mut impl Handler) -> Result<(), Error> {
    let mut xml = quick_xml::Reader::from_reader(Text { input, event_bytes: 0, failure: None });
    xml.config_mut().expand_empty_elements = true;
    let (mut depth, mut buffer) = (0, Vec::new());
    loop {
        buffer.clear();
        xml.get_mut().event_bytes = 0;
        let line = xml.get_ref().input.lines_read() + 1;
        let outcome = match xml.read_event_into(&mut buffer) {
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err("the file ends inside an element; it may be truncated".into()),
            Ok(Event::Start(_)) if depth == caps::NESTING => {
                Err(format!("elements nest deeper than the limit of {depth}"))
            }
            Ok(Event::Start(element)) => {
                depth += 1;
                handler.start(&element, line)
            }
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                handler.end()
            }
            Ok(Event::Text(text)) => handler.text(&text),
            Ok(Event::CData(text)) => handler.text(&text),
            // Only numbers are read from text, and a reference makes one an error.
            Ok(Event::GeneralRef(_)) => handler.text("&"),
            Ok(Event::DocType(definition)) if definition.contains("<!ENTITY") => {
                Err("the file defines XML entities, which are not expanded".into())
            }
            Ok(_) => Ok(()),
            Err(e) => Err(malformed(e)),
        };
        if let Err(cause) = outcome {
            let text = xml.into_inner();
            return Err(text.failure.unwrap_or_else(|| text.input.error_at(line, cause)));
        }
    }
}

pub(super) fn attribute(element: &BytesStart, key: &str) -> Result<Option<String>, String> {
    let Some(found) = element.try_get_attribute(key).map_err(malformed)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?.into_owned()))
}

pub(super) fn required(element: &BytesStart, key: &str) -> Result<String, String> {
    attribute(element, key)?.ok_or_else(|| format!("a <{}> has no `{key}`", element.local_name().as_ref()))
}

fn malformed(cause: impl std::fmt::Display) -> String {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    format!("malformed XML ({cause})")
}

/// The decoded text as the XML reader wants it, with a bound on the size of one tag or text.
struct Text<'a> {
    input: &'a mut Input,
    event_bytes: usize,
    failure: Option<Error>,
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
