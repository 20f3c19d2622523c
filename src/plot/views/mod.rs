//! The plots of an instrument's readings and analyses, for the screens and the report.

pub mod budget;
pub mod pair;
pub mod profile;
pub mod readings;
pub mod whole_record;
