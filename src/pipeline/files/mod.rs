//! Files as bytes, and what to say of one that holds no records.

mod foreign;
mod reader;
#[cfg(all(test, feature = "app"))]
mod tests;

pub use foreign::why_unread;
pub use reader::Files;
