//! The files in `recordings/` are what the commands in its README make.

use std::fs;
use std::path::Path;

use super::{Folder, simulate};

#[test]
fn each_recording_matches_its_command_and_says_that_it_is_simulated() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("recordings");
    let readme = fs::read_to_string(folder.join("README.md")).unwrap();
    let commands = readme.lines().filter_map(|line| line.trim().strip_prefix("eddytop simulate "));
    let mut checked = 0;
    for (options, name) in commands.map(|command| command.split_once(" -o ").unwrap()) {
        let (stored, made) = (fs::read(folder.join(name)).unwrap(), simulate(options));
        assert_eq!(stored.len(), made.len(), "{name}");
        // Processors round differently, so the last bit of a value may differ, and its checksum.
        let differing = stored.iter().zip(&made).filter(|(stored, made)| stored != made).count();
        assert!(differing < stored.len() / 20, "{name}: {differing} bytes differ");

        let info = Folder::with(&[(name, &stored)]).exits(0, &format!("info {name}"));
        assert!(info.stdout.contains("SIMULATED"), "{}", info.stdout);
        checked += 1;
    }
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let is_text =
        |path: &Path| path.extension().is_some_and(|it| it == "md" || it == "json" || it == "toml");
    assert_eq!(checked, paths.filter(|path| !is_text(path)).count());
}

#[test]
fn the_moorings_sidecar_gives_its_true_head_position() {
    let recording = Path::new(env!("CARGO_MANIFEST_DIR")).join("recordings/mooring.vec");
    let files = [recording.clone(), recording.with_extension("userdata.json")];
    let [data, sidecar] = files.map(|path| fs::read(path).unwrap());
    let folder = Folder::with(&[("m.vec", &data), ("m.userdata.json", &sidecar)]);
    let given = folder.json("process m.vec --head-position=0.48,-0.07,-0.27");
    assert_eq!(folder.json("process m.vec")["windows"], given["windows"]);
}
