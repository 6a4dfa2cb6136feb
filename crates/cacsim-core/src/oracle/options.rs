//! An oracle's options, taken one by one so that any left over can be refused.

use std::str::FromStr;

use indexmap::IndexMap;

use crate::error::unknown;

pub struct Options<'a> {
    given: &'a IndexMap<String, Vec<String>>,
    known: Vec<&'static str>,
}

impl<'a> Options<'a> {
    pub fn new(given: &'a IndexMap<String, Vec<String>>) -> Self {
        Self { given, known: Vec::new() }
    }

    pub fn list(&mut self, key: &'static str) -> Option<&'a [String]> {
        self.known.push(key);
        self.given.get(key).map(Vec::as_slice)
    }

    pub fn text(&mut self, key: &'static str) -> Result<Option<&'a str>, String> {
        match self.list(key) {
            None => Ok(None),
            Some([text]) => Ok(Some(text)),
            Some(_) => Err(format!("`{key}` takes one value")),
        }
    }

    pub fn parse<T: FromStr<Err: std::fmt::Display>>(&mut self, key: &'static str) -> Result<Option<T>, String> {
        self.text(key)?.map(|text| text.to_lowercase().parse().map_err(|why| format!("`{key}`: {why}"))).transpose()
    }

    pub fn finish(self) -> Result<(), String> {
        match self.given.keys().find(|key| !self.known.contains(&key.as_str())) {
            Some(key) => Err(unknown("option", key, self.known)),
            None => Ok(()),
        }
    }
}
