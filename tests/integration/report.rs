//! `eddytop report`, on the real binary.

use std::fs;
use std::path::Path;

use crate::support::{Finished, run, simulated_bytes};
use tempfile::TempDir;

const VECTOR: [&str; 5] = ["vector", "--seconds", "320", "--rate", "8"];

fn vector(more: &[&str]) -> Vec<u8> {
    simulated_bytes(&[&VECTOR, more].concat())
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

fn report(folder: &Path, args: &[&str]) -> (Finished, String) {
    let finished = run(folder, &[&["report", "-o", "out.html"], args].concat());
    (finished, fs::read_to_string(folder.join("out.html")).unwrap_or_default())
}

fn page_of(bytes: &[u8], options: &[&str]) -> String {
    let (finished, page) =
        report(folder_with(&[("in", bytes)]).path(), &[&["in"], options].concat());
    assert_eq!(finished.code, Some(0), "{finished:?}");
    page
}

fn between<'a>(page: &'a str, from: &'a str, to: &'a str) -> impl Iterator<Item = &'a str> {
    page.split(from).skip(1).map(move |rest| rest.split(to).next().unwrap())
}

/// The first instrument's.
fn verdict(page: &str) -> &str {
    between(page, "<div class=\"verdict", "</div>").next().unwrap()
}

#[track_caller]
fn figure<'a>(page: &'a str, name: &str) -> &'a str {
    let label = format!("aria-label=\"{name}");
    let found = between(page, "<figure>", "</figure>").find(|figure| figure.contains(&label));
    found.unwrap_or_else(|| {
        panic!("no {name}: {:?}", Vec::from_iter(between(page, "\"missing\">", "</p>")))
    })
}

#[track_caller]
fn assert_self_contained(page: &str) {
    let tags = between(page, "<", ">").filter(|tag| !tag.starts_with('/'));
    let allowed = "!DOCTYPE html head meta title style body h1 h2 h3 p b ul li div dl dt dd table \
                   thead tr th td figure figcaption svg g rect polyline polygon circle text tspan image";
    for tag in tags {
        let name = tag.split(' ').next().unwrap();
        assert!(allowed.split(' ').any(|known| known == name), "<{tag}>");
        assert!(!tag.contains("href") || tag.contains("href=\"data:image/png;base64,"), "<{tag}>");
    }
    assert!(!page.contains("url(") && !page.contains("@import") && !page.contains(">NaN"));
}

#[test]
fn a_sound_mooring_gets_its_verdict_figures_and_settings() {
    let bytes = vector(&[]);
    let options = ["--head-position=0,0,-0.21", "--window", "80", "--segment", "20"];
    let page = page_of(&bytes, &options);
    assert_self_contained(&page);
    assert!(verdict(&page).contains("The deployment worked, and no fault"), "{}", verdict(&page));
    assert!(verdict(&page).contains("4 give a mean flow"), "{}", verdict(&page));
    for name in [
        "Velocity",
        "Each window",
        "Spectra",
        "Co-spectra",
        "Dissipation",
        "Coherent",
        "Echoes",
        "Burn-down",
    ] {
        assert!(figure(&page, name).contains(">SIMULATED Nortek Vector"), "{name}");
    }
    let cells = page.replace('\n', "");
    assert!(cells.contains("<td>windows.length_s</td><td>80</td><td>flag</td>"));
    assert!(cells.contains("<td>motion.cutoff_hz</td>"));
    assert!(page.len() < 1_500_000, "{}", page.len());
    assert!(page == page_of(&bytes, &options), "the same input gave another page");
}

#[test]
fn faults_reach_the_verdict() {
    let short_of_plan = "[deployment]\ndays = 30\n";
    let folder = folder_with(&[("in", &vector(&[])), ("plan.toml", short_of_plan.as_bytes())]);
    let pages = [
        (page_of(&vector(&["--fault", "dead-beam"]), &[]), "eam 2 dead"),
        (page_of(&vector(&["--fault", "line-noise"]), &[]), "damaged place"),
        (page_of(&vector(&["--on-deck"]), &[]), "no time under water"),
        (report(folder.path(), &["in", "--deployment", "plan.toml"]).1, "0 % of the 30 d planned"),
    ];
    for (page, words) in pages {
        let verdict = verdict(&page);
        assert!(verdict.contains(words) && !verdict.contains("no fault"), "{words}: {verdict}");
    }
}

#[test]
fn a_profiler_gets_maps_and_profiles_and_says_why_it_has_no_waves() {
    let page = page_of(
        &simulated_bytes(&["signature", "--seconds", "150", "--rate", "4", "--cells", "8"]),
        &[],
    );
    assert_self_contained(&page);
    assert!(figure(&page, "Velocity by range").contains("<image"));
    assert!(figure(&page, "Profiles").contains("range (m)"));
    assert!(page.contains("Waves and turbulence: no figure."));
}

