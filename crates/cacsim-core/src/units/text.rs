//! Quantities in YAML, JSON and the schema.

use super::{BufferSize, CellSize, Fraction, Kilometres, Rate, Seconds};

/// These are read from their text. What is a plain number is written as one.
#[macro_export]
macro_rules! written_as_text {
    ($($type:ident: $kinds:tt, $examples:tt;)*) => {$(
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }

        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let text = self.to_string();
                match text.parse::<serde_json::Number>() {
                    Ok(number) if number.to_string() == text => serde::Serialize::serialize(&number, serializer),
                    _ => serializer.serialize_str(&text),
                }
            }
        }

        impl schemars::JsonSchema for $type {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!({"type": $kinds, "examples": $examples})
            }
        }
    )*};
}

written_as_text! {
    Rate: "string", ["150 Mb/s", "15000 cells/s", "100 circuits"];
    BufferSize: "string", ["306 cells", "64 kB", "2 ms"];
    CellSize: "string", ["53 B", "1500 B"];
    Seconds: "string", ["13 ms", "180 s", "3 min"];
    Kilometres: "string", ["300 km"];
    Fraction: ["number", "string"], [0.01, "1%"];
}
