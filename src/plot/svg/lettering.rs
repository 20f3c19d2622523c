//! Text on a sheet: how wide it is, its powers, and keeping it from being markup.

use unicode_width::UnicodeWidthChar;

use crate::model::text::{inert, lines_of};

pub const FONT_PX: f64 = 11.5;
pub const LINE_PX: f64 = 15.0;
const PLAIN: &str = "0123456789−/";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⸍";

/// For HTML or SVG, between tags or in a quoted attribute.
pub fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    // XML forbids these two characters even when they are escaped.
    let printable = inert(text).replace(['\u{fffe}', '\u{ffff}'], "?");
    entities.iter().fold(printable, |text, (mark, entity)| text.replace(*mark, entity))
}

/// Near enough for Helvetica and its likes: the reader's font is not known.
pub fn width_px(text: &str) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | ' ' | '.' | ',' | ':' | '/' | '(' | ')' => 0.31,
        'm' | 'w' | '%' | 'A'..='Z' => 0.76,
        _ if RAISED.contains(c) => 0.44,
        _ => 0.57 * c.width().unwrap_or(1) as f64,
    };
    FONT_PX * text.chars().map(ems).sum::<f64>()
}

/// `2e-4` as `2×10⁻⁴`, with true minus signs.
pub fn typeset_number(number: &str) -> String {
    let number = number.replace('-', "−");
    match number.split_once('e') {
        Some((leading, power)) => format!("{leading}×10{}", raised(power)),
        None => number,
    }
}

/// A name that ends in a power, as a terminal must spell it: `f^-5/3`.
pub fn typeset_name(name: &str) -> String {
    match name.split_once('^') {
        Some((base, power)) => format!("{base}{}", raised(power)),
        None => name.into(),
    }
}

fn raised(power: &str) -> String {
    translated(&power.replace('-', "−"), PLAIN, RAISED)
}

pub fn power_of_ten(power: i32) -> String {
    format!("10{}", raised(&power.to_string()))
}

/// Few fonts have every raised digit, so in a text element they become plain ones, `lift` higher.
pub fn with_raised_powers(text: &str, lift: i32) -> String {
    let characters: Vec<char> = text.chars().collect();
    let runs = characters.chunk_by(|&a, &b| RAISED.contains(a) == RAISED.contains(b));
    let set = |(i, run): (usize, String)| match translated(&run, RAISED, PLAIN) {
        power if power != run => format!(r#"<tspan dy="-{lift}" font-size="75%">{power}</tspan>"#),
        _ if i == 0 => run,
        _ => format!(r#"<tspan dy="{lift}">{run}</tspan>"#),
    };
    runs.map(String::from_iter).enumerate().map(set).collect()
}

fn translated(text: &str, from: &str, to: &str) -> String {
    let twin = |c| from.chars().zip(to.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    text.chars().map(twin).collect()
}

/// Broken at spaces.
pub fn wrapped(text: &str, room_px: f64) -> Vec<String> {
    lines_of(text.split_whitespace(), |line| width_px(line) <= room_px)
}
