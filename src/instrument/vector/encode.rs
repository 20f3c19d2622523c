//! Records to the bytes that a Vector would write.
