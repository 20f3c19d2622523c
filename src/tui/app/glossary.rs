//! What the short words and the marks on the screens mean.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::plot::spec::Ink;
use crate::tui::parts::Scroll;
use crate::tui::{Canvas, wrap};

const WIDTH: u16 = 110;
const TERM_COLUMNS: u16 = 15;

#[rustfmt::skip]
pub(super) const SECTIONS: [(&str, &[(&str, &str)]); 5] = [
    ("Marks", &[
        ("–", "The value is not known."),
        ("~", "The value is rough, or it rests on an assumption."),
        ("?", "The dissipation is suspect: a test of its model failed."),
        ("!", "An alarm or a fault."),
        ("░", "On the timeline, a gap in the data."),
        ("▓ mask", "The head's motion is too strong at these frequencies, so they are left out."),
        ("+ added", "The motion correction added energy here."),
        ("╎ provisional", "From here on, the corrected velocity will still change a little."),
        ("STALE", "No new data are arriving, so the readings are old."),
        ("SIM", "The data are simulated."),
    ]),
    ("Signal", &[
        ("corr", "Correlation of the echoes, in percent. Higher is better."),
        ("SNR", "Signal-to-noise ratio, in decibels (dB)."),
        ("amp, ct", "Amplitude of the echo, in the instrument's counts."),
        ("ok, LOW, BAD", "The signal is good, under its limit, or no better than noise."),
        ("air", "The head is in air, so the signal is not judged."),
        ("QARTOD", "The quality-control tests of the US ocean observing system."),
    ]),
    ("Instrument", &[
        ("IMU", "Inertial motion unit, the motion sensor of a Vector. CC, C3, D2 and D3 are its data formats."),
        ("head", "The part that holds the transducers. As a number, its speed."),
        ("accel, turn", "Acceleration with gravity, and rate of rotation."),
        ("p, dbar", "Pressure in decibars. 1 dbar is about 1 m of water."),
        ("T, sound", "Water temperature, and the speed of sound in m/s."),
        ("XYZ, ENU", "The instrument's own axes, and east, north, up."),
        ("GPS, UTC", "The ship's satellite position, and universal time."),
        ("Wh", "Watt-hours of battery energy."),
    ]),
    ("Turbulence", &[
        ("u, v, w", "Velocity along the mean flow, across it, and up."),
        ("uv, uw, vw", "Reynolds stresses: covariances of those components."),
        ("TKE", "Turbulent kinetic energy."),
        ("slack", "The flow is too slow for this value to have a meaning."),
        ("rms", "Root mean square."),
        ("less noise", "With the Doppler noise removed. 'less waves' also removes the waves."),
        ("turb.", "A stress with the waves removed."),
        ("best", "The best estimate of dissipation: good, rough or suspect."),
        ("paper", "Dissipation by the plain formula of Lumley and Terray, with the noise left in."),
        ("structure", "Dissipation from the structure function along the beams."),
        ("U^3", "The law that dissipation grows with the cube of the speed."),
    ]),
    ("Spectra", &[
        ("S_h/S", "The spectrum of the head's motion, over that of the flow."),
        ("f^-5/3", "The slope of turbulence in the inertial subrange."),
        ("model", "The fitted spectrum, with the instrument's noise and averaging."),
        ("EOF", "Empirical orthogonal function, which separates waves from turbulence."),
    ]),
];

pub fn draw(canvas: &mut Canvas, area: Rect, scroll: &mut Scroll) {
    let (theme, room) = (canvas.theme, area.width.min(WIDTH).saturating_sub(TERM_COLUMNS + 4));
    let mut lines = Vec::new();
    for (heading, entries) in SECTIONS {
        lines.push(Line::from(theme.bold(Ink::Text, heading)));
        for &(term, meaning) in entries {
            let terms = std::iter::once(term).chain(std::iter::repeat(""));
            lines.extend(terms.zip(wrap(meaning, room)).map(|(term, words)| {
                let term = format!(" {term:<0$}", usize::from(TERM_COLUMNS - 1));
                Line::from(vec![theme.bold(Ink::Accent, term), Span::raw(words)])
            }));
        }
    }
    scroll.draw_over(canvas, area, "Words and marks", WIDTH, lines, None);
}
