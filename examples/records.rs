//! Counts the records of a recording of any size, and finds its lowest battery voltage.
//!
//! `cargo run --example records -- recordings/signature.ad2cp`

use eddytop::{Record, Recording, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name a recording")?;
    let (mut velocities, mut damaged_bytes, mut lowest_volts) = (0, 0, f32::NAN);
    for record in Recording::open(path)?.records(&Settings::new())? {
        match record? {
            Record::Sample(_) | Record::Ping(_) => velocities += 1,
            Record::Status(status) => {
                lowest_volts = lowest_volts.min(status.battery_volts.unwrap_or(f32::NAN))
            }
            Record::Damage { bytes, .. } => damaged_bytes += bytes,
            _ => {}
        }
    }
    println!("{velocities} samples or pings, {damaged_bytes} damaged bytes");
    println!("lowest battery voltage: {lowest_volts} V");
    Ok(())
}
