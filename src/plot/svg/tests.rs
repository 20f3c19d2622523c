use ndarray::array;

use super::*;
use crate::plot::spec::{Axis, HeatMap, Ink, Place, Plot, Series};

fn drawn(plot: Plot) -> String {
    svg("test", &[], &[Figure::from(plot)]).unwrap()
}

/// The points of each line in this colour.
fn lines(svg: &str, colour: &str) -> Vec<Vec<[f64; 2]>> {
    let elements = svg.split('<').filter(|it| it.starts_with("polyline") && it.contains(colour));
    let point = |text: &str| {
        let (x, y) = text.split_once(',').unwrap();
        [x, y].map(|number| number.parse().unwrap())
    };
    let points = elements.map(|it| it.rsplit('"').nth(1).unwrap());
    points.map(|points| points.split_whitespace().map(point).collect()).collect()
}

const BLUE: &str = "#0072B2";

#[test]
fn a_power_law_is_straight_on_log_axes_labelled_with_powers_of_ten() {
    let law = [0.01, 0.1, 1.0, 10.0].map(|f: f64| [f, 1e-3 * f.powf(-5.0 / 3.0)]);
    let plot = Plot::new("", Axis::log("f", "Hz"), Axis::log("S", ""));
    let svg = drawn(plot.with(Series::line("", Ink::Corrected, law)));
    let line = &lines(&svg, BLUE)[0];
    let steps: Vec<_> = line.windows(2).map(|it| [0, 1].map(|i| it[1][i] - it[0][i])).collect();
    assert_eq!(steps.len(), 3);
    assert!(
        steps
            .iter()
            .all(|it| (it[0] - steps[0][0]).hypot(it[1] - steps[0][1]) < 2.0 && it[1] > 0.0)
    );
    assert!(svg.contains(r#">10<tspan dy="-44" font-size="75%">−2</tspan>"#), "{svg}");
}

#[test]
fn a_line_breaks_at_a_missing_value_and_keeps_its_slope_to_the_frame() {
    let unit = || Axis::linear("", "").between(0.0, 1.0);
    let points = [[0.0, 0.0], [0.1, 0.1], [0.2, f64::NAN], [0.25, 0.0], [0.75, 2.0], [0.9, 3.0]];
    let svg = drawn(Plot::new("", unit(), unit()).with(Series::line("", Ink::Corrected, points)));
    let [first, second] = &lines(&svg, BLUE)[..] else { panic!("{svg}") };
    let share = (second[1][0] - first[0][0]) / (10.0 * (first[1][0] - first[0][0]));
    assert!(second.len() == 2 && (share - 0.5).abs() < 0.01, "{second:?}");
}

#[test]
fn lines_differ_by_more_than_colour_and_the_legend_is_above_them() {
    let line = |n| Series::line(format!("beam {n}"), Ink::Nth(n), [[0.0, 0.0], [1.0, 1.0]]);
    let svg = drawn(Plot { series: (0..5).map(line).collect(), ..Plot::default() });
    let dashes = svg.split("stroke-dasharray=\"").skip(1).map(|rest| rest.split('"').next());
    assert_eq!(std::collections::BTreeSet::from_iter(dashes).len(), 4);
    let [sample, data] = &lines(&svg, BLUE)[..] else { panic!("{svg}") };
    assert!(data.iter().all(|point| point[1] > sample[0][1]));
}

#[test]
fn text_stays_text_wherever_it_is() {
    let [title, x, x_unit, y_unit, series, marker, why, name, note] =
        std::array::from_fn(|place| format!("</svg><script>{place}\"²\x1b\u{ffff}&"));
    let plot = Plot::new(title, Axis::linear(x, x_unit), Axis::linear("", y_unit))
        .with(Series::points(series, Ink::Text, [[1.0, 1.0]]))
        .marker(marker, Ink::Text, Place::X(1.0));
    let figures = [plot, Plot::default().or_say(why)].map(Figure::from);
    let svg = svg(&name, &[note], &figures).unwrap();
    for place in 0..9 {
        assert!(svg.contains(&format!("&lt;script&gt;{place}&quot;")), "{place}");
    }
    assert!(!svg.contains("<script") && !svg.contains(['\x1b', '\u{ffff}']));
    assert_eq!(svg.matches("</svg>").count(), 1);
}

#[test]
fn a_map_has_its_highest_row_at_the_top_and_leaves_missing_values_clear() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let map = HeatMap {
        columns: HeatMap::even_steps(0.0, 2.0, 2),
        rows: HeatMap::even_steps(0.0, 2.0, 2),
        values: array![[0.0, 1.0], [f32::NAN, 0.5]],
        ..HeatMap::default()
    };
    let svg = svg("", &[], &[Figure::from(map)]).unwrap();
    let encoded = svg.split("base64,").nth(1).unwrap().split('"').next().unwrap();
    let bytes = std::io::Cursor::new(BASE64_STANDARD.decode(encoded).unwrap());
    let mut reader = png::Decoder::new(bytes).read_info().unwrap();
    let mut shades = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut shades).unwrap().width as usize;
    let corners = [0, width - 1, shades.len() - width, shades.len() - 1].map(|i| shades[i]);
    assert_eq!(corners, [254, 127, 0, 255]);
}

#[test]
fn absurd_values_give_a_small_picture_of_numbers() {
    let values = [0.0, -1.0, 1e-300, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
    for axis in [Axis::linear("", ""), Axis::log("", ""), Axis::time()] {
        for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
            let plot = Plot::new("", axis.clone(), axis.clone())
                .with(Series::line("", Ink::Text, [[a, b], [1.0, 1.0], [b, a]]))
                .with(Series::envelope("", Ink::Text, [[a, a, b]]))
                .band("", Ink::Mask, [a, b]);
            let svg = drawn(plot);
            assert!(svg.len() < 200_000 && !svg.contains("NaN"), "{a} {b}");
        }
    }
}
