//! Compressed files, joined files, and files of other kinds.
