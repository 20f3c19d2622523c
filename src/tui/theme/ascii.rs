//! The last step of a frame under `--ascii`, so that no screen has to think of it.

use ratatui::buffer::Buffer;

pub fn flatten(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        if !cell.symbol().is_ascii() {
            let plain = cell.symbol().chars().next().map_or('?', look_alike);
            cell.set_char(plain);
        }
    }
}

fn look_alike(glyph: char) -> char {
    match glyph {
        '─' | '╌' | '┄' | '–' | '—' | '−' | '⁻' => '-',
        '━' | '═' | '≡' => '=',
        '│' | '┃' | '╎' | '┊' | '║' | '▏' | '▕' | '‖' => '|',
        '╱' => '/',
        '\u{2500}'..='\u{257f}' | '±' | '✓' | '✔' => '+',
        '░' => '/',
        '▒' | '▓' => '%',
        '\u{2580}'..='\u{259f}' | '■' => '#',
        '·' | '…' | '\u{2801}'..='\u{28ff}' => '.',
        '•' | '●' | '◆' => '*',
        '○' | '□' => 'o',
        '×' | '✗' | '✘' => 'x',
        '←' | '◀' | '≤' | '‹' => '<',
        '→' | '▶' | '▸' | '≥' | '›' => '>',
        '↑' | '▲' => '^',
        '↓' | '▼' => 'v',
        '≈' | '∝' => '~',
        '°' => 'd',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        '′' | '’' | '‘' => '\'',
        'ε' => 'e',
        'µ' | 'μ' => 'u',
        '\u{2800}' | '\u{a0}' => ' ',
        _ => '?',
    }
}
