//! The speed of each stage on one core, on simulated data: `cargo bench --features internals`.

use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};
use eddytop::internals::stages::{self, Stage, Work};

#[divan::bench(args = stages::all().expect("the simulators' defaults are valid"), sample_count = 30)]
fn stage(bencher: Bencher, stage: &Stage) {
    match stage.work {
        Work::Bytes(bytes) => bencher.counter(BytesCount::new(bytes)),
        Work::Items(items) => bencher.counter(ItemsCount::new(items)),
    }
    .bench(&stage.run);
}

fn main() {
    divan::main();
}
