//! What a figure shows, apart from how it is drawn.

/// A title over panels side by side, which share one legend.
pub(crate) struct Figure {
    pub(crate) title: String,
    pub(crate) panels: Vec<Panel>,
}

#[derive(Default)]
pub(crate) struct Panel {
    pub(crate) title: String,
    pub(crate) x_label: String,
    pub(crate) y_label: String,
    /// Names for x = 0, 1, 2 and so on, in place of numbers.
    pub(crate) categories: Vec<String>,
    pub(crate) whole_x: bool,
    pub(crate) y_from_zero: bool,
    /// Further heights to make room for, so that panels can share a scale.
    pub(crate) y_includes: Vec<f64>,
    pub(crate) series: Vec<Series>,
}

pub(crate) struct Series {
    /// Its entry in the legend.
    pub(crate) name: String,
    /// Picks a colour together with a marker, so that neither is needed alone.
    pub(crate) look: usize,
    pub(crate) style: Style,
    pub(crate) points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// Ranges are drawn as error bars.
    Line,
    Dashed,
    /// A line whose ranges are drawn as a band.
    Band,
    Markers,
    /// Of this width, in the units of x.
    Bars(f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) range: Option<[f64; 2]>,
}

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y, range: None }
    }
}

impl Series {
    pub(crate) fn new(
        name: impl Into<String>,
        look: usize,
        style: Style,
        points: impl IntoIterator<Item = impl Into<Point>>,
    ) -> Self {
        Self { name: name.into(), look, style, points: points.into_iter().map(Into::into).collect() }
    }
}

impl Panel {
    pub(crate) fn new(title: impl Into<String>, x_label: &str, y_label: &str, series: Vec<Series>) -> Self {
        Self { title: title.into(), x_label: x_label.into(), y_label: y_label.into(), series, ..Self::default() }
    }

    pub(super) fn heights(&self) -> impl Iterator<Item = f64> {
        let points = self.series.iter().flat_map(|series| &series.points);
        points
            .flat_map(|point| point.range.into_iter().flatten().chain([point.y]))
            .chain(self.y_includes.iter().copied())
    }
}

impl Figure {
    /// Gives all panels the same vertical scale.
    pub(crate) fn with_shared_scale(mut self) -> Self {
        let heights: Vec<f64> = self.panels.iter().flat_map(Panel::heights).collect();
        self.panels.iter_mut().for_each(|panel| panel.y_includes.clone_from(&heights));
        self
    }
}
