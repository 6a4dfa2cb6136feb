//! Tidy YAML, a line for each item, that means the same to readers of YAML 1.1 (PyYAML) and 1.2.

use cacsim_core::units::show::exact;
use serde_json::Value;

/// `value` must be a mapping.
pub fn write_yaml(value: &Value) -> String {
    let mut text = String::new();
    for (key, value) in value.as_object().into_iter().flatten() {
        let lines: Vec<String> = match value {
            Value::Array(items) if items.iter().any(Value::is_object) => {
                items.iter().map(|item| format!("- {}", flow(item))).collect()
            }
            Value::Object(map)
                if map.values().any(|value| value.is_object() || value.is_array() || is_block(value)) =>
            {
                write_yaml(value).lines().map(String::from).collect()
            }
            _ => Vec::new(),
        };
        text += &if let Some(block) = value.as_str().filter(|_| is_block(value)) {
            let lines = block.lines().map(|line| if line.is_empty() { "\n".into() } else { format!("  {line}\n") });
            format!("{}: |{}\n{}", scalar(key), if block.ends_with('\n') { "+" } else { "-" }, String::from_iter(lines))
        } else if lines.is_empty() {
            format!("{}: {}\n", scalar(key), flow(value))
        } else {
            format!("{}:\n  {}\n", scalar(key), lines.join("\n  "))
        };
    }
    text
}

/// Whether it is a text of several lines that reads back the same when it is written as it stands.
fn is_block(value: &Value) -> bool {
    let is_plain = |sign: char| {
        matches!(sign, '\n' | '\t') || !sign.is_control() && !matches!(sign, '\u{feff}' | '\u{2028}' | '\u{2029}')
    };
    value
        .as_str()
        .is_some_and(|text| text.contains('\n') && !text.starts_with(char::is_whitespace) && text.chars().all(is_plain))
}

/// On one line.
pub fn flow(value: &Value) -> String {
    match value {
        Value::String(text) => scalar(text),
        Value::Array(items) => format!("[{}]", items.iter().map(flow).collect::<Vec<_>>().join(", ")),
        Value::Object(map) => format!(
            "{{{}}}",
            map.iter().map(|(key, value)| format!("{}: {}", scalar(key), flow(value))).collect::<Vec<_>>().join(", ")
        ),
        Value::Number(number) if number.is_f64() => {
            let plain = exact(number.as_f64().unwrap_or(0.0));
            let Some((digits, exponent)) = plain.split_once('e') else { return plain };
            // YAML 1.1 wants a point, and a sign on the exponent.
            format!(
                "{digits}{}e{}{exponent}",
                if digits.contains('.') { "" } else { ".0" },
                if exponent.starts_with('-') { "" } else { "+" }
            )
        }
        other => other.to_string(),
    }
}

fn scalar(text: &str) -> String {
    const KEYWORDS: [&str; 10] = ["yes", "no", "on", "off", "true", "false", "null", "nan", "inf", "infinity"];
    let is_word = text.starts_with(char::is_alphabetic) && !KEYWORDS.contains(&text.to_lowercase().as_str());
    let is_quantity =
        text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(' ') && text.ends_with(char::is_alphabetic);
    if (is_word || is_quantity)
        && !text.ends_with(' ')
        && text.chars().all(|c| c.is_alphanumeric() || " _./-()".contains(c))
    {
        return text.into();
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() || "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(c) => {
            format!("\\u{:04x}", u32::from(c))
        }
        c => c.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_older_yaml_would_misread_is_quoted() {
        let value =
            serde_json::json!({"nodes": ["NO", "on", "1.10", "1E6", "São Paulo", "=1+1", "a: b"], "guarantee": 1e-9});
        let text = "nodes: [\"NO\", \"on\", \"1.10\", \"1E6\", São Paulo, \"=1+1\", \"a: b\"]\nguarantee: 1.0e-9\n";
        assert_eq!(write_yaml(&value), text);
    }
}