#[test]
fn two_instruments_are_compared_and_a_bad_file_is_named_but_stops_nothing() {
    let upper = vector(&["--serial", "2", "--above", "1"]);
    let folder = folder_with(&[("a", &vector(&[])), ("bad", b"no recording"), ("b", &upper)]);
    let (finished, page) =
        report(folder.path(), &["a", "bad", "b", "--window", "100", "--segment", "20"]);
    assert_eq!(finished.code, Some(2));
    let boxes = Vec::from_iter(between(&page, "<div class=\"verdict", "</div>"));
    assert!(
        boxes.len() == 3 && boxes[2].contains("left out") && boxes[2].contains("bad "),
        "{boxes:?}"
    );
    assert!(figure(&page, "Coherence").contains("SIMULATED"));
    assert!(figure(&page, "Shear production").contains("W/kg"));
}

#[test]
fn markup_in_a_comment_a_name_and_a_file_name_stays_text() {
    const COMMENT: &[u8] = b"</dd><script>alert(1)</script>\0";
    let mut bytes = simulated_bytes(&["vector", "--seconds", "20"]);
    let at = bytes.windows(9).position(|text| text == b"SIMULATED").unwrap();
    let record = &mut bytes[at - 256..at + 256];
    record[256..][..COMMENT.len()].copy_from_slice(COMMENT);
    let words = record[..510].chunks(2).map(|word| u16::from_le_bytes([word[0], word[1]]));
    let checksum = words.fold(0xB58C, u16::wrapping_add);
    record[510..].copy_from_slice(&checksum.to_le_bytes());
    let name = if cfg!(unix) { "\"><img src=x>&\x1b.VEC" } else { "&.VEC" };
    let plan = b"[deployment]\nname = '</title><iframe>'\n";
    let folder = folder_with(&[(name, &bytes), ("plan.toml", plan)]);
    let (finished, page) = report(folder.path(), &[name, "--deployment", "plan.toml"]);
    assert_eq!(finished.code, Some(0), "{finished:?}");
    assert_self_contained(&page);
    assert!(page.contains("&lt;/dd&gt;&lt;script&gt;") && page.contains("&lt;iframe&gt;"));
    assert!(figure(&page, "Velocity").contains("&amp;") && !page.contains('\x1b'));
}

#[test]
fn nothing_is_overwritten_or_left_behind() {
    let bytes = simulated_bytes(&["vector", "--seconds", "5"]);
    let folder = folder_with(&[("in.html", &bytes), ("out.html", b"mine")]);
    let refused = |args: &[&str], words: &str| {
        let finished = run(folder.path(), &[&["report", "in.html"], args].concat());
        assert!(finished.code == Some(2) && finished.stderr.contains(words), "{finished:?}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        assert_eq!(fs::read(folder.path().join("out.html")).unwrap(), b"mine");
    };
    refused(&["-o", "out.html"], "--force");
    refused(&["-o", "in.html", "--force"], "is an input");
    refused(&["-o", "out.pdf"], ".html");
    refused(&["-o", "out.html", "--force", "--from", "2099-01-01T00:00"], "--from");
    assert!(report(folder.path(), &["in.html", "--force"]).1.starts_with("<!DOCTYPE html>"));
}

#[test]
#[ignore = "needs the real recordings"]
fn real_recordings_are_judged_as_they_are() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let page =
        |name: &str, options: &[&str]| page_of(&fs::read(folder.join(name)).unwrap(), options);
    let mooring = page("vector_data_imu01.VEC", &["--head-position=0.48,-0.07,-0.27"]);
    assert_self_contained(&mooring);
    assert!(verdict(&mooring).contains("The deployment worked"), "{}", verdict(&mooring));
    assert!(figure(&mooring, "Spectra").contains("mask") && !mooring.contains("SIMULATED"));
    let noise = page("Sig1000_IMU.ad2cp", &[]);
    assert!(
        verdict(&noise).contains("No usable velocities") && verdict(&noise).contains("only noise")
    );
}

#[test]
fn a_clock_that_is_reset_costs_no_velocities_and_is_dated() {
    let page = page_of(&[vector(&[]), vector(&["--start", "2000-01-01T00:00:00"])].concat(), &[]);
    let said = verdict(&page);
    assert!(said.contains("2 give a mean flow"), "{said}");
    assert!(said.contains("stepped back 1 time, at 2026-03-01 12:05:19, to 2000-01-01"), "{said}");
}
