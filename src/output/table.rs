//! The figures of each window, for people.

use std::io::{self, Write};

use super::about::instrument_name;
use super::words::write_wrapped;
use crate::model::frame::heading_deg;
use crate::model::ping::Cells;
use crate::model::profile::Quantity;
use crate::model::text::counted;
use crate::model::{PointWindow, ProfileWindow, Time};
use crate::model::{Quality, Window};
use crate::pipeline::Recording;

const HEADINGS: &str = "\
start               speed dir    TI      tke       uw  epsilon {other:>8} bad
                      m/s deg     %    m2/s2    m2/s2     W/kg     W/kg   %";
const CELL_HEADINGS: &str = "\
cell  range windows speed dir    TI      tke       uw  epsilon struct.f bad
          m           m/s deg     %    m2/s2    m2/s2     W/kg     W/kg   %";
const WITHHELD: &str = "~ is the middle of an interval that is wider than \
    turbulence.max_epsilon_uncertainty allows. --json has the interval";
const ROUGH: &str = "epsilon is rough: its interval is wide, or part of the data was left out";
const SUSPECT: &str = "epsilon is suspect: the slope or the three components contradict the model";

/// Those of a cell's row, with the mean flow first.
const SHOWN: [Quantity; 9] = [
    Quantity::East,
    Quantity::North,
    Quantity::Speed,
    Quantity::IntensityCorrected,
    Quantity::Tke,
    Quantity::Uw,
    Quantity::Epsilon,
    Quantity::EpsilonStructure,
    Quantity::BadFraction,
];

/// The table of one instrument. Rows are written as they come.
#[derive(Default)]
pub struct WindowTable {
    /// What each letter stands for, and in how many windows.
    notes: Vec<(String, u64)>,
    /// The first layout, and the sums of each of its cells.
    profile: Option<(Cells, Vec<CellSums>)>,
}

/// The sum and count of each of [`SHOWN`].
type CellSums = [(f64, u32); SHOWN.len()];

struct Row {
    speed: f64,
    direction_deg: f64,
    intensity: Option<f64>,
    /// Kinetic energy, stress, and two dissipations.
    small: [Option<f64>; 4],
    /// Shown where the first dissipation is missing.
    rough_epsilon: Option<f64>,
    bad_fraction: f64,
}

impl WindowTable {
    pub fn begin(out: &mut impl Write, recording: &Recording) -> io::Result<Self> {
        let setup = &recording.setup;
        let simulated = if setup.simulated { ", SIMULATED" } else { "" };
        write_wrapped(
            out,
            "",
            &format!("{}: {}{simulated}", recording.name(), instrument_name(setup)),
        )?;
        let other = if setup.family.is_profiler() { "struct.f" } else { "paper" };
        writeln!(out, "\n{}", HEADINGS.replace("{other:>8}", &format!("{other:>8}")))?;
        Ok(Self::default())
    }

    pub fn window(&mut self, out: &mut impl Write, window: &PointWindow) -> io::Result<()> {
        let row = Row {
            speed: window.speed,
            direction_deg: window.direction_deg,
            intensity: window.intensity_corrected,
            small: [Some(window.tke), Some(window.stress[1]), window.epsilon, window.epsilon_paper],
            rough_epsilon: window.rough_epsilon(),
            bad_fraction: window.bad_fraction,
        };
        let missing = match &window.refused {
            Some(why) => Some(format!("no figures: {why}")),
            None if window.rough_epsilon().is_some() => Some(WITHHELD.into()),
            None => window.epsilon_reason.as_ref().map(|why| format!("no epsilon: {why}")),
        };
        let notes = [
            missing,
            window
                .detail
                .wrong_geometry
                .then(|| "the correction adds energy: check --head-position".into()),
            window.detail.uncorrected.map(|why| format!("not motion-corrected: {why}")),
            match window.detail.epsilon_quality {
                Some(Quality::Rough) => Some(ROUGH.into()),
                Some(Quality::Suspect) => Some(SUSPECT.into()),
                _ => None,
            },
            flags_note(window),
        ];
        self.row(out, window.start, &row, notes)?;
        match window.detail.waves.zip(window.detail.turbulence) {
            Some((waves, alone)) => writeln!(
                out,
                "  {:<33}{:>8.2e} {:>8.2e} without waves",
                waves.to_string(),
                alone.tke,
                alone.stress[1]
            ),
            None => Ok(()),
        }
    }

