//! A heat map and its scale, as embedded pictures: a shape for each value would take megabytes.

use color_eyre::Result;
use ndarray::Array2;

use super::axes::{Graduation, Side};
use super::field::Field;
use super::sheet::{PlotArea, Sheet};
use crate::plot::spec::{HeatMap, Palette};

/// What the scale and its labels take at the right of a map.
pub const SCALE_ROOM_PX: f64 = 82.0;
const DOTS_A_PIXEL: f64 = 2.0;
/// The place after them in the palette is clear.
const SHADES: u8 = 255;

pub fn draw(sheet: &mut Sheet, map: &HeatMap, frame: PlotArea) -> Result<()> {
    let [x, _, value] = map.rulers();
    let [width, height] = [frame.width(), frame.height()].map(|px| (DOTS_A_PIXEL * px) as usize);
    let shares = map.resampled(width, height).mapv(|it| value.share(it));
    sheet.picture(frame, &picture(&shares, map.palette)?);

    let strip = PlotArea { left: frame.right + 8.0, right: frame.right + 18.0, ..frame };
    let ramp = Array2::from_shape_fn((1, height), |(_, row)| 1.0 - row as f64 / height as f64);
    sheet.picture(strip, &picture(&ramp, map.palette)?);
    let (scale, marks) =
        (Field { frame: strip, x, y: value }, Graduation::upright(value, frame.height()));
    scale.draw_border(sheet);
    let gutter_px = (marks.widest_px() + 28.0).min(SCALE_ROOM_PX - 16.0);
    scale.draw_y_axis(sheet, &marks, &map.value, Side::Right, Some(gutter_px));
    Ok(())
}

/// `shares` of the scale are by column, and then row from the top.
fn picture(shares: &Array2<f64>, palette: Palette) -> Result<Vec<u8>> {
    let last = f64::from(SHADES - 1);
    let colours =
        (0..=SHADES).map(|shade| f64::from(shade) / last).flat_map(|share| match palette {
            Palette::Sequential => colorous::VIRIDIS.eval_continuous(share).into_array(),
            Palette::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - share).into_array(),
        });
    let shade = |share: &f64| match share.is_nan() {
        true => SHADES,
        false => (share.clamp(0.0, 1.0) * last).round() as u8,
    };
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, shares.nrows() as u32, shares.ncols() as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(Vec::from_iter(colours));
    encoder.set_trns(Vec::from_iter((0..=SHADES).map(|it| if it == SHADES { 0 } else { u8::MAX })));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&Vec::from_iter(shares.t().iter().map(shade)))?;
    writer.finish()?;
    Ok(png)
}
