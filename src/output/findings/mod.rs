//! The figures of the whole-record and pair analyses, for the Record screen and the report.

pub mod pair;
pub mod record;