    pub fn profile_window(
        &mut self,
        out: &mut impl Write,
        window: &ProfileWindow,
    ) -> io::Result<()> {
        let empty = || (window.detail.cells, vec![Default::default(); window.detail.cells.count]);
        let (cells, sums) = self.profile.get_or_insert_with(empty);
        for (sums, figures) in
            sums.iter_mut().zip(&window.detail.profile).filter(|_| *cells == window.detail.cells)
        {
            for ((sum, count), quantity) in sums.iter_mut().zip(SHOWN) {
                if let Ok((value, _)) = figures[quantity].get() {
                    (*sum, *count) = (*sum + value, *count + 1);
                }
            }
        }
        let row = Row {
            speed: window.speed,
            direction_deg: window.direction_deg,
            intensity: window.intensity_corrected,
            small: [
                Some(window.tke),
                Some(window.stress[1]),
                window.epsilon,
                window.detail.epsilon_structure,
            ],
            rough_epsilon: None,
            bad_fraction: window.bad_fraction,
        };
        let reasons = [
            ("figures", window.refused),
            ("turbulence", window.detail.no_turbulence),
            ("epsilon", window.epsilon_reason),
        ];
        let note = reasons.into_iter().find_map(|(what, why)| Some(format!("no {what}: {}", why?)));
        self.row(out, window.start, &row, [note, flags_note(window)])
    }

    fn row(
        &mut self,
        out: &mut impl Write,
        start: Time,
        row: &Row,
        notes: impl IntoIterator<Item = Option<String>>,
    ) -> io::Result<()> {
        let letters: String = notes.into_iter().flatten().map(|note| self.letter(note)).collect();
        writeln!(out, "{}", format!("{} {row} {letters}", start.date_and_time()).trim_end())
    }

    /// Notes that differ only in their numbers share a letter.
    fn letter(&mut self, note: String) -> char {
        let wording = |note: &str| note.replace(|c: char| c.is_ascii_digit() || c == '-', "");
        let known = self.notes.iter().position(|(first, _)| wording(first) == wording(&note));
        let at = known.unwrap_or_else(|| {
            self.notes.push((note, 0));
            self.notes.len() - 1
        });
        self.notes[at].1 += 1;
        ('a'..='z').nth(at).unwrap_or('*')
    }

    pub fn end(self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out)?;
        for (letter, (note, windows)) in ('a'..='z').zip(&self.notes) {
            let first = if *windows > 1 && note.contains(char::is_numeric) {
                "; this is the first"
            } else {
                ""
            };
            write_wrapped(
                out,
                &format!("{letter}  "),
                &format!("{note} ({}{first})", counted(*windows, "window")),
            )?;
        }
        let key = match self.profile {
            Some(_) => {
                "Means over the good cells. epsilon is from the vertical beam's spectrum, struct.f from structure functions."
            }
            None => {
                "epsilon is the best estimate of dissipation, and --json gives its interval. paper is the dissipation as Kilcher et al. (2017) compute it."
            }
        };
        write_wrapped(
            out,
            "",
            &format!(
                "{key} dir is the direction toward which the water flows. TI is the turbulence intensity with the noise removed, and is left out in slow flow."
            ),
        )?;
        if let Some((cells, sums)) = &self.profile {
            write_mean_profile(out, *cells, sums)?;
        }
        writeln!(out)
    }
}

fn flags_note<Detail, Why>(window: &Window<Detail, Why>) -> Option<String> {
    (!window.flags.is_empty())
        .then(|| format!("flagged {}", window.flag_words().replace(' ', ", ")))
}

fn write_mean_profile(out: &mut impl Write, cells: Cells, sums: &[CellSums]) -> io::Result<()> {
    let flowing = sums.iter().enumerate().filter(|(_, sums)| sums[0].1 > 0);
    for (shown, (cell, sums)) in flowing.enumerate() {
        if shown == 0 {
            writeln!(out, "\nEach good cell, as a mean over the windows:\n\n{CELL_HEADINGS}")?;
        }
        let [east, north, speed, intensity, tke, uw, epsilon, structure, bad_fraction] =
            sums.map(|(sum, count)| sum / f64::from(count));
        let row = Row {
            speed,
            direction_deg: heading_deg(east, north),
            intensity: Some(intensity),
            small: [tke, uw, epsilon, structure].map(Some),
            rough_epsilon: None,
            bad_fraction,
        };
        writeln!(out, "{:4} {:6.2} {:7} {row}", cell + 1, cells.range_m(cell), sums[0].1)?;
    }
    Ok(())
}

impl std::fmt::Display for Row {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let fixed = |value: f64, decimals: usize| {
            if value.is_finite() { format!("{value:.decimals$}") } else { "-".into() }
        };
        let percent = fixed(100.0 * self.intensity.unwrap_or(f64::NAN), 1);
        write!(
            out,
            "{:>5} {:>3} {percent:>5}",
            fixed(self.speed, 2),
            fixed(self.direction_deg, 0)
        )?;
        let [tke, stress, epsilon, second] = self.small.map(|value| {
            value
                .filter(|value| value.is_finite())
                .map_or("-".into(), |value| format!("{value:.2e}"))
        });
        let epsilon = self.rough_epsilon.map_or(epsilon, |rough| format!("~{rough:.1e}"));
        write!(out, " {tke:>8} {stress:>8} {epsilon:>8} {second:>8}")?;
        write!(out, " {:>3}", fixed(100.0 * self.bad_fraction, 0))
    }
}
