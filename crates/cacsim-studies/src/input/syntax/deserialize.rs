//! Reads typed values from a tree through serde. Keys and keywords may be in any letter case, unknown keys are
//! refused, and every error has its place.

use std::fmt::Display;

use cacsim_core::error::{Error, Result, excerpt, unknown};
use cacsim_core::units::number;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Visitor};

use super::tree::is_same_word;
use super::{Place, TreeNode, Value};

/// An enum of this name takes its first, second or third variant for a scalar, a list or a mapping.
pub const SHAPE: &str = "Shape";

impl Place<'_> {
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        self.seed(std::marker::PhantomData).map_err(|fault| fault.placed(self))
    }

    fn seed<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value, DeserializeError> {
        seed.deserialize(self).map_err(|fault| DeserializeError::Placed(fault.placed(self)))
    }

    fn scalar(&self, wanted: &str) -> Result<&str, DeserializeError> {
        match &self.node.value {
            Value::Text(text) => Ok(text.trim()),
            Value::Null(text) if !text.is_empty() => Ok(text),
            _ => Err(self.mismatch(wanted)),
        }
    }

    fn mismatch(&self, wanted: &str) -> DeserializeError {
        let found = match &self.node.value {
            Value::Null(_) => "nothing".into(),
            Value::Text(text) => format!("`{}`", excerpt(text)),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a mapping".into(),
        };
        DeserializeError::Loose(format!("expected {wanted}, found {found}"))
    }

    fn entries<'de, V: Visitor<'de>>(
        &self,
        fields: Option<&'static [&'static str]>,
        visitor: V,
    ) -> Result<V::Value, DeserializeError> {
        let wanted =
            || fields.map_or("a mapping".into(), |fields| format!("a mapping (its keys: {})", fields.join(", ")));
        let Value::Map(entries) = &self.node.value else { return Err(self.mismatch(&wanted())) };
        visitor.visit_map(MapEntries { place: self, rest: entries.iter(), fields, value: None })
    }
}

#[derive(Debug, thiserror::Error)]
pub enum DeserializeError {
    #[error("{0}")]
    Loose(String),
    #[error("{0}")]
    Placed(Error),
}

impl DeserializeError {
    fn placed(self, place: &Place) -> Error {
        match self {
            Self::Loose(message) => place.error(message),
            Self::Placed(error) => error,
        }
    }
}

impl de::Error for DeserializeError {
    fn custom<T: Display>(message: T) -> Self {
        Self::Loose(message.to_string())
    }

    fn missing_field(field: &'static str) -> Self {
        Self::Loose(format!("`{field}` is missing"))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::Loose(format!("the key `{field}` is given twice"))
    }
}

impl<'de> de::Deserializer<'de> for &Place<'_> {
    type Error = DeserializeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        visitor.visit_str(self.scalar("one value")?)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        let wanted = "`true` or `false`";
        visitor.visit_bool(self.scalar(wanted)?.to_lowercase().parse().map_err(|_| self.mismatch(wanted))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        visitor.visit_f64(number(self.scalar("a number")?).map_err(DeserializeError::Loose)?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        let wanted = "a whole number of 0 or more";
        let text = self.scalar(wanted)?.replace('_', "");
        let scientific =
            || Some(number(&text).ok()?).filter(|n| n.fract() == 0.0 && (0.0..9e15).contains(n)).map(|n| n as u64);
        visitor.visit_u64(text.parse().ok().or_else(scientific).ok_or_else(|| self.mismatch(wanted))?)
    }

    fn deserialize_i32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        let wanted = "a whole number between -2e9 and 2e9";
        let whole = number(self.scalar(wanted)?).ok().filter(|n| n.fract() == 0.0 && n.abs() <= 2e9);
        visitor.visit_i32(whole.ok_or_else(|| self.mismatch(wanted))? as i32)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        if let Value::Null(_) = self.node.value { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        let Value::List(items) = &self.node.value else { return Err(self.mismatch("a list, like [a, b]")) };
        visitor.visit_seq(Items(self, 0..items.len()))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeserializeError> {
        self.entries(None, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeserializeError> {
        self.entries(Some(fields), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeserializeError> {
        let variant = match &self.node.value {
            Value::List(_) if name == SHAPE => variants[1],
            Value::Map(_) if name == SHAPE => variants[2],
            _ if name == SHAPE => variants[0],
            _ => {
                let word = self.scalar(&format!("one of {}", variants.join(", ")))?;
                let found = variants.iter().find(|variant| is_same_word(variant, word));
                found.ok_or_else(|| DeserializeError::Loose(unknown("value", word, variants.iter().copied())))?
            }
        };
        visitor.visit_enum(EnumVariant(self, variant))
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i64 u8 u16 u32 f32 char str string bytes byte_buf unit unit_struct newtype_struct tuple tuple_struct
        identifier ignored_any
    }
}

struct Items<'p, 'a>(&'p Place<'a>, std::ops::Range<usize>);

impl<'de> de::SeqAccess<'de> for Items<'_, '_> {
    type Error = DeserializeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DeserializeError> {
        self.1.next().map(|index| self.0.item(index).seed(seed)).transpose()
    }
}

struct MapEntries<'p, 'a> {
    place: &'p Place<'a>,
    rest: std::slice::Iter<'a, (TreeNode, TreeNode)>,
    fields: Option<&'static [&'static str]>,
    value: Option<Place<'a>>,
}

impl<'de> de::MapAccess<'de> for MapEntries<'_, '_> {
    type Error = DeserializeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DeserializeError> {
        let Some((key, value)) = self.rest.next() else { return Ok(None) };
        self.value = Some(self.place.child(value, key.word()));
        let Some(fields) = self.fields else { return self.place.showing(key).seed(seed).map(Some) };
        match fields.iter().find(|field| is_same_word(field, key.word())) {
            Some(field) => seed.deserialize(field.into_deserializer()).map(Some),
            None => Err(DeserializeError::Placed(self.place.showing(key).error(unknown(
                "key",
                key.word(),
                fields.iter().copied(),
            )))),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, DeserializeError> {
        self.value.as_ref().unwrap_or(self.place).seed(seed)
    }
}

struct EnumVariant<'p, 'a>(&'p Place<'a>, &'static str);

impl<'de> de::EnumAccess<'de> for EnumVariant<'_, '_> {
    type Error = DeserializeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), DeserializeError> {
        Ok((seed.deserialize(IntoDeserializer::<DeserializeError>::into_deserializer(self.1))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for EnumVariant<'_, '_> {
    type Error = DeserializeError;

    fn unit_variant(self) -> Result<(), DeserializeError> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, DeserializeError> {
        self.0.seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, DeserializeError> {
        de::Deserializer::deserialize_seq(self.0, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeserializeError> {
        self.0.entries(Some(fields), visitor)
    }
}
