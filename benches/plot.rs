//! A scatter plot on logarithmic axes, as SVG.

use std::ops::RangeInclusive;

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 400.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 16.0;
const BOTTOM: f64 = HEIGHT - 56.0;

/// The room that a point's label needs.
const LABEL_WIDTH: f64 = 96.0;
const LABEL_HEIGHT: f64 = 15.0;

// Middle tones on no background, which read on a light page and on a dark one.
const GREY: &str = "#7b838d";
const ACCENT: &str = "#e0600f";

pub struct Point {
    pub label: String,
    /// Plotted across.
    pub seconds: f64,
    /// Plotted up.
    pub ratio: f64,
    pub highlighted: bool,
}

/// An axis with a tick at each power of `base`.
struct Axis {
    base: f64,
    /// The exponents at its two ends.
    low: f64,
    high: f64,
    pixels: RangeInclusive<f64>,
}

impl Axis {
    /// Covers `values`, with some room past both ends.
    fn covering(values: impl Iterator<Item = f64> + Clone, base: f64, pixels: RangeInclusive<f64>) -> Self {
        let exponents = values.map(|value| value.log(base));
        let (low, high) = (exponents.clone().fold(f64::MAX, f64::min), exponents.fold(f64::MIN, f64::max));
        Self { base, low: low - 0.4, high: high + 0.7, pixels }
    }

    fn pixel(&self, value: f64) -> f64 {
        let fraction = (value.log(self.base) - self.low) / (self.high - self.low);
        self.pixels.start() + fraction * (self.pixels.end() - self.pixels.start())
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (self.low.ceil() as i32..=self.high.floor() as i32).map(|exponent| self.base.powi(exponent))
    }
}

pub fn scatter(points: &[Point], across_title: &str, up_title: &str) -> String {
    let across = Axis::covering(points.iter().map(|point| point.seconds), 10.0, LEFT..=RIGHT);
    let up = Axis::covering(points.iter().map(|point| point.ratio), 2.0, BOTTOM..=TOP);
    let mut svg = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}">"#),
        "<title>Compile time against run time: lower and further left is better</title>".to_owned(),
        format!(r#"<g font-family="sans-serif" font-size="13" fill="{GREY}">"#),
        format!(r#"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="{GREY}"/>"#),
        text((LEFT + RIGHT) / 2.0, HEIGHT - 12.0, "middle", across_title),
        format!(r#"<g transform="rotate(-90)">{}</g>"#, text(-(TOP + BOTTOM) / 2.0, 18.0, "middle", up_title)),
    ];
    // Short ticks stand in for a grid, which would strike through the labels.
    for seconds in across.ticks() {
        let x = across.pixel(seconds);
        let label =
            if seconds < 1.0 { format!("{} ms", (seconds * 1e6).round() / 1e3) } else { format!("{seconds} s") };
        svg.extend([tick(&format!("M{x:.1} {BOTTOM}v5")), text(x, BOTTOM + 20.0, "middle", &label)]);
    }
    for ratio in up.ticks() {
        let y = up.pixel(ratio);
        svg.extend([tick(&format!("M{LEFT} {y:.1}h-5")), text(LEFT - 8.0, y + 4.0, "end", &format!("{ratio}×"))]);
    }
    svg.extend(labelled_dots(points, &across, &up));
    svg.push("</g></svg>\n".to_owned());
    svg.join("\n")
}

/// Labels are placed from the top down, each below any earlier one that it would touch.
fn labelled_dots(points: &[Point], across: &Axis, up: &Axis) -> Vec<String> {
    let mut from_the_top: Vec<&Point> = points.iter().collect();
    from_the_top.sort_by(|a, b| b.ratio.total_cmp(&a.ratio));
    let mut labels: Vec<(f64, f64)> = Vec::new();
    let dot = |point: &Point| {
        let (x, y) = (across.pixel(point.seconds), up.pixel(point.ratio));
        let neighbours = labels.iter().filter(|(other_x, _)| (other_x - x).abs() < LABEL_WIDTH);
        let label_y = neighbours.map(|(_, other_y)| other_y + LABEL_HEIGHT).fold(y, f64::max);
        labels.push((x, label_y));
        let colour = if point.highlighted { ACCENT } else { GREY };
        let label = text(x + 10.0, label_y + 4.5, "start", &point.label);
        format!(r#"<g fill="{colour}" font-weight="bold"><circle cx="{x:.1}" cy="{y:.1}" r="5.5"/>{label}</g>"#)
    };
    from_the_top.into_iter().map(dot).collect()
}

fn tick(path: &str) -> String {
    format!(r#"<path d="{path}" stroke="{GREY}"/>"#)
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#)
}
