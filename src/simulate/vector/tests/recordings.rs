//! The files in `recordings/` are what the commands in its README make.

use std::path::{Path, PathBuf};

use clap::Parser;

use super::stream::decode;
use crate::model::settings::Geometry;
use crate::simulate::vector::Scenario;

#[derive(Parser)]
struct Command {
    #[arg(long)]
    seconds: u64,
    #[arg(short)]
    output: PathBuf,
    #[command(flatten)]
    scenario: Scenario,
}

#[test]
fn each_vector_recording_matches_its_command() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("recordings");
    let readme = std::fs::read_to_string(folder.join("README.md")).unwrap();
    let commands = readme.lines().filter_map(|line| line.trim().strip_prefix("eddytop simulate "));
    let commands = commands.filter(|words| words.starts_with("vector "));
    let mut checked = 0;
    for Command { seconds, output, scenario } in
        commands.map(|words| Command::parse_from(words.split(' ')))
    {
        let path = folder.join(output);
        let (stored, made) = (std::fs::read(&path).unwrap(), scenario.bytes(seconds));
        assert_eq!((&stored[..784], stored.len()), (&made[..784], made.len()), "{path:?}");
        // Processors round differently, so the last bit of a sample may differ.
        for (stored, made) in decode(&stored).1.iter().zip(decode(&made).1) {
            assert_eq!(stored.time, made.time);
            assert!((stored.velocity_m_s - made.velocity_m_s).amax() < 0.0015, "{path:?}");
        }
        let sidecar = std::fs::read_to_string(path.with_extension("userdata.json")).ok();
        let head_m = sidecar.map_or(Geometry::default().head_position_m, |text| {
            let keys: serde_json::Value = text.parse().unwrap();
            serde_json::from_value(keys["inst2head_vec"].clone()).unwrap()
        });
        assert_eq!(head_m, scenario.head_position_m, "{path:?}");
        checked += 1;
    }
    let is_vector = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "vec");
    let files = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(checked, files.filter(is_vector).count());
}
