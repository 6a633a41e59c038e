//! `observe`, whole or in parts.

use anticoord::bindings::{Note, ObservedPart, Observer, Series, Tell, figures};
use anticoord::{Mode, Observation, Watch};
use pyo3::prelude::*;

use crate::calls::interruptibly;
use crate::convert::{Fields, Serde, from_json, to_json};
use crate::job::{Job, Length, Machinery, watch};
use crate::progress::Gauge;
use crate::simulation::by_vertex;

/// Matches `_series_of` in `anticoord/_observe.py`: each mode and p, and four doubles for each of their steps.
type Moments = (Serde<Vec<(Mode, Option<f64>)>>, Vec<u8>);

/// The groups and the backend of an observation. If its series is kept, that and its figure.
type Observed = (Fields, Option<Moments>, Option<String>);

fn moments(series: &Series) -> Moments {
    let (mut groups, mut bytes) = (Vec::new(), Vec::new());
    for at in series.moments() {
        groups.extend((at.step == 0).then_some((at.mode, at.p_zero)));
        let means = [at.share_ones, at.share_unhappy, at.share_disagreeing.unwrap_or(f64::NAN), at.magnetisation];
        bytes.extend(bytemuck::bytes_of(&means));
    }
    (Serde(groups), bytes)
}

fn observed((found, series): (Observation, Series), watch: Watch, tell: Tell) -> anticoord::Result<Observed> {
    found.warnings.iter().map(Note::warning).chain(found.caveats()).for_each(tell);
    let fields = Serde(serde_json::json!({ "groups": found.groups, "backend": found.backend }));
    if !watch.keeps_series {
        return Ok((fields, None, None));
    }
    Ok((fields, Some(moments(&series)), Some(to_json(&figures::series("the network", series.moments(), watch))?)))
}

#[pyfunction]
pub(crate) fn observe(
    py: Python<'_>,
    job: Job,
    length: Length,
    machinery: Machinery,
    keeps_vertices: bool,
    gauge: &Gauge,
) -> PyResult<(Observed, Option<Fields>)> {
    interruptibly(py, |interrupt, tell| {
        let (plan, mut settings) = (job.plan()?, machinery.settings(interrupt)?);
        settings.by_vertex = keeps_vertices;
        let mut observer = Observer::new(job.graph(), &plan, watch(length), &settings)?;
        let follow = gauge.following(&observer.simulation);
        let found = observed(observer.run_with_series(follow)?, watch(length), tell)?;
        Ok((found, keeps_vertices.then(|| by_vertex(&observer.simulation))))
    })
}

#[pyfunction]
pub(crate) fn observe_part(py: Python<'_>, job: Job, length: Length, machinery: Machinery) -> PyResult<String> {
    interruptibly(py, |interrupt, _| {
        let settings = machinery.settings(interrupt)?;
        to_json(&ObservedPart::play(job.graph(), &job.plan()?, watch(length), &settings)?)
    })
}

#[pyfunction]
pub(crate) fn join_parts(py: Python<'_>, job: Job, length: Length, parts: Vec<String>) -> PyResult<Observed> {
    interruptibly(py, |_, tell| {
        let parts = parts.iter().map(|part| from_json(part)).collect::<Result<_, _>>()?;
        observed(ObservedPart::join(job.graph(), &job.plan()?, watch(length), parts)?, watch(length), tell)
    })
}
