//! The plot of the smallest gaps.

use plotters::prelude::*;

use crate::Result;
use crate::separation::Series;

/// Okabe and Ito's colours, which stay apart in colour-blind vision.
const COLORS: [RGBColor; 4] =
    [RGBColor(213, 94, 0), RGBColor(230, 159, 0), RGBColor(0, 114, 178), RGBColor(0, 158, 115)];

pub fn draw(file: &str, panels: &[(&str, Vec<Series>)]) -> Result<()> {
    // Plotters measures text in a font that it is given.
    assert!(plotters::style::register_font("sans-serif", FontStyle::Normal, dejavu::sans::regular()).is_ok());
    let page = SVGBackend::new(file, (1000, 460)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, (title, panel)) in page.split_evenly((1, panels.len())).iter().zip(panels) {
        let line =
            |series: &Series| -> Vec<(f64, f64)> { series.gaps.iter().map(|&(n, gap)| (n as f64, gap)).collect() };
        let all: Vec<(f64, f64)> = panel.iter().flat_map(line).collect();
        let span = |value: fn(&(f64, f64)) -> f64, below: f64| {
            let values = || all.iter().map(value);
            values().fold(f64::MAX, f64::min) / below..values().fold(0.0, f64::max) * 1.3
        };
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 22))
            .margin(14)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(span(|p| p.0, 1.3).log_scale(), span(|p| p.1, 2.0).log_scale())?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style(("sans-serif", 16))
            .x_desc("number of points, N")
            .y_desc("smallest gap resolved")
            .x_label_formatter(&|n| format!("{n:.0}"))
            .y_label_formatter(&|gap| format!("{gap:.0e}"))
            .draw()?;
        for (series, color) in panel.iter().zip(COLORS) {
            let stroke = color.filled().stroke_width(2);
            chart
                .draw_series(LineSeries::new(line(series), stroke).point_size(3))?
                .label(format!("{} (slope {:.2})", series.method, series.slope))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerLeft)
            .label_font(("sans-serif", 16))
            .background_style(WHITE.mix(0.9))
            .draw()?;
    }
    Ok(page.present()?)
}
