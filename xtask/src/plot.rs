//! Line plots as SVG.

use anyhow::Result;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

pub struct Line {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// Whether the first point gets a ring.
    pub marks_first: bool,
}

pub struct Plot<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
    pub lines: Vec<Line>,
}

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(240, 228, 66),
];

impl Plot<'_> {
    /// The range of one coordinate, widened by `margin` times on both sides.
    fn range(&self, coordinate: fn(&(f64, f64)) -> f64, margin: f64) -> std::ops::Range<f64> {
        let values = || self.lines.iter().flat_map(|line| &line.points).map(coordinate);
        values().fold(f64::MAX, f64::min) / margin..values().fold(f64::MIN, f64::max) * margin
    }

    /// With powers of 2 along x and powers of 10 along y.
    pub fn log_log(&self) -> Result<String> {
        let xs = self.range(|point| point.0, 1.2).log_scale().base(2.0);
        self.draw(xs, |x| format!("2^{:.0}", x.log2()), None, SeriesLabelPosition::UpperLeft)
    }

    /// With powers of 10 along y, and a dashed line at `level`.
    pub fn semi_log(&self, level: f64) -> Result<String> {
        let xs = self.range(|point| point.0, 1.05);
        self.draw(xs, |x| format!("{x}"), Some(level), SeriesLabelPosition::UpperRight)
    }

    fn draw(
        &self,
        xs: impl AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
        x_label: fn(&f64) -> String,
        level: Option<f64>,
        legend: SeriesLabelPosition,
    ) -> Result<String> {
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, (720, 460)).into_drawing_area();
        area.fill(&WHITE)?;
        let ys = self.range(|point| point.1, 2.0);
        let mut chart = ChartBuilder::on(&area)
            .caption(self.title, ("sans-serif", 20))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(xs, ys.log_scale())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style(("sans-serif", 15))
            .x_label_formatter(&x_label)
            .y_label_formatter(&|y| format!("{y:.0e}"))
            .x_desc(self.x)
            .y_desc(self.y)
            .draw()?;
        for (line, &colour) in self.lines.iter().zip(COLOURS.iter().cycle()) {
            let style = colour.filled().stroke_width(2);
            chart
                .draw_series(LineSeries::new(line.points.iter().copied(), style).point_size(2))?
                .label(&line.label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            let ring = |&point| Circle::new(point, 7, colour.stroke_width(2));
            chart.draw_series(line.points.first().filter(|_| line.marks_first).map(ring))?;
        }
        if let Some(level) = level {
            let ends = [chart.x_range().start, chart.x_range().end].map(|x| (x, level));
            chart.draw_series(DashedLineSeries::new(ends, 6, 4, BLACK.into()))?;
        }
        chart
            .configure_series_labels()
            .position(legend)
            .label_font(("sans-serif", 15))
            .background_style(WHITE)
            .draw()?;
        area.present()?;
        drop((chart, area));
        Ok(svg)
    }
}
