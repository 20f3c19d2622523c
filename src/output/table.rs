//! The figures of each window, for people.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::about::instrument_name;
use super::words::write_wrapped;
use crate::analysis::Mean;
use crate::deployment::Deployment;
use crate::model::frame::heading_deg;
use crate::model::ping::Cells;
use crate::model::text::counted;
use crate::model::{AnyWindow, PointWindow, ProfileWindow, Quality, Quantity};

const WITHHELD: &str = "~ is the middle of an interval that is wider than \
    turbulence.max_epsilon_uncertainty allows. --json has the interval";
const ROUGH: &str = "epsilon is rough: its interval is wide, or part of the data was left out";
const SUSPECT: &str = "epsilon is suspect: the slope or the three components contradict the model";

/// A figure, its heading, its width, and its decimals unless it is written with a power of ten.
type Shown = (Quantity, &'static str, usize, Option<usize>);

fn shown(is_profiler: bool) -> [Shown; 8] {
    [
        (Quantity::Speed, "speed", 5, Some(2)),
        (Quantity::Direction, "dir", 3, Some(0)),
        (Quantity::IntensityCorrected, "TI", 5, Some(1)),
        (Quantity::Tke, "tke", 8, None),
        (Quantity::Uw, "uw", 8, None),
        (Quantity::Epsilon, "epsilon", 8, None),
        match is_profiler {
            true => (Quantity::EpsilonStructure, "struct.f", 8, None),
            false => (Quantity::EpsilonPaper, "paper", 8, None),
        },
        (Quantity::BadFraction, "bad", 3, Some(0)),
    ]
}

/// The table of one instrument. Rows are written as they come.
#[derive(Default)]
pub struct WindowTable {
    /// What each letter stands for, and in how many windows.
    notes: Vec<(String, u64)>,
    profiles: Vec<MeanProfile>,
}

/// Of the windows that have the same cells and look the same way.
struct MeanProfile {
    cells: Cells,
    looks_up: bool,
    pings: usize,
    means: Vec<CellMeans>,
}

/// Beyond this many, a new profile takes the place of the one with fewest pings.
const PROFILES_KEPT: usize = 32;

/// Of each of [`Quantity::of_cells`].
type CellMeans = Vec<Mean>;

impl WindowTable {
    pub fn begin(out: &mut impl Write, deployment: &Deployment) -> io::Result<Self> {
        let setup = &deployment.recording.setup;
        let simulated = if setup.simulated { ", SIMULATED" } else { "" };
        write_wrapped(
            out,
            "",
            &format!("{}: {}{simulated}", deployment.name(), instrument_name(setup)),
        )?;
        write_headings(out, ["start", ""], setup.family.is_profiler())?;
        Ok(Self::default())
    }

    pub fn window(&mut self, out: &mut impl Write, window: AnyWindow) -> io::Result<()> {
        let (mut notes, rough) = match window {
            AnyWindow::Point(window) => (point_notes(window), window.rough_epsilon()),
            AnyWindow::Profile(window) | AnyWindow::Cell(window, _) => {
                self.add_cells(window);
                (vec![profile_note(window)], None)
            }
        };
        let flags = Vec::from_iter(window.flags().iter().map(|flag| flag.word));
        notes.push((!flags.is_empty()).then(|| format!("flagged {}", flags.join(", "))));
        let letters: String = notes.into_iter().flatten().map(|note| self.letter(note)).collect();
        let figures = row(!self.profiles.is_empty(), |quantity| window.value(quantity), rough);
        let start = window.span()[0].date_and_time();
        writeln!(out, "{}", format!("{start} {figures} {letters}").trim_end())?;
        let alone = window.given(Quantity::TurbulentTke);
        if let Some((waves, tke)) = window.waves().zip(alone) {
            let uw = window.value(Quantity::TurbulentUw);
            writeln!(out, "  {:<33}{tke:>8.2e} {uw:>8.2e} without waves", waves.to_string())?;
        }
        Ok(())
    }

    fn add_cells(&mut self, window: &ProfileWindow) {
        let (cells, looks_up) = (window.detail.cells, window.detail.looks_up);
        let is_like = |it: &MeanProfile| it.looks_up == looks_up && it.cells.is_like(cells);
        let at = self.profiles.iter().position(is_like).unwrap_or_else(|| {
            self.profiles.sort_by_key(|it| Reverse(it.pings));
            self.profiles.truncate(PROFILES_KEPT - 1);
            self.profiles.push(MeanProfile { cells, looks_up, pings: 0, means: Vec::new() });
            self.profiles.len() - 1
        });
        let MeanProfile { pings, means, .. } = &mut self.profiles[at];
        *pings += if window.refused.is_none() { window.samples } else { 0 };
        means.resize(
            means.len().max(cells.count),
            vec![Mean::default(); Quantity::of_cells().count()],
        );
        for (means, cell) in means.iter_mut().zip(&window.detail.profile) {
            for (mean, quantity) in means.iter_mut().zip(Quantity::of_cells()) {
                mean.add_weighted(f64::from(cell[quantity].value), window.samples as f64);
            }
        }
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
        let key = match self.profiles.first() {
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
        let pings = || self.profiles.iter().map(|it| it.pings);
        let (all, most) = (pings().sum::<usize>(), pings().max());
        for profile in
            self.profiles.iter().filter(|it| 4 * it.pings >= all || Some(it.pings) == most)
        {
            write_mean_profile(out, profile, all)?;
        }
        writeln!(out)
    }
}

fn point_notes(window: &PointWindow) -> Vec<Option<String>> {
    let detail = &window.detail;
    vec![
        match &window.refused {
            Some(why) => Some(format!("no figures: {why}")),
            None if window.rough_epsilon().is_some() => Some(WITHHELD.into()),
            None => window.epsilon_reason.map(|why| format!("no epsilon: {why}")),
        },
        detail.wrong_geometry.then(|| "the correction adds energy: check --head-position".into()),
        detail.uncorrected.map(|why| format!("not motion-corrected: {why}")),
        match detail.epsilon_quality {
            Some(Quality::Rough) => Some(ROUGH.into()),
            Some(Quality::Suspect) => Some(SUSPECT.into()),
            _ => None,
        },
    ]
}

fn profile_note(window: &ProfileWindow) -> Option<String> {
    let reasons = [
        ("figures", window.refused),
        ("turbulence", window.detail.no_turbulence),
        ("epsilon", window.epsilon_reason),
    ];
    reasons.into_iter().find_map(|(what, why)| Some(format!("no {what}: {}", why?)))
}

fn write_mean_profile(
    out: &mut impl Write,
    profile: &MeanProfile,
    all_pings: usize,
) -> io::Result<()> {
    let MeanProfile { cells, looks_up, pings, means } = profile;
    let mean = |cell: usize, quantity: Quantity| means[cell][quantity.place_in_cell()];
    let flowing = (0..means.len()).filter(|&cell| mean(cell, Quantity::East).count > 0);
    for (written, cell) in flowing.enumerate() {
        if written == 0 {
            write!(out, "\nEach good cell, as a mean over the windows")?;
            if *pings < all_pings {
                let (way, percent) =
                    (if *looks_up { "up" } else { "down" }, 100 * pings / all_pings);
                write!(
                    out,
                    " that\nlook {way} with cells of {:.2} m, which hold {percent} % of the pings",
                    cells.size_m
                )?;
            }
            writeln!(out, ":")?;
            write_headings(out, ["cell  range windows", "          m"], true)?;
        }
        let plain = |quantity| mean(cell, quantity).get().unwrap_or(f64::NAN);
        let value = |quantity| match quantity {
            Quantity::Direction => heading_deg(plain(Quantity::East), plain(Quantity::North)),
            _ => plain(quantity),
        };
        let (range_m, windows) = (cells.range_m(cell), mean(cell, Quantity::East).count);
        writeln!(out, "{:4} {range_m:6.2} {windows:7} {}", cell + 1, row(true, value, None))?;
    }
    Ok(())
}

/// `lead` begins the line of names and the line of units.
fn write_headings(out: &mut impl Write, lead: [&str; 2], is_profiler: bool) -> io::Result<()> {
    let [mut names, mut units] = lead.map(|words| format!("{words:19}"));
    for (quantity, heading, width, _) in shown(is_profiler) {
        let unit = quantity.unit().shown.replace('²', "2").replace('°', "deg");
        names += &format!(" {heading:>width$}");
        units += &format!(" {unit:>width$}");
    }
    writeln!(out, "\n{names}\n{units}")
}

/// `rough` is shown in place of a missing `epsilon`.
fn row(is_profiler: bool, value: impl Fn(Quantity) -> f64, rough: Option<f64>) -> String {
    let write = |(quantity, _, width, decimals): Shown| {
        let value = quantity.unit().scale * value(quantity);
        let number = match (rough.filter(|_| quantity == Quantity::Epsilon), decimals) {
            (Some(rough), _) => format!("~{rough:.1e}"),
            _ if !value.is_finite() => "-".into(),
            (_, Some(decimals)) => format!("{value:.decimals$}"),
            (_, None) => format!("{value:.2e}"),
        };
        format!("{number:>width$}")
    };
    shown(is_profiler).map(write).join(" ")
}
