//! What Nortek's Vector, Vectrino, Aquadopps and AWAC share. The Signature has another format.

pub mod configuration;
pub mod driver;
#[cfg(feature = "app")]
pub mod encode;
pub mod planned;
pub mod profiles;
pub mod records;
pub mod sensors;
#[cfg(feature = "app")]
pub mod simulator;
pub mod spec;
