//! Every fuzz target. `FUZZ_TARGET` picks one; without it, their names are printed.
#![no_main]

mod decoders;
mod dialogues;
mod seal;
mod simulated;
mod text;

use std::sync::LazyLock;

use eddytop::internals::inert;

struct Target {
    name: &'static str,
    run: fn(&[u8]),
    /// Sound inputs to start from.
    seeds: fn() -> Vec<Vec<u8>>,
}

const VECTOR: &[&str] = &["vector"];
const FAMILY: &[&str] = &["vectrino", "aquadopp", "aquadopp-profiler", "aquadopp-hr", "awac"];
const SIGNATURE: &[&str] = &["signature"];
const TELEDYNE: &[&str] = &["workhorse", "sentinel"];

#[rustfmt::skip]
const TARGETS: &[Target] = &[
    Target { name: "vector", run: |input| decoders::decode(input, seal::vector), seeds: || simulated::files(VECTOR, 4) },
    Target { name: "nortek-family", run: |input| decoders::decode(input, seal::vector), seeds: || simulated::files(FAMILY, 3) },
    Target { name: "nortek-hex", run: |input| decoders::decode(input, |_| {}), seeds: || simulated::in_hex(FAMILY) },
    Target { name: "text-mode", run: |input| decoders::decode(input, |_| {}), seeds: || simulated::in_text_mode(&[VECTOR, FAMILY, TELEDYNE].concat()) },
    Target { name: "signature", run: |input| decoders::decode(input, seal::signature), seeds: || simulated::files(SIGNATURE, 2) },
    Target { name: "teledyne", run: |input| decoders::decode(input, seal::teledyne), seeds: || simulated::files(TELEDYNE, 2) },
    Target { name: "teledyne-hex", run: |input| decoders::decode(input, |_| {}), seeds: || simulated::in_hex(TELEDYNE) },
    Target { name: "vector-pipeline", run: |input| decoders::monitor(input, seal::vector), seeds: || simulated::files(VECTOR, 40) },
    Target { name: "nortek-family-pipeline", run: |input| decoders::monitor(input, seal::vector), seeds: || simulated::files(FAMILY, 40) },
    Target { name: "signature-pipeline", run: |input| decoders::monitor(input, seal::signature), seeds: || simulated::files(SIGNATURE, 40) },
    Target { name: "teledyne-pipeline", run: |input| decoders::monitor(input, seal::teledyne), seeds: || simulated::files(TELEDYNE, 40) },
    Target { name: "dialogues", run: dialogues::talk, seeds: dialogues::seeds },
    Target { name: "deployment", run: text::deployment, seeds: || text::seeds(text::DEPLOYMENTS) },
    Target { name: "userdata", run: |input| text::sidecar(input, "userdata.json"), seeds: || text::seeds(text::USERDATA) },
    Target { name: "orient", run: |input| text::sidecar(input, "orient"), seeds: || text::seeds(text::ORIENT) },
    Target { name: "times", run: text::times, seeds: || text::seeds(text::TIMES) },
    Target { name: "table", run: text::table, seeds: || text::seeds(text::TABLES) },
    Target { name: "theme", run: text::theme, seeds: || text::seeds(text::THEMES) },
];

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let Ok(name) = std::env::var("FUZZ_TARGET") else {
        println!("{}", TARGETS.iter().map(|target| target.name).collect::<Vec<_>>().join(" "));
        std::process::exit(0);
    };
    TARGETS.iter().find(|target| target.name == name).expect("FUZZ_TARGET names no target")
});

fn write_seeds() {
    let seeds = (TARGET.seeds)();
    let Ok(folder) = std::env::var("FUZZ_SEEDS") else { return };
    for (number, seed) in seeds.iter().enumerate() {
        std::fs::write(format!("{folder}/seed-{number}"), seed).unwrap();
    }
}

/// Whatever the input, nothing that is shown to the user can steer a terminal.
fn assert_inert(text: &str) {
    assert!(text.split('\n').all(|line| inert(line) == line), "not inert: {text:?}");
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| (TARGET.run)(input));
