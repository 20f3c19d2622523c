//! The page as it is written. Every text passes through [`escaped`] here, and nowhere else.

use color_eyre::Result;

use crate::model::settings::Exclusion;
use crate::output::about::PROGRAM;
use crate::plot::spec::Figure;
use crate::plot::svg::{escaped, svg, why_all_empty};

const STYLE: &str = include_str!("page.css");
/// The browser itself then refuses scripts and outside resources.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

#[derive(Default)]
pub struct Html {
    body: String,
    figures: usize,
    /// Written into each figure, so that a copy of it still says what it is of.
    pub stamp: String,
    /// Shaded in each figure against time.
    pub exclusions: Vec<Exclusion>,
}

impl Html {
    /// `tag` may carry attributes.
    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.within(tag, |html| html.body += &escaped(text));
    }

    pub fn within<T>(&mut self, tag: &'static str, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.body += &format!("<{tag}>");
        let filled = fill(self);
        self.body += &format!("</{}>\n", tag.split(' ').next().unwrap_or(tag));
        filled
    }

    /// As one paragraph; nothing if there are none.
    pub fn sentences(&mut self, sentences: &[String]) {
        if !sentences.is_empty() {
            self.element("p", &paragraph(sentences));
        }
    }

    pub fn list(&mut self, items: &[String]) {
        if !items.is_empty() {
            self.within("ul", |html| items.iter().for_each(|it| html.element("li", &sentence(it))));
        }
    }

    /// A label beside each text that is not empty.
    pub fn facts(&mut self, facts: &[(&str, String)]) {
        self.within("dl", |html| {
            for (label, text) in facts.iter().filter(|(_, text)| !text.is_empty()) {
                html.element("dt", label);
                html.element("dd", text);
            }
        });
    }

    pub fn table<const N: usize>(
        &mut self,
        headings: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) {
        self.within("table", |html| {
            html.within("thead", |html| {
                html.within("tr", |html| headings.iter().for_each(|it| html.element("th", it)))
            });
            for row in rows {
                html.within("tr", |html| row.iter().for_each(|cell| html.element("td", cell)));
            }
        });
    }

    /// Numbered, with `name` opening its caption. If it has nothing to show, a line that says why.
    pub fn figure<F: Into<Figure>>(
        &mut self,
        name: &str,
        caption: &str,
        panels: impl IntoIterator<Item = F>,
    ) -> Result<()> {
        let mut panels: Vec<Figure> = panels.into_iter().map(Into::into).collect();
        panels.iter_mut().for_each(|panel| panel.plot_mut().shade_excluded(&self.exclusions));
        if let Some(reasons) = why_all_empty(&panels) {
            self.missing(name, &reasons.join("; "));
            return Ok(());
        }
        let picture = svg(name, std::slice::from_ref(&self.stamp), &panels)?;
        self.figures += 1;
        self.within("figure", |html| {
            html.body += &picture;
            html.within("figcaption", |html| {
                html.element("b", &format!("Figure {}. {name}.", html.figures));
                html.body += &escaped(&caption.replace(" %", "\u{a0}%"));
            });
        });
        Ok(())
    }

    pub fn missing(&mut self, name: &str, why: &str) {
        self.within("p class=\"missing\"", |html| {
            html.element("b", &format!("{name}: no figure."));
            html.body += &escaped(&sentence(why));
        });
    }

    pub fn finish(self, title: &str) -> String {
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta name=\"generator\" content=\"{PROGRAM}\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
            escaped(title),
            self.body
        )
    }
}

/// With a capital and a full stop. A file's name keeps its case.
pub fn sentence(words: &str) -> String {
    let first_word = words.split(' ').next().unwrap_or_default();
    let is_word =
        first_word.trim_end_matches([':', ',']).chars().all(|c| c.is_ascii_lowercase() || c == '-');
    let (first, rest) = words.split_at(usize::from(is_word && !words.is_empty()));
    format!(
        "{}{rest}{}",
        first.to_uppercase(),
        if words.ends_with(['.', '?', ':']) { "" } else { "." }
    )
}

/// Each as a sentence, in one paragraph.
pub fn paragraph<'a>(sentences: impl IntoIterator<Item = &'a String>) -> String {
    Vec::from_iter(sentences.into_iter().map(|it| sentence(it))).join(" ")
}
