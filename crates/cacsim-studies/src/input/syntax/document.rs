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

#[derive(Debug)]
pub struct Document {
    pub name: String,
    /// Its lines end in a line feed alone, and text that looks alike is alike: accents are composed, and spaces plain.
    pub text: String,
    /// Says what was guessed in reading it.
    pub note: Option<String>,
}

/// What a user may settle about a file's bytes.
#[derive(Clone, Copy, Default)]
pub struct Unpacking<'a> {
    pub sheet: Option<&'a str>,
    pub encoding: Option<&'a str>,
}

/// A stretch of a document, in bytes.
#[derive(Clone, Debug)]
pub struct Origin {
    pub document: Arc<Document>,
    pub span: Range<usize>,
}

impl Document {
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Self> {
        Arc::new(Self::plain(name.into(), text))
    }

    fn plain(name: String, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() };
        let plain = |c: char| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c };
        let is_plain = text.chars().all(|c| c == plain(c)) && is_nfc(&text);
        let text = if is_plain { text } else { text.nfc().map(plain).collect() };
        Self { name, text, note: None }
    }

    pub fn read(host: &dyn Host, path: &Path, unpacking: Unpacking) -> Result<Arc<Self>, String> {
        let refusal = |why: &dyn Display| format!("cannot read {}: {why}", path.display());
        let mut bytes = Vec::new();
        let read = host.open(path).and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        if read.map_err(|why| refusal(&why))? > limits::FILE_BYTES {
            return Err(refusal(&format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)));
        }
        Self::decode(host, path.display().to_string(), &bytes, unpacking).map_err(|why| refusal(&why))
    }

    pub fn decode(
        host: &dyn Host,
        name: String,
        bytes: &[u8],
        Unpacking { sheet, encoding }: Unpacking,
    ) -> Result<Arc<Self>, String> {
        let (text, guess) = match sheet {
            _ if bytes.starts_with(b"PK\x03\x04") => (host.sheet_as_csv(bytes, sheet)?, None),
            Some(_) => return Err("`sheet` is given, and it is no xlsx workbook".into()),
            None => encoding::decode(bytes, encoding)?,
        };
        let mut document = Self::plain(name, &text);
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
