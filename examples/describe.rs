//! Says what each recording holds, or why it cannot be read.
//!
//! `cargo run --example describe -- recordings/mooring.vec README.md`

use eddytop::{Error, Recording};

fn main() -> Result<(), Error> {
    for path in std::env::args().skip(1) {
        match Recording::open(&path) {
            Ok(recording) => {
                let instrument = recording.instrument();
                let serial = instrument.serial.as_deref().unwrap_or("with no serial number");
                let simulated = if instrument.simulated { ", simulated" } else { "" };
                println!("{path}: {} {serial}{simulated}", instrument.model);
            }
            Err(Error::UnknownFormat { .. }) => println!("{path}: not a recording"),
            Err(other) => return Err(other),
        }
    }
    Ok(())
}
