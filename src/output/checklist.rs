//! The checklist as text, Markdown and JSON.
