//! The instrument as it hangs: a wire model over a compass ring, seen from the south.

use std::f32::consts::TAU;

use ratatui::layout::Rect;

use super::profiler;
use crate::model::Quantity;
use crate::model::ping::Layout;
use crate::model::settings::Geometry;
use crate::model::{Mat3, Vec3};
use crate::monitor::Snapshot;
use crate::plot::spec::{Ink, Stroke};
use crate::plot::views::readings::windows;
use crate::tui::Canvas;
use crate::tui::canvas::Dots;

/// The eye is above the level, and east of south, by these angles.
const ELEVATION_RAD: f32 = 0.35;
const AZIMUTH_RAD: f32 = 0.35;
/// The ring, where the model fills a ball of radius 1.
const RING_RADIUS: f32 = 0.8;
const RING_HEIGHT: f32 = -0.78;
/// In fewer rows the flow's label would hide the instrument.
const FLOW_ROWS: u16 = 16;

/// A line through points, with a label at its end.
struct Edge {
    points: Vec<Vec3>,
    ink: Ink,
    stroke: Stroke,
    label: String,
}

impl Edge {
    fn new(ink: Ink, points: impl IntoIterator<Item = Vec3>) -> Self {
        Self { points: Vec::from_iter(points), ink, stroke: Stroke::Solid, label: String::new() }
    }

    fn stroked(self, stroke: Stroke) -> Self {
        Self { stroke, ..self }
    }

    fn labelled(self, label: impl ToString) -> Self {
        Self { label: label.to_string(), ..self }
    }
}

pub fn draw(canvas: &mut Canvas, area: Rect, snapshot: &Snapshot) {
    let Some(to_earth) = snapshot.to_earth else {
        return canvas.say_why(area, "no IMU or compass readings");
    };
    let body = match profiler::layout(snapshot) {
        Some(layout) => profiler_model(layout, &profiler::beams(snapshot), &to_earth),
        None => vector_model(&snapshot.settings.geometry, &to_earth),
    };
    let wires: Vec<Edge> = surroundings(snapshot, area.height >= FLOW_ROWS)
        .into_iter()
        .chain(hung(body, &to_earth))
        .collect();
    let [width, height] = Dots::new(area).size();
    let scale = (width / 2.1).min(height / 2.15);
    let place = |point: &Vec3| {
        let [right, up] =
            [eye_right(), eye_right().cross(&-toward_eye())].map(|axis| f64::from(axis.dot(point)));
        [width / 2.0 + scale * right, height / 2.0 - scale * (up + 0.06)]
    };
    for layer in wires.chunk_by(|a, b| a.ink == b.ink) {
        let mut dots = Dots::new(area);
        for wire in layer {
            let pieces = wire.points.windows(2);
            pieces.for_each(|ends| dots.line(place(&ends[0]), place(&ends[1]), wire.stroke));
        }
        let mark = if layer[0].ink == Ink::Muted { '.' } else { '*' };
        dots.paint(canvas, canvas.theme.style(layer[0].ink), mark);
    }
    for wire in wires.iter().filter(|wire| !wire.label.is_empty()) {
        let Some([x, y]) = wire.points.last().map(place) else { continue };
        let (column, row) = ((x / 2.0) as u16, (y / 4.0) as u16);
        if row < area.height && usize::from(column) + wire.label.len() <= area.width.into() {
            canvas.write(
                area.x + column,
                area.y + row,
                &wire.label,
                canvas.theme.style(wire.ink).bold(),
            );
        }
    }
}

fn toward_eye() -> Vec3 {
    let ((sin_a, cos_a), (sin_e, cos_e)) = (AZIMUTH_RAD.sin_cos(), ELEVATION_RAD.sin_cos());
    Vec3::new(sin_a * cos_e, -cos_a * cos_e, sin_e)
}

fn eye_right() -> Vec3 {
    Vec3::new(AZIMUTH_RAD.cos(), AZIMUTH_RAD.sin(), 0.0)
}

fn circle(radius: f32, z: f32) -> impl Iterator<Item = Vec3> {
    (0..=36_u8).map(move |step| {
        let (sin, cos) = (TAU * f32::from(step) / 36.0).sin_cos();
        Vec3::new(radius * cos, radius * sin, z)
    })
}

