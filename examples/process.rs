//! Prints the speed and the dissipation in windows of two minutes.
//!
//! `cargo run --release --example process -- recordings/mooring.vec`

use eddytop::{Recording, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name a recording")?;
    let settings =
        Settings::new().set("windows.length_s", 120).set("geometry.declination_deg", 16.5);
    let mut windows = Recording::open(path)?.process(&settings)?;
    for window in &mut windows {
        let window = window?;
        match (window.speed_m_s, window.epsilon_w_kg) {
            (Some(speed), Some(epsilon)) => {
                println!("{}  {speed:.2} m/s  {epsilon:.1e} W/kg", window.start)
            }
            (Some(speed), None) => println!("{}  {speed:.2} m/s", window.start),
            (None, _) => println!("{}  {}", window.start, window.refused.unwrap_or_default()),
        }
    }
    for warning in windows.warnings() {
        eprintln!("note: {warning}");
    }
    Ok(())
}
