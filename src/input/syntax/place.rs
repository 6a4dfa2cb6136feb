//! A cursor in a tree, which can say where a fault lies.

use std::fmt::Display;

use super::Node;
use crate::error::{Error, Result, excerpt};

/// A step to what is not there stays at the node that should have held it.
#[derive(Clone)]
pub struct Place<'a> {
    pub node: &'a Node,
    path: String,
}

impl<'a> Place<'a> {
    pub fn root(node: &'a Node) -> Self {
        Self { node, path: String::new() }
    }

    pub fn at(&self, key: &str) -> Self {
        self.child(self.node.get(key).unwrap_or(self.node), key)
    }

    pub(super) fn child(&self, node: &'a Node, key: &str) -> Self {
        Self { node, path: format!("{}{}{}", self.path, if self.path.is_empty() { "" } else { "." }, excerpt(key)) }
    }

    /// The same path, pointing at another node.
    pub(super) fn showing(&self, node: &'a Node) -> Self {
        Self { node, path: self.path.clone() }
    }

    pub fn item(&self, index: usize) -> Self {
        match self.node.items().get(index) {
            Some(node) => Self { node, path: format!("{}[{index}]", self.path) },
            None => self.clone(),
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.node.origin.error(if self.path.is_empty() {
            message.to_string()
        } else {
            format!("{}: {message}", self.path)
        })
    }

    pub fn check(&self, holds: bool, message: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(message)) }
    }

    /// Gives a refusal this place.
    pub fn blame<T>(&self, result: Result<T, String>) -> Result<T> {
        result.map_err(|why| self.error(why))
    }

    /// The value of `key`, which must be given.
    pub fn need<T>(&self, key: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// Refuses the first of `keys` that is given, since it would be ignored.
    pub fn forbid(&self, keys: &[&str], context: &str) -> Result<()> {
        match keys
            .iter()
            .find(|key| self.node.get(key).is_some_and(|node| !matches!(node.value, super::Value::Null(_))))
        {
            Some(key) => Err(self.at(key).error(format!("`{key}` has no use {context}"))),
            None => Ok(()),
        }
    }
}
