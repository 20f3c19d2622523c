//! NetCDF and MATLAB files, read back by other people's readers and set beside the CSV.

use matfile::{MatFile, NumericData};
use netcdf3::FileReader;

use super::*;

fn netcdf(folder: &Folder, line: &str) -> FileReader {
    folder.exits(0, &format!("{line} -o out.nc"));
    FileReader::open(folder.path("out.nc")).unwrap()
}

fn dimensions(file: &FileReader, variable: &str) -> Vec<String> {
    file.data_set().get_var(variable).unwrap().dim_names()
}

#[track_caller]
fn assert_same(values: &[f32], rows: &[Row], column: &str) {
    assert_eq!(values.len(), rows.len());
    for (&value, row) in values.iter().zip(rows) {
        let printed = number(row, column);
        assert!((f64::from(value) - printed).abs() < 1e-5 || value.is_nan() && printed.is_nan());
    }
}

#[test]
fn netcdf_holds_the_samples_with_their_meaning() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    let (mut file, rows) =
        (netcdf(&folder, "export v --declination 5"), folder.rows("export v --declination 5"));
    assert_same(&file.read_var_f32("vel3").unwrap(), &rows, "vel3");
    assert_eq!(
        f64::from(*file.read_var_i16("corr3").unwrap().last().unwrap()),
        number(&rows[rows.len() - 1], "corr3")
    );
    let seconds = file.read_var_f64("time").unwrap()[9] / 1e6 - 12.0 * 3600.0;
    assert_eq!(format!("2026-03-01T12:00:{seconds:09.6}"), rows[9]["time"]);
    let set = file.data_set();
    let text = |variable, attribute| set.get_var_attr_as_string(variable, attribute).unwrap();
    assert_eq!(text("time", "units"), "microseconds since 2026-03-01 00:00:00");
    assert_eq!(text("vel1", "standard_name"), "eastward_sea_water_velocity");
    assert!(text("flags", "flag_meanings").starts_with("low_correlation out_of_range spike"));
    assert_eq!(set.get_global_attr_f64("setting_geometry_declination_deg"), Some(&[5.0][..]));
    let global = |name| set.get_global_attr_as_string(name).unwrap();
    let facts = ["setting_motion_filter_origin", "simulated", "eddytop_version"].map(global);
    assert_eq!(facts, ["assumed", "true", env!("CARGO_PKG_VERSION")]);
}

#[test]
fn after_a_step_back_time_is_no_dimension_and_is_not_altered() {
    let folder = Folder::with(&[("v", &VECTOR.repeat(2))]);
    let mut file = netcdf(&folder, "export v --frame recorded");
    assert_eq!(dimensions(&file, "time"), ["record"]);
    assert_eq!(file.data_set().get_var_attr_as_string("vel1", "coordinates").unwrap(), "time");
    let times = file.read_var_f64("time").unwrap();
    assert_eq!(times[..times.len() / 2], times[times.len() / 2..]);
}

#[test]
fn netcdf_holds_each_instrument_with_its_mask_and_analyses() {
    let folder = Folder::with(&[("v", &VECTOR), ("p", &PROFILER)]);
    let mut file = netcdf(&folder, "process v p");
    let window = &folder.json("process v --spectra")["windows"][0];
    let masked =
        window["spectra"]["masked"][1].as_array().unwrap().iter().map(|it| i16::from(it == true));
    assert_eq!(file.read_var_i16("vector1_masked_v").unwrap(), masked.collect::<Vec<_>>());
    assert_eq!(dimensions(&file, "profiler2_uw"), ["profiler2_time", "profiler2_cell"]);
    assert!((file.read_var_f64("vector1_principal_heading").unwrap()[0] - 120.0).abs() < 10.0);
}

#[test]
fn cells_that_change_in_number_keep_their_places() {
    let later = simulate(
        "signature --seconds 5 --rate 2 --cells 9 --cell-size 0.5 --start 2026-03-01T13:00:00",
    );
    let folder = Folder::with(&[("p", &[&PROFILER[..], &later].concat()), ("later", &later)]);
    let (mut file, rows) =
        (netcdf(&folder, "export p --frame recorded"), folder.rows("export p --frame recorded"));
    let alone = folder.rows("export later --frame recorded");
    assert_eq!(rows.len(), 240 * 6 + alone.len());
    for column in ["vel2", "range"] {
        let values = file.read_var_f32(column).unwrap();
        assert_same(&values[9..15], &rows[6..12], column);
        assert!(values[15..18].iter().all(|value| value.is_nan()));
        assert_same(&values[240 * 9..], &alone, column);
    }
}

#[test]
fn matlab_has_cells_down_and_time_across() {
    let folder = Folder::with(&[("p", &PROFILER)]);
    folder.exits(0, "export p -o out.mat");
    let file = MatFile::parse(&folder.read("out.mat")[..]).unwrap();
    let [velocity, time] = ["vel1", "time"].map(|name| file.find_by_name(name).unwrap());
    assert_eq!(velocity.size(), &[6, 240]);
    let (NumericData::Single { real: velocity, .. }, NumericData::Double { real: days, .. }) =
        (velocity.data(), time.data())
    else {
        panic!("the types are not single and double");
    };
    assert_same(velocity, &folder.rows("export p"), "vel1");
    // Noon on 1 March 2026.
    assert!((days[0] - 740_042.5).abs() < 1e-4);
}

#[test]
fn velocities_that_hold_a_boats_speed_are_not_named_as_a_current() {
    let boat = simulate("workhorse --bottom-track --boat 1 --cells 6 --seconds 60");
    for (line, variable, is_named) in [
        ("export b", "vel2", false),
        ("export b --reference bottom", "vel2", true),
        ("process b --reference instrument", "north", false),
        ("process b", "north", true),
        ("export p", "vel2", true),
    ] {
        let file = netcdf(&Folder::with(&[("b", &boat), ("p", &PROFILER)]), line);
        let name = file.data_set().get_var_attr_as_string(variable, "standard_name");
        assert_eq!(name.as_deref(), is_named.then_some("northward_sea_water_velocity"), "{line}");
    }
}

#[test]
fn matlab_can_name_the_ends_of_the_windows() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    folder.exits(0, "process v --window 60 -o out.mat");
    let file = MatFile::parse(&folder.read("out.mat")[..]).unwrap();
    let [keyword, name] =
        ["end", "end_time"].map(|it| format!("{:?}", file.find_by_name(it).unwrap().data()));
    assert_eq!(keyword, name);
}
