//! Figures of the analyses, for the screens and the report.
