//! One file or folder a screen.

mod budget;
mod checklist;
mod profile;
mod record;
