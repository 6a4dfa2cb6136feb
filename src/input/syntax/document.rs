//! A file's text, whatever its encoding, and errors that point into it.

use std::fmt::Display;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Error, Result};
use crate::limits;

/// A longer line is pointed to, and not shown.
const LONGEST_SHOWN: usize = 1000;

#[derive(Debug)]
pub struct Document {
    pub name: String,
    /// Its lines end in a line feed alone, and text that looks alike is alike: accents are composed, and spaces plain.
    pub text: String,
}

/// A stretch of a document, in bytes.
#[derive(Clone, Debug)]
pub struct Origin {
    pub document: Arc<Document>,
    pub span: Range<usize>,
}

impl Document {
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() };
        let plain = |c: char| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c };
        let is_plain = text.chars().all(|c| c == plain(c)) && is_nfc(&text);
        let text = if is_plain { text } else { text.nfc().map(plain).collect() };
        Arc::new(Self { name: name.into(), text })
    }

    pub fn read(path: &Path) -> Result<Arc<Self>, String> {
        let refusal = |why: &dyn Display| format!("cannot read {}: {why}", path.display());
        let mut bytes = Vec::new();
        let read =
            std::fs::File::open(path).and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        if read.map_err(|why| refusal(&why))? > limits::FILE_BYTES {
            return Err(refusal(&format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)));
        }
        Self::decode(path.display().to_string(), &bytes).map_err(|why| refusal(&why))
    }

    pub fn decode(name: String, bytes: &[u8]) -> Result<Arc<Self>, String> {
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let encoding = match bytes {
            _ if marked.is_some() => marked,
            [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, 0, ..] => Some(UTF_16BE),
            _ => match str::from_utf8(bytes) {
                Ok(_) => None,
                Err(_) if bytes.contains(&0) || bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => {
                    Some(WINDOWS_1252)
                }
                Err(fault) => {
                    let line = bytes[..fault.valid_up_to()].split(|&byte| byte == b'\n').count();
                    return Err(format!("line {line} is not UTF-8, though other parts are; save the file as UTF-8"));
                }
            },
        };
        let (text, _, is_damaged) = encoding.unwrap_or(encoding_rs::UTF_8).decode(bytes);
        if is_damaged || text.contains('\0') {
            return Err("it is damaged, or is not text; save a spreadsheet as CSV, and unpack an archive".into());
        }
        Ok(Self::new(name, &text))
    }

    pub fn at(self: &Arc<Self>, span: Range<usize>) -> Origin {
        Origin { document: self.clone(), span }
    }

    /// Where a slice of the text lies in it.
    pub fn find(self: &Arc<Self>, slice: &str) -> Origin {
        let start = slice.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr()).min(self.text.len());
        self.at(start..start + slice.len())
    }

    /// An error about the whole file.
    pub fn error(&self, message: impl Display) -> Error {
        Error::input(format!("{}: {message}", self.name))
    }
}

impl Origin {
    pub fn error(&self, message: impl Display) -> Error {
        let Document { name, text } = &*self.document;
        if text.is_empty() {
            return self.document.error(message);
        }
        let start = text.floor_char_boundary(self.span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let line = text[line_start..].split('\n').next().unwrap_or("");
        let number = 1 + text[..line_start].bytes().filter(|&byte| byte == b'\n').count();
        if line.len() > LONGEST_SHOWN {
            return Error::input(format!(
                "{message}\n --> {name}:{number}:{}",
                1 + text[line_start..start].chars().count()
            ));
        }
        let end = text.floor_char_boundary(self.span.end.clamp(start, line_start + line.len()));
        let mark = AnnotationKind::Primary.span(start - line_start..end - line_start);
        let report = Level::ERROR
            .primary_title(message.to_string())
            .element(Snippet::source(line).line_start(number).path(name).annotation(mark));
        Error::input(Renderer::plain().render(&[report]).trim_start_matches("error: "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_and_line_ends_give_one_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            "\u{feff}São\r\n".as_bytes().to_vec(),
            b"S\xe3o\r".to_vec(),
            "Sa\u{303}o\n".as_bytes().to_vec(),
            utf16("\u{feff}São\n", u16::to_le_bytes),
            utf16("\u{feff}São\n", u16::to_be_bytes),
            utf16("São\n", u16::to_le_bytes),
        ] {
            assert_eq!(Document::decode(String::new(), &bytes).unwrap().text, "São\n");
        }
        assert_eq!(Document::new("", "São\u{a0}Paulo").text, "São Paulo");
        assert!(Document::decode(String::new(), b"S\xc3\xa3o\nS\xe3o").unwrap_err().contains("line 2"));
        assert!(Document::decode(String::new(), b"PK\x03\x04\x14\0\0\0").is_err());
    }
}
