//! Text laid out for an 80-column terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::model::text::lines_of;

const COLUMNS: usize = 80;

/// `label` and then `text`, whose further lines are indented to match.
pub fn write_wrapped(out: &mut impl Write, label: &str, text: &str) -> io::Result<()> {
    let lines = lines_of(text.split_whitespace(), |line| label.width() + line.width() <= COLUMNS);
    let indent = format!("\n{}", " ".repeat(label.width()));
    writeln!(out, "{}", [label, &lines.join(&indent)].concat().trim_end())
}

/// A heading at the left of some lines; nothing if there are none.
pub fn write_section(
    out: &mut impl Write,
    heading: &str,
    lines: impl IntoIterator<Item = impl AsRef<str>>,
) -> io::Result<()> {
    for (row, line) in lines.into_iter().enumerate() {
        write_wrapped(out, &format!("{:13}", if row == 0 { heading } else { "" }), line.as_ref())?;
    }
    Ok(())
}
