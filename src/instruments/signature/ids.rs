//! The numbers by which a header names its record and its instrument.

pub const FAMILY: u8 = 0x10;
pub const BURST: u8 = 0x15;
pub const AVERAGE: u8 = 0x16;
pub const BOTTOM_TRACK: u8 = 0x17;
pub const VERTICAL: u8 = 0x18;
pub const TEXT: u8 = 0xA0;
