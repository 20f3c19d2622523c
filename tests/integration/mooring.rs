//! A mooring's file, and exclusions.

use std::fs;

use tempfile::TempDir;

use crate::one_answer::{json, models, put};
use crate::support::run;

const MOORING: &str = r#"
geometry.declination_deg = 10

[[instrument]]
name = "lower"
serial = "VEC 0011"
files = ["raw/lower*"]
geometry.head_position_m = [0, 0, -0.21]

[[instrument]]
name = "upper"
serial = 12
files = "raw/upper.VEC"
geometry.declination_deg = -5
"#;

fn mooring(fault_of_upper: &[&str]) -> TempDir {
    let home = TempDir::new().unwrap();
    fs::create_dir_all(home.path().join("cruise [1]/raw")).unwrap();
    put(home.path(), "cruise [1]/raw/lower.VEC", &["vector", "--serial", "11"]);
    put(
        home.path(),
        "cruise [1]/raw/upper.VEC",
        &[&["vector", "--serial", "12"], fault_of_upper].concat(),
    );
    fs::write(home.path().join("cruise [1]/raw/lower.eddytop.toml"), "cleaning.max_fill_s = 1")
        .unwrap();
    fs::write(home.path().join(PLAN), MOORING).unwrap();
    home
}

const PLAN: &str = "cruise [1]/a.toml";

