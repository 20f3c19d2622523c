//! The burn-down of the battery and of the recorder.
