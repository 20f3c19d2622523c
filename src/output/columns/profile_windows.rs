//! The figures of a profiler's window, cell by cell.

use super::pings::{boundary_column, looks_up_column, position_columns, range_column};
use super::windows::{count, figure, shared_columns, spectra_columns};
use crate::model::ProfileWindow;
use crate::model::profile::{ProfileSpectra, Quantity, Reason};
use crate::model::quantity::{DENSITY, Spread};
use crate::output::data::{BIN, Block, CELL, Column, Meanings};

pub fn profile_window_block(window: &ProfileWindow) -> Block {
    let cells = window.detail.cells.count;
    let mut columns = shared_columns(window);
    columns.extend([
        looks_up_column(
            [Some(window.detail.looks_up).filter(|_| window.tilt_deg.is_finite())].into_iter(),
        ),
        boundary_column([window.detail.boundary_m.unwrap_or(f32::NAN)].into_iter()),
        figure(
            "sidelobe_limit",
            "m",
            "range beyond which sidelobes spoil the slanted beams",
            window.detail.sidelobe_limit_m.map(f64::from),
        ),
        count(
            "bottom_track_removed",
            "1 if the platform's motion was taken out, else 0",
            window.detail.bottom_track_removed.into(),
        ),
        Column::text("refused", "why no cell has a mean flow", window.refused),
        Column::text(
            "no_turbulence",
            "why no cell has turbulence figures",
            window.detail.no_turbulence,
        ),
        range_column(window.detail.cells, 1).along(CELL, cells),
    ]);
    for quantity in Quantity::of_cells() {
        columns.extend(quantity_columns(window, quantity).map(|column| column.along(CELL, cells)));
    }
    let detail = &window.detail;
    columns.push(Column::text(
        "reference",
        "what the velocities are relative to",
        Some(detail.reference.name()),
    ));
    for (i, axis) in ["east", "north"].into_iter().enumerate() {
        let long_name = format!("the platform's mean velocity over the ground, toward the {axis}");
        columns.push(figure(
            &format!("platform_{axis}"),
            "m s-1",
            &long_name,
            detail.platform_m_s.map(|m_s| m_s[i]),
        ));
    }
    columns.extend(position_columns(
        [detail.latitude.zip(detail.longitude).map(<[f64; 2]>::from)].into_iter(),
    ));
    if let Some(spectra) = &window.detail.spectra {
        columns.push(count(
            "spectrum_cell",
            "the cell whose spectra are given, from 1",
            spectra.cell,
        ));
        columns.extend(spectra_columns(&spectra.velocity));
        columns.extend(vertical_beam_column(spectra));
    }
    Block { rows: 1, columns }
}

fn quantity_columns(window: &ProfileWindow, quantity: Quantity) -> impl Iterator<Item = Column> {
    let (name, units, figures) = (quantity.name(), quantity.unit().cf, window.column(quantity));
    let values =
        Column::new(name, units, quantity.long_name_in_cell(), figures.clone().map(|it| it.value));
    let errors = (quantity.spread() != Spread::Unknown).then(|| {
        let errors = figures.clone().map(|it| it.uncertainty);
        Column::new(
            format!("{name}_uncertainty"),
            units,
            format!("standard error of {name}"),
            errors,
        )
    });
    let codes = figures.map(|it| it.reason.map_or(0, |reason| reason as i16 + 1));
    let words = ["given"].into_iter().chain(Reason::ALL.map(Reason::words)).collect();
    let reasons =
        Column::new(format!("{name}_reason"), "", format!("why there is no {name}"), codes);
    [
        Some(values.standard(quantity.standard_name())),
        errors,
        Some(reasons.meaning(Meanings::Codes(words))),
    ]
    .into_iter()
    .flatten()
}

fn vertical_beam_column(spectra: &ProfileSpectra) -> Option<Column> {
    let (cells, bins) = (&spectra.vertical_beam, spectra.velocity.frequency.len());
    let densities = cells
        .iter()
        .flat_map(|cell| (0..bins).map(|bin| cell.get(bin).copied().unwrap_or(f32::NAN)));
    cells.iter().any(|cell| !cell.is_empty()).then(|| {
        Column::new(
            "spectrum_vertical",
            DENSITY.cf,
            "spectral density along the vertical beam",
            densities,
        )
        .along(CELL, cells.len())
        .along(BIN, bins)
    })
}