#[test]
fn each_instrument_has_its_own_section_however_it_is_named() {
    let home = mooring(&[]);
    fs::copy(home.path().join("cruise [1]/raw/upper.VEC"), home.path().join("copy.VEC")).unwrap();
    let declinations = |args: &[&str]| {
        let result = json(home.path(), &[&["process"], args].concat());
        let of = |it: &serde_json::Value| {
            format!("{} {}", it["name"], it["settings"]["geometry.declination_deg"]["value"])
        };
        Vec::from_iter(result["instruments"].as_array().unwrap().iter().map(of)).join(", ")
    };
    assert_eq!(declinations(&[PLAN]), r#""lower" 10.0, "upper" -5.0"#);
    assert_eq!(declinations(&["copy.VEC", "--deployment", PLAN]), r#""upper" -5.0"#);
    assert_eq!(declinations(&[PLAN, "--only", "Upper", "--declination", "3"]), r#""upper" 3.0"#);

    assert_eq!(run(home.path(), &["export", PLAN, "-o", "out.csv"]).code, Some(0));
    assert!(["out-lower.csv", "out-upper.csv"].iter().all(|name| home.path().join(name).exists()));
    fs::rename(
        home.path().join("cruise [1]/raw/lower.VEC"),
        home.path().join("cruise [1]/raw/lower.nc"),
    )
    .unwrap();
    assert_eq!(
        run(home.path(), &["process", PLAN, "-o", "cruise [1]/raw/lower.nc", "--force"]).code,
        Some(2)
    );
}

#[test]
fn the_plan_of_a_mooring_is_that_of_each_instrument_alone() {
    let home = mooring(&[]);
    let given = ["--days", "1", "--start", "2030-01-01T00:00"];
    let mut whole = json(home.path(), &[&["plan", PLAN], &given[..]].concat());
    assert_eq!((&whole["fits"], &whole["instruments"][1]["name"]), (&true.into(), &"upper".into()));
    whole["instruments"][1].as_object_mut().unwrap().remove("name");
    assert_eq!(
        whole["instruments"][1],
        json(home.path(), &[&["plan", "vector"], &given[..]].concat())
    );

    let done = run(home.path(), &["plan", PLAN, "--days", "300"]);
    assert_eq!(done.code, Some(1));
    assert!(done.stdout.ends_with("The mooring does NOT fit: lower, upper.\n"), "{done:?}");
    fs::remove_file(home.path().join("cruise [1]/raw/upper.VEC")).unwrap();
    let done = run(home.path(), &["plan", PLAN, "--days", "1"]);
    assert_eq!(done.code, Some(2));
    assert!(done.stdout.ends_with("is not known: upper.\n"), "{done:?}");
}

#[test]
fn a_slip_in_the_file_is_refused_at_its_line() {
    let home = mooring(&[]);
    for (right, wrong, words) in [
        ("serial = 12", "model = 'vectr'", "line 10: the instrument \"upper\" has the model vectr"),
        ("raw/upper.VEC", "raw/uper.VEC", "line 10: the instrument \"upper\" has no file"),
        ("raw/upper.VEC", "raw/*.VEC", "line 10: the instrument \"upper\" matches"),
        (
            "serial = 12",
            "serial = 13",
            "line 10: the instrument \"upper\" has the serial number 13",
        ),
        ("serial = 12", "seriel = 12", "line 12: there is no key seriel. Did you mean serial?"),
        (
            "geometry.declination_deg = -5",
            "declination_deg = -5",
            "line 14: there is no key declination_deg. Did you mean geometry.",
        ),
        ("deg = -5", "dig = -5", "line 14: there is no key geometry.declination_dig"),
        ("\"upper\"", "\"Lower\"", "line 10: the instrument \"Lower\" has the same name"),
        (
            "deg = -5",
            "deg = -5\n[[instrument.exclude]]\nfrom = '+2s'",
            "line 15: an exclusion needs both",
        ),
    ] {
        fs::write(home.path().join(PLAN), MOORING.replace(right, wrong)).unwrap();
        let finished = run(home.path(), &["process", PLAN]);
        assert!(
            finished.code == Some(2) && finished.stderr.contains(words),
            "{wrong}: {}",
            finished.stderr
        );
    }
}

#[test]
fn one_sheet_covers_the_mooring_and_one_fault_makes_it_no_go() {
    let home = mooring(&["--fault", "dead-beam"]);
    let checked = json(home.path(), &["check", PLAN, "-o", "sheet.md"]);
    assert_eq!(
        [&checked, &checked["instruments"][0], &checked["instruments"][1]].map(|it| &it["verdict"]),
        ["no-go", "go", "no-go"]
    );
    let sheet = fs::read_to_string(home.path().join("sheet.md")).unwrap();
    assert!(
        sheet.starts_with("# NO-GO")
            && sheet.contains("| upper | Nortek Vector VEC 0012 | NO-GO |"),
        "{sheet}"
    );
    assert_eq!(run(home.path(), &["check", PLAN, "--only", "lower"]).code, Some(0));
    fs::remove_file(home.path().join("cruise [1]/raw/upper.VEC")).unwrap();
    let finished = run(home.path(), &["check", PLAN]);
    assert!(
        finished.code == Some(2) && finished.stdout.contains("NO-GO  the mooring: GO for 1 of 2"),
        "{finished:?}"
    );
}

#[test]
fn an_exclusion_gives_the_figures_of_the_rest_and_keeps_the_rows() {
    let home = TempDir::new().unwrap();
    let folder = home.path();
    fs::write(folder.join("a.toml"), "[[exclude]]\nfrom = '+40s'\nto = '+1h'\nreason = 'weed'")
        .unwrap();
    for model in models() {
        put(folder, "in", &[&model]);
        let excluded = json(folder, &["process", "in", "--no-motion", "--deployment", "a.toml"]);
        let (window, shorter) = (
            &excluded["windows"][0],
            json(folder, &["process", "in", "--no-motion", "--to", "+39.999s"]),
        );
        let [speed, wanted] =
            [window, &shorter["windows"][0]].map(|it| it["speed"].as_f64().unwrap());
        assert!(
            (speed - wanted).abs() < 2e-3 && window["bad_fraction"].as_f64() < Some(0.05),
            "{model}: {speed} {wanted}"
        );
        assert!(window["flags"].as_array().unwrap().contains(&"excluded".into()), "{model}");
        assert_eq!(excluded["instruments"][0]["exclusions"][0]["reason"], "weed");
        let all = json(folder, &["process", "in", "--exclude", "+0s..+1h"]);
        assert_eq!(all["windows"][0]["refused"], "excluded", "{model}");

        for frame in ["recorded", "instrument"] {
            let export = |more: &[&str]| {
                run(folder, &[&["export", "in", "-o", "-", "--frame", frame], more].concat()).stdout
            };
            let (whole, cut) = (export(&[]), export(&["--exclude", "+40s..+1h"]));
            assert_eq!(whole.lines().count(), cut.lines().count(), "{model}");
            let last =
                cut.lines().next().unwrap().split(',').zip(cut.lines().last().unwrap().split(','));
            let velocities = String::from_iter(
                last.filter(|(name, _)| name.starts_with("vel")).map(|(_, value)| value),
            );
            assert_eq!(velocities, "", "{model} {frame}");
        }
    }
    run(folder, &["report", "in", "--deployment", "a.toml", "-o", "out.html"]);
    let page = fs::read_to_string(folder.join("out.html")).unwrap();
    assert!(page.contains(">excluded<") && page.contains(": weed"));
}
