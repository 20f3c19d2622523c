//! Saving the Mooring screen as one sheet.

use super::rows::{Row, rows};
use crate::output::checklist::ChecklistSheet;
use crate::output::mooring_sheet::{MooringSheet, Part};
use crate::session::View;
use crate::tui::screens::checklist::{save_as, sheet_of};

/// Returns what to tell the user.
pub fn save(file: &str, signer: &str, view: &View) -> String {
    let rows = Vec::from_iter(rows(view).into_iter().filter(Row::counts));
    let snapshots =
        Vec::from_iter(rows.iter().map(|row| row.present().map(|scene| sheet_of(&scene))));
    let signed_by = Some(signer).filter(|signer| !signer.is_empty());
    let mut instruments = Vec::new();
    for (row, snapshot) in rows.iter().zip(&snapshots) {
        let state = row.section.and_then(|it| it.remembered.state.as_ref());
        let part = match (snapshot, row.earlier()) {
            (Some(snapshot), _) => Part::Present(ChecklistSheet::of(snapshot, signed_by)),
            (None, Some(sheet)) => Part::Earlier(sheet, state.map(|it| it.in_words())),
            (None, None) => Part::NotJudged(match row.section.and_then(|it| it.lapsed) {
                Some(why) => format!("it was checked, but {why}"),
                None => "it has not been checked".into(),
            }),
        };
        instruments.push((row.name, part));
    }
    let name = view.instruments[0].settings.deployment.name.as_deref();
    let sheet = MooringSheet { name, signed_by, instruments };
    save_as(file, name.unwrap_or("mooring"), |path| sheet.save(path, false, &[]))
}
