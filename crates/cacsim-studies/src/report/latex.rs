//! A table for LaTeX, with the rules of the package booktabs.

use std::fmt::Write;

use super::text_table::{Cell, TextTable};

/// The `tabular` alone, to be placed with `\input`.
pub fn tabular(table: &TextTable) -> String {
    let table = table.written();
    let is_figures = |column: usize| table.rows.iter().any(|row| matches!(row[column], Cell::Figures(_)));
    let alignment: String = (0..table.header.len()).map(|column| if is_figures(column) { 'r' } else { 'l' }).collect();
    let mut text = format!("% {}\n% It needs \\usepackage{{booktabs}}.\n", escape(&table.title));
    _ = writeln!(text, "\\begin{{tabular}}{{{alignment}}}\n\\toprule");
    _ = writeln!(
        text,
        "{} \\\\\n\\midrule",
        table.header.iter().map(|heading| escape(heading)).collect::<Vec<_>>().join(" & ")
    );
    for row in &table.rows {
        let cell = |cell: &Cell| if let Cell::Figures(text) = cell { figures(text) } else { escape(cell.text()) };
        _ = writeln!(text, "{} \\\\", row.iter().map(cell).collect::<Vec<_>>().join(" & "));
    }
    if table.unlisted > 0 {
        _ = writeln!(
            text,
            "\\multicolumn{{{}}}{{l}}{{The CSV holds {} more rows.}} \\\\",
            table.header.len(),
            table.unlisted
        );
    }
    text + "\\bottomrule\n\\end{tabular}\n"
}

/// Braces keep a sign from joining its neighbour, or from being read as an option of the line before.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for sign in text.chars() {
        match sign {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => _ = write!(escaped, "\\{sign}"),
            '[' | ']' | '*' => _ = write!(escaped, "{{{sign}}}"),
            '-' | '!' | '?' | '\'' | ',' if escaped.ends_with(sign) => _ = write!(escaped, "{{}}{sign}"),
            _ if sign.is_control() || sign.is_whitespace() => escaped.push(' '),
            _ => match command(sign) {
                Some(command) => escaped += command,
                None => escaped.push(sign),
            },
        }
    }
    escaped
}

fn command(sign: char) -> Option<&'static str> {
    Some(match sign {
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '`' => r"\textasciigrave{}",
        '"' => r"\texttt{\char34}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '–' => r"\textendash{}",
        '±' => r"$\pm$",
        '×' => r"$\times$",
        '−' => "$-$",
        '→' => r"$\to$",
        '↔' => r"$\leftrightarrow$",
        _ => return None,
    })
}

/// With powers of ten and minus signs as mathematics.
fn figures(text: &str) -> String {
    let word = |word: &str| {
        let start = word.find(|c: char| c.is_ascii_digit() || c == '-').unwrap_or(0);
        let end = word.rfind(|c: char| c.is_ascii_digit()).map_or(start, |last| (last + 1).max(start));
        let number = match word[start..end].split_once('e') {
            _ if word[start..end].parse::<f64>().is_err() => return escape(word),
            Some((digits, power)) => format!(r"${digits} \times 10^{{{power}}}$"),
            None => word[start..end].replace('-', "$-$"),
        };
        escape(&word[..start]) + &number + &escape(&word[end..])
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_numbers_become_mathematics() {
        let row = vec![Cell::from(r"[a]_1 & \input{x} 1e-9 5%--"), Cell::Figures("3.1e-6 (-2 to 4e-6)".into())];
        let text = tabular(&TextTable::new("A\n\\title", ["#", "Loss"], [row]));
        assert!(text.starts_with("% A \\textbackslash{}title\n") && text.contains("{lr}"), "{text}");
        let row = r"{[}a{]}\_1 \& \textbackslash{}input\{x\} 1e-9 5\%-{}- & $3.1 \times 10^{-6}$ ($-$2 to $4 \times 10^{-6}$) \\";
        assert!(text.contains(row), "{text}");
    }
}
