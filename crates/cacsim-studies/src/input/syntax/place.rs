//! A cursor in a tree, which can say where a fault lies.

use std::fmt::Display;

use cacsim_core::error::{Error, Result, excerpt};

use super::TreeNode;

/// A step to what is not there stays at the node that should have held it.
#[derive(Clone)]
pub struct Place<'a> {
    pub node: &'a TreeNode,
    path: String,
    is_missing: bool,
}

impl<'a> Place<'a> {
    pub fn root(node: &'a TreeNode) -> Self {
        Self { node, path: String::new(), is_missing: false }
    }

    pub fn at(&self, key: &str) -> Self {
        let found = self.get(key);
        Self { is_missing: found.is_none(), ..self.child(found.unwrap_or(self.node), key) }
    }

    pub fn get(&self, key: &str) -> Option<&'a TreeNode> {
        self.node.get(key).filter(|_| !self.is_missing)
    }

    pub(super) fn child(&self, node: &'a TreeNode, key: &str) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { path: format!("{}{dot}{}", self.path, excerpt(key)), ..Self::root(node) }
    }

    /// The same path, pointing at another node.
    pub(super) fn showing(&self, node: &'a TreeNode) -> Self {
        Self { path: self.path.clone(), ..Self::root(node) }
    }

    pub fn item(&self, index: usize) -> Self {
        match self.node.items().get(index) {
            Some(node) => Self { path: format!("{}[{index}]", self.path), ..Self::root(node) },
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
    pub fn blame<T>(&self, result: Result<T, impl Display>) -> Result<T> {
        result.map_err(|why| self.error(why))
    }

    /// The value of `key`, which must be given.
    pub fn need<T>(&self, key: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// Refuses the first of `keys` that is given, since it would be ignored.
    pub fn forbid(&self, keys: &[&str], context: &str) -> Result<()> {
        match keys.iter().find(|key| self.get(key).is_some_and(|node| !matches!(node.value, super::Value::Null(_)))) {
            Some(key) => Err(self.at(key).error(format!("`{key}` has no use {context}"))),
            None => Ok(()),
        }
    }
}
