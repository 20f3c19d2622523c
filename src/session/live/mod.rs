//! A session on instruments that are plugged in.

#[derive(Clone, Debug)]
pub struct LiveState {}

#[derive(Clone, Debug)]
pub enum LiveCommand {}
