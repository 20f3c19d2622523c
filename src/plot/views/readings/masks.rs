//! S_h / S of every window so far: when, and at which frequencies, the head's motion swamps the flow.

use ndarray::Array2;

use super::{profiler, spectra};
use crate::monitor::{MaskColumn, Snapshot};
use crate::plot::spec::{Axis, HeatMap, Palette, Plot, time_value};

/// The scale reaches this factor to either side of the mask's ratio.
const REACH: f64 = 100.0;

/// Of one component, or the greatest of the three.
pub fn through_time(snapshot: &Snapshot, component: Option<usize>) -> HeatMap {
    let ratio = snapshot.settings.turbulence.mask_ratio;
    let name = component.map_or("worst component", |i| spectra::component_names(snapshot)[i]);
    let title = format!("Head motion over flow, S_h/S (masked above {ratio}), {name}");
    let why = match snapshot.uncorrected {
        _ if profiler::layout(snapshot).is_some() => {
            "a profiler has no motion correction, and so no mask".into()
        }
        Some(why) => format!("{why}: no correction, no mask"),
        None => spectra::why_none(snapshot),
    };
    let past = snapshot.archive.masks.iter().filter(|mask| Some(mask.end) <= snapshot.now);
    let mut masks: Vec<&MaskColumn> = past.map(AsRef::as_ref).collect();
    let rolling = spectra::rolling(snapshot).map(|(window, spectra)| {
        let start = masks.last().map_or(window.start, |last| last.end.max(window.start));
        MaskColumn { start, ..MaskColumn::new(window, spectra) }
    });
    masks.extend(&rolling);
    let edges = masks.iter().map(|mask| &mask.edges_hz[..]).max_by_key(|edges| edges.len());
    let rows: Vec<[f64; 2]> =
        edges.unwrap_or_default().windows(2).map(|hz| [hz[0].into(), hz[1].into()]).collect();
    // A short window has other bands than a whole one.
    let values = Array2::from_shape_fn((masks.len(), rows.len()), |(column, row)| {
        let (mask, middle_hz) = (masks[column], rows[row][0].midpoint(rows[row][1]) as f32);
        let band = mask.edges_hz.partition_point(|&edge| edge < middle_hz).checked_sub(1);
        let ratios = component.map_or(&mask.ratio[..], |i| &mask.ratio[i..=i]);
        ratios.iter().filter_map(|ratios| ratios.get(band?).copied()).fold(f32::NAN, f32::max)
    });
    HeatMap {
        plot: Plot::new(title, Axis::time(), Axis::log("", "Hz")).or_say(why),
        value: Axis::log("S_h/S", "").between(ratio / REACH, ratio * REACH),
        palette: Palette::Diverging,
        columns: masks.iter().map(|mask| [mask.start, mask.end].map(time_value)).collect(),
        rows,
        values,
        keeps_peaks: true,
    }
}
