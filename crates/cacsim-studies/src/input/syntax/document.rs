//! A file's text, whatever its encoding, and errors that point into it.

use std::fmt::Display;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use cacsim_core::error::{Error, Result};
use cacsim_core::limits;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::encoding;
use crate::input::Host;

/// A longer line is pointed to, and not shown.
const LONGEST_SHOWN: usize = 1000;

/// Of an archive (xlsx, ods), and of a compound file (xls).
const WORKBOOK_STARTS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

#[derive(Debug)]
pub struct Document {
    pub name: String,
    /// Its lines end in a line feed alone, and text that looks alike is alike: accents are composed, and spaces plain.
    pub text: Arc<str>,
    /// Says what was guessed in reading it.
    pub note: Option<String>,
}

/// What a user may settle about a file's bytes.
#[derive(Clone, Copy, Default)]
pub struct Unpacking<'a> {
    pub sheet: Option<&'a str>,
    pub encoding: Option<&'a str>,
    /// Whether it holds calls or frames.
    pub is_records: bool,
}

impl Unpacking<'_> {
    fn most_bytes(self) -> usize {
        if self.is_records { limits::RECORD_BYTES } else { limits::FILE_BYTES }
    }
}

/// The text as a document holds it; `None` if that is as it is.
fn plain(text: &str) -> Option<String> {
    let plain = |c: char| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c };
    let body = text.trim_start_matches('\u{feff}');
    let is_composed = body.is_ascii() || body.chars().all(|c| c == plain(c)) && is_nfc(body);
    if is_composed && body.len() == text.len() && !body.contains('\r') {
        return None;
    }
    let mut all = String::with_capacity(body.len());
    for (index, line) in body.split('\r').enumerate() {
        all.extend((index > 0 && !line.starts_with('\n')).then_some('\n'));
        if is_composed { all.push_str(line) } else { all.extend(line.nfc().map(plain)) }
    }
    Some(all)
}

/// A stretch of a document, in bytes.
#[derive(Clone, Debug)]
pub struct Origin {
    pub document: Arc<Document>,
    pub span: Range<usize>,
}

impl Document {
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Self> {
        Self::sharing(name, text.into())
    }

    /// A text that is plain already is not copied.
    pub fn sharing(name: impl Into<String>, text: Arc<str>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: plain(&text).map_or(text, Arc::from), note: None })
    }

    pub fn read(host: &dyn Host, path: &Path, unpacking: Unpacking) -> Result<Arc<Self>, String> {
        let refusal = |why: &dyn Display| format!("cannot read {}: {why}", path.display());
        let (mut bytes, most) = (Vec::new(), unpacking.most_bytes());
        let read = host.open(path).and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes));
        if read.map_err(|why| refusal(&why))? > most {
            return Err(refusal(&format!("it is larger than the limit of {} MiB", most >> 20)));
        }
        Self::decode(host, path.display().to_string(), bytes, unpacking).map_err(|why| refusal(&why))
    }

    pub fn decode(
        host: &dyn Host,
        name: String,
        bytes: impl Into<Vec<u8>>,
        unpacking: Unpacking,
    ) -> Result<Arc<Self>, String> {
        let bytes = bytes.into();
        let is_workbook = WORKBOOK_STARTS.iter().any(|start| bytes.starts_with(start));
        let (text, guess) = match unpacking.sheet {
            sheet if is_workbook => (host.sheet_as_csv(&bytes, sheet, unpacking.most_bytes())?, None),
            Some(_) => return Err("`sheet` is given, and it is no workbook".into()),
            None => encoding::decode(&bytes, unpacking.encoding)?,
        };
        // No more than two copies of a large file are held at a time.
        drop(bytes);
        let text = plain(&text).unwrap_or(text);
        let mut document = Self { name, text: text.into(), note: None };
        document.note = guess.map(|guess| {
            document
                .remark(format!("it is not UTF-8, and was read as {guess}; if names look wrong, give its `encoding`"))
        });
        Ok(Arc::new(document))
    }

    /// Without the file's folder, so that it reads the same when a saved run is repeated.
    pub fn remark(&self, text: impl Display) -> String {
        format!("{}: {text}", Path::new(&self.name).file_name().unwrap_or_default().display())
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
        let Document { name, text, .. } = &*self.document;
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
            ))
            .at(name, number);
        }
        let end = text.floor_char_boundary(self.span.end.clamp(start, line_start + line.len()));
        let mark = AnnotationKind::Primary.span(start - line_start..end - line_start);
        let report = Level::ERROR
            .primary_title(message.to_string())
            .element(Snippet::source(line).line_start(number).path(name).annotation(mark));
        Error::input(Renderer::plain().render(&[report]).trim_start_matches("error: ")).at(name, number)
    }
}
