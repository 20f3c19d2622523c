//! One figure in its frame.

use color_eyre::Result;

use super::axes::{Graduation, Side};
use super::colours;
use super::field::Field;
use super::legend::Legend;
use super::lettering::{LINE_PX, wrapped};
use super::sheet::{PlotArea, Setting, Sheet};
use super::style::{FAINT, GREY, Pen};
use crate::plot::spec::{Figure, HeatMap, Plot, Ruler, Scale};

pub struct Panel<'a> {
    pub plot: &'a Plot,
    pub map: Option<&'a HeatMap>,
    /// Of x and y; `None` if there is nothing to draw.
    pub rulers: Option<[Ruler; 2]>,
}

impl<'a> Panel<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let (plot, map) = figure.parts();
        let rulers = match map.map(|map| (map.rulers(), map.is_empty())) {
            Some(([x, y, _], is_empty)) => (!is_empty).then_some([x, y]),
            None => (!plot.is_empty()).then(|| plot.rulers()),
        };
        Self { plot, map, rulers }
    }

    /// It takes a row to itself.
    pub fn is_wide(&self) -> bool {
        self.map.is_some() || self.plot.x.scale == Scale::Time
    }

    pub fn why_empty(&self) -> &'a str {
        if self.plot.why_empty.is_empty() { "no data" } else { &self.plot.why_empty }
    }

    pub fn legend(&self) -> Legend {
        self.rulers.map_or_else(Legend::default, |rulers| Legend::of(self.plot, rulers))
    }

    /// The room that the labels and caption of y need.
    pub fn gutter_px(&self, height_px: f64) -> f64 {
        self.rulers.map_or(0.0, |[_, y]| Graduation::upright(y, height_px).widest_px() + 30.0)
    }

    /// With no `gutter_px`, the panel to the left labels y.
    pub fn draw(
        &self,
        sheet: &mut Sheet,
        frame: PlotArea,
        gutter_px: Option<f64>,
        labels_x: bool,
    ) -> Result<()> {
        let Some([x, y]) = self.rulers else {
            sheet.lines(Pen::plain(FAINT, 1.0), [frame.corners()]);
            let (lines, [x, y]) = (wrapped(self.why_empty(), frame.width() - 12.0), frame.middle());
            for (i, line) in lines.iter().enumerate() {
                let below = i as f64 - (lines.len() - 1) as f64 / 2.0;
                sheet.text(line, [x, y + LINE_PX * below], Setting::Centre, GREY);
            }
            return Ok(());
        };
        let field = Field { frame, x, y };
        let (across, up) =
            (Graduation::level(x, frame.width()), Graduation::upright(y, frame.height()));
        match self.map {
            Some(map) => colours::draw(sheet, map, frame)?,
            None => field.draw_grid(sheet, &across, &up),
        }
        field.draw(sheet, self.plot);
        field.draw_border(sheet);
        field.draw_x_axis(sheet, &across, labels_x.then_some(&self.plot.x));
        field.draw_y_axis(sheet, &up, &self.plot.y, Side::Left, gutter_px);
        Ok(())
    }
}
