//! Turns a file's bytes into UTF-8 whose lines end in `\n`, a chunk at a time.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Decoder {
    /// `None` for the usual file that declares nothing: UTF-8, or else Windows-1252.
    declared: Option<encoding_rs::Decoder>,
    /// The start of a character that the last chunk cut in two.
    partial: Vec<u8>,
    /// Carriage returns at the end of the last chunk, whose meaning depends on what follows.
    returns: usize,
    pub(crate) used_code_page: bool,
}

impl Decoder {
    pub(crate) fn new(head: &[u8]) -> Self {
        let declared = declared_encoding(head).filter(|&encoding| encoding != UTF_8).map(Encoding::new_decoder);
        Self { declared, partial: Vec::new(), returns: 0, used_code_page: false }
    }

    /// Appends the text of `bytes` to `text`. An empty chunk marks the end of the file.
    pub(crate) fn decode(&mut self, bytes: &[u8], text: &mut String) -> Result<(), String> {
        let start = text.len();
        let last = bytes.is_empty();
        if let Some(decoder) = &mut self.declared {
            text.reserve(bytes.len() * 3 + 16);
            if decoder.decode_to_string_without_replacement(bytes, text, last).0 != DecoderResult::InputEmpty {
                return Err(format!("the {} text is damaged or cut short", decoder.encoding().name()));
            }
        } else {
            self.decode_undeclared(bytes, text);
        }
        let fresh = &text[start..];
        if self.returns > 0 || memchr::memchr3(b'\r', 0xef, 0x1a, fresh.as_bytes()).is_some() {
            let fresh = text.split_off(start);
            self.tidy(&fresh, last, text);
        }
        if let Some(nul) = memchr::memchr(0, &text.as_bytes()[start..]) {
            text.truncate(start + nul);
            return Err("a NUL byte: this is binary data or damaged text".into());
        }
        Ok(())
    }

    fn decode_undeclared(&mut self, bytes: &[u8], text: &mut String) {
        if let (true, Ok(valid)) = (self.partial.is_empty(), std::str::from_utf8(bytes)) {
            return text.push_str(valid);
        }
        let joined = [&std::mem::take(&mut self.partial), bytes].concat();
        let mut chunks = joined.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text.push_str(chunk.valid());
            if chunks.peek().is_none() && !bytes.is_empty() {
                self.partial = chunk.invalid().to_vec();
            } else if !chunk.invalid().is_empty() {
                self.used_code_page = true;
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        }
    }

    /// Unifies line ends, and drops byte-order marks and the DOS end-of-file mark.
    fn tidy(&mut self, fresh: &str, last: bool, text: &mut String) {
        for c in fresh.chars().filter(|c| !matches!(c, '\u{feff}' | '\u{1a}')) {
            match c {
                '\r' if self.returns < 2 => self.returns += 1,
                '\r' => text.push('\n'),
                // `\r\r\n` is what Python's csv module writes on Windows: one line end.
                '\n' => {
                    self.returns = 0;
                    text.push('\n');
                }
                _ => {
                    text.extend(std::iter::repeat_n('\n', std::mem::take(&mut self.returns)));
                    text.push(c);
                }
            }
        }
        if last {
            text.extend(std::iter::repeat_n('\n', std::mem::take(&mut self.returns)));
        }
    }
}

fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Some(encoding);
    }
    // UTF-16 with no mark shows as zeros in every other byte.
    let sample = &head[..head.len().min(2048)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&b| b == 0).count();
    for (encoding, high, low) in [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))] {
        if high * 8 > sample.len() && low * 8 < high {
            return Some(encoding);
        }
    }
    let declaration = head.strip_prefix(b"<?xml")?.split(|&b| b == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunk_boundaries_change_nothing() {
        let bytes = [b"\xef\xbb\xbfa\r\nb\r\r\n\xc3\xa9\r\rc\xe9\r", "\u{1f600}\r".as_bytes()].concat();
        for size in 1..=bytes.len() {
            let (mut decoder, mut text) = (Decoder::new(&bytes), String::new());
            for chunk in bytes.chunks(size).chain([&[][..]]) {
                decoder.decode(chunk, &mut text).unwrap();
            }
            assert_eq!(text, "a\nb\né\n\ncé\n\u{1f600}\n", "chunks of {size}");
        }
    }
}
