//! The one error type that leaves the library.

use std::path::Path;

/// Why an experiment could not be read, run or written.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    cause: Cause,
    /// The name of the text at fault, and the line there, from 1.
    #[doc(hidden)]
    pub place: Option<(String, usize)>,
}

#[derive(Debug, PartialEq, Eq)]
enum Cause {
    BadInput,
    Cancelled,
    Other,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self { message: message.into(), cause: Cause::BadInput, place: None }
    }

    #[doc(hidden)]
    pub fn other(message: impl Into<String>) -> Self {
        Self { message: message.into(), cause: Cause::Other, place: None }
    }

    #[doc(hidden)]
    pub fn cancelled() -> Self {
        Self { message: "the run was cancelled".into(), cause: Cause::Cancelled, place: None }
    }

    #[doc(hidden)]
    pub fn at(self, name: &str, line: usize) -> Self {
        Self { place: Some((name.into(), line)), ..self }
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::other(format!("cannot write {}: {cause}", path.display()))
    }

    /// Whether the fault lies in the user's files or arguments, as against the machine.
    pub fn is_bad_input(&self) -> bool {
        self.cause == Cause::BadInput
    }

    /// Whether the run was stopped by its own progress callback.
    pub fn is_cancelled(&self) -> bool {
        self.cause == Cause::Cancelled
    }
}

/// Refuses a library user's argument.
pub fn ensure(holds: bool, message: impl std::fmt::Display) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::input(message.to_string())) }
}

/// Says that `word` names no `kind`, and offers the nearest of the `known` names.
pub fn unknown<'a>(kind: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 32;
    let known: Vec<&str> = known.into_iter().collect();
    let word = excerpt(word);
    let likeness = |name: &str| strsim::jaro_winkler(&word.to_lowercase(), &name.to_lowercase());
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let mut message = format!("unknown {kind} `{word}`");
    if let Some(name) = nearest.filter(|name| likeness(name) > 0.8) {
        message += &format!("; did you mean `{name}`?");
    }
    if (1..=MOST_LISTED).contains(&known.len()) {
        message += &format!(" (known: {})", known.join(", "));
    }
    message
}

/// A user's text, cut to a length that suits a message, with control characters made harmless.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() { shown + "…" } else { shown }
}