/// In east, north, up: the ring, the vertical, and the way that the water goes.
fn surroundings(snapshot: &Snapshot, with_flow: bool) -> Vec<Edge> {
    let centre = RING_HEIGHT * Vec3::z();
    let mut wires = vec![
        Edge::new(Ink::Muted, circle(RING_RADIUS, RING_HEIGHT)).stroked(Stroke::Dotted),
        Edge::new(Ink::Muted, [centre, Vec3::z()]).stroked(Stroke::Dotted),
    ];
    let points = [("N", Vec3::y()), ("E", Vec3::x()), ("S", -Vec3::y()), ("W", -Vec3::x())];
    wires.extend(
        points
            .map(|(name, way)| Edge::new(Ink::Muted, [centre + RING_RADIUS * way]).labelled(name)),
    );
    let window = windows::rolling(snapshot).filter(|_| with_flow);
    if let Some(toward_deg) = window.and_then(|window| window.given(Quantity::Direction)) {
        let toward = toward_deg.to_radians() as f32;
        let tip = centre + 0.6 * RING_RADIUS * Vec3::new(toward.sin(), toward.cos(), 0.0);
        wires.push(Edge::new(Ink::Good, [centre, tip]).labelled("flow"));
    }
    wires
}

/// Scaled to fill the ball, and turned to the earth.
fn hung(mut wires: Vec<Edge>, to_earth: &Mat3) -> Vec<Edge> {
    let points = || wires.iter().flat_map(|wire| &wire.points).copied();
    let [low, high] =
        points().fold([Vec3::zeros(); 2], |[low, high], at| [low.inf(&at), high.sup(&at)]);
    let middle = (low + high) / 2.0;
    let reach = points().map(|point| (point - middle).norm()).fold(0.0, f32::max);
    for point in wires.iter_mut().flat_map(|wire| &mut wire.points) {
        *point = to_earth * (*point - middle) * (0.98 / reach) + 0.1 * Vec3::z();
    }
    wires
}

/// Along Z, with the two sides that the eye sees as its outline.
fn cylinder(radius: f32, ends: [f32; 2], to_earth: &Mat3) -> Vec<Edge> {
    let across = Vec3::z().cross(&(to_earth.transpose() * toward_eye()));
    let side = radius * across.try_normalize(1e-6).unwrap_or_else(Vec3::x);
    let sides =
        [side, -side].map(|side| Edge::new(Ink::Accent, ends.map(|z| side + z * Vec3::z())));
    ends.map(|z| Edge::new(Ink::Accent, circle(radius, z))).into_iter().chain(sides).collect()
}

/// In metres along the body axes. The housing and the arms are drawn stouter than they are.
fn vector_model(geometry: &Geometry, to_earth: &Mat3) -> Vec<Edge> {
    let head = Vec3::from(geometry.head_position_m.map(|metres| metres as f32));
    let mut wires = cylinder(0.09, [0.0, 0.55], to_earth);
    wires.push(Edge::new(Ink::Accent, [Vec3::zeros(), head]));
    let x_axis = [Vec3::new(0.09, 0.0, 0.28), Vec3::new(0.3, 0.0, 0.28)];
    wires.push(Edge::new(Ink::Text, x_axis).labelled("X"));
    wires.extend((0..3_u8).map(|beam| {
        let (sin, cos) = (TAU * f32::from(beam) / 3.0).sin_cos();
        let arm = [(0.0, 0.0), (0.13, -0.05), (0.13, -0.16)];
        let in_body = |(out, z): (f32, f32)| {
            head + geometry.head_to_body() * Vec3::new(out * cos, out * sin, z)
        };
        Edge::new(Ink::Head, arm.map(in_body))
    }));
    wires
}

fn profiler_model(layout: &Layout, beams: &[usize], to_earth: &Mat3) -> Vec<Edge> {
    let mut wires = cylinder(0.17, [0.0, -0.35 * layout.axis.z], to_earth);
    wires.extend(beams.iter().map(|&beam| {
        let along = layout.beam_directions[beam];
        let outward = along * along.dot(&layout.axis).signum();
        Edge::new(Ink::Head, [0.1 * outward, 0.8 * outward]).labelled(beam + 1)
    }));
    wires
}
