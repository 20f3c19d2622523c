//! The monitor's current view, saved as SVG with its numbers as CSV.

mod numbers;

use std::io::Write;
use std::path::Path;

use color_eyre::eyre::{OptionExt, Result, bail};

use super::about::{PROGRAM, instrument_name};
use super::file::OutputFile;
use crate::monitor::Snapshot;
use crate::plot::spec::Figure;
use crate::plot::svg::{svg, why_all_empty};

/// Writes two files in `folder`, named for the screen and the time, and says so in a sentence.
pub fn save(
    folder: &Path,
    screen: &str,
    snapshot: &Snapshot,
    figures: &[Figure],
) -> Result<String> {
    if why_all_empty(figures).is_some() {
        bail!("nothing saved: this view has no plot with data in it");
    }
    let simulated = snapshot.setup().is_some_and(|setup| setup.simulated);
    let about = [
        simulated.then(|| "SIMULATED DATA".into()),
        Some(format!("{screen} of {}", snapshot.source)),
        snapshot.setup().map(instrument_name),
        snapshot.now.map(|now| format!("at {}", now.date_and_time())),
        Some(PROGRAM.into()),
    ];
    let heading = Vec::from_iter(about.into_iter().flatten()).join(" · ");
    let mut notes = vec![heading.clone()];
    notes.extend(snapshot.assumptions.iter().map(|assumption| format!("Note: {assumption}.")));
    let picture = svg(&heading, &notes, figures)?;
    let stem = format!(
        "eddytop-{}-{}",
        screen.to_lowercase(),
        chrono::Local::now().format("%Y%m%d-%H%M%S")
    );
    let name = write_pair(folder, &stem, [&picture, &numbers::csv(figures, simulated)])?;
    Ok(format!("saved {name}.svg and .csv in this folder"))
}

/// Under `stem`, or with a number after it if that is taken. Returns the name used.
fn write_pair(folder: &Path, stem: &str, contents: [&str; 2]) -> Result<String> {
    let paths = |name: &str| ["svg", "csv"].map(|ending| folder.join(format!("{name}.{ending}")));
    let mut names =
        std::iter::once(stem.to_owned()).chain((2..1000).map(|n| format!("{stem}-{n}")));
    let name = names
        .find(|name| paths(name).iter().all(|path| path.symlink_metadata().is_err()))
        .ok_or_eyre("nothing saved: every name is taken. Try again in a second")?;
    let mut files = Vec::new();
    for (path, text) in paths(&name).iter().zip(contents) {
        let mut file = OutputFile::create(path, false, &[])?;
        file.write_all(text.as_bytes())?;
        files.push(file);
    }
    files.into_iter().try_for_each(OutputFile::finish)?;
    Ok(name)
}

#[cfg(test)]
mod tests {
    use std::fs::{read_to_string, write};

    use ndarray::array;

    use super::*;
    use crate::plot::spec::{Axis, HeatMap, Ink, Plot, Series};

    #[test]
    fn a_taken_name_is_passed_over() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        write(path("view.csv"), "mine").unwrap();
        assert_eq!(write_pair(folder.path(), "view", ["a", "b"]).unwrap(), "view-2");
        assert_eq!(write_pair(folder.path(), "view", ["c", "d"]).unwrap(), "view-3");
        let kept =
            ["view.csv", "view-2.svg", "view-2.csv"].map(|it| read_to_string(path(it)).unwrap());
        assert_eq!(kept, ["mine", "a", "b"]);
        assert!(!path("view.svg").exists());
    }

    #[test]
    fn the_table_holds_what_is_drawn_and_no_formula() {
        let plot = Plot::new("=1+1", Axis::time(), Axis::linear("u", "m/s")).with(
            Series::envelope("a,b", Ink::Text, [[60.0, -0.1, 2e-7], [61.0, f64::NAN, f64::NAN]]),
        );
        let map = HeatMap {
            value: Axis::linear("speed", "m/s"),
            columns: vec![[0.0, 1.0]],
            rows: vec![[2.0, 3.0], [3.0, 4.0]],
            values: array![[0.5, 0.7]],
            ..HeatMap::default()
        };
        let table = numbers::csv(&[Figure::from(plot), Figure::from(map)], true);
        let mut reader = csv::Reader::from_reader(table.as_bytes());
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        let cells = |row: usize, columns: [usize; 4]| columns.map(|column| &rows[row][column]);
        assert_eq!(cells(0, [1, 2, 8, 9]), ["'=1+1", "a,b", "-0.1", "2e-7"]);
        assert!(rows[0][5].starts_with("1970-01-01T00:01:00"));
        assert_eq!(cells(1, [0, 3, 8, 9]), ["a", "range", "", ""]);
        assert_eq!(cells(3, [0, 8, 11, 12]), ["b", "3.0", "0.7", "1"]);
    }
}
