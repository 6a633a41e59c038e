//! `steer`.

use std::path::PathBuf;
use std::sync::OnceLock;

use anticoord::bindings::{Tell, figures, write_labels, write_ranking};
use anticoord::steer::{By, Cluster, Effect, Pass, Request, Steering, Totals};
use anticoord::{Error, Interrupt};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::json;

use crate::calls::interruptibly;
use crate::convert::{Fields, Serde, from_json, to_json};
use crate::job::{Job, Machinery};
use crate::progress::Gauge;

/// Matches `Search` in `anticoord/_steer.py`.
#[derive(FromPyObject)]
pub(crate) struct Search {
    job: Job,
    machinery: Machinery,
    goal: String,
    by: Serde<By>,
    to: Option<bool>,
}

impl Search {
    fn steering(&self, interrupt: &Interrupt, gauge: &Gauge) -> anticoord::Result<Steering<'_>> {
        let mut request = Request::default();
        (request.goal, request.by, request.to) = (self.goal.parse()?, self.by.0, self.to);
        (request.candidates, request.time_limit) = (self.job.description().candidates()?, self.machinery.time()?);
        let (plan, _) = self.job.plan_in_one_mode()?;
        let mut steering = Steering::new(self.job.graph(), &plan, &request, &self.machinery.settings(interrupt)?)?;
        steering.gauge = gauge.share.clone();
        Ok(steering)
    }

    /// Does the `work`, with its comparisons on a cluster if there is a function that `spreads` them.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        spreads: Option<Py<PyAny>>,
        gauge: &Gauge,
        work: impl FnOnce(&Steering, Tell) -> anticoord::Result<T> + Send,
    ) -> PyResult<T> {
        let dask = spreads.map(|spreads| Dask { spreads, failure: OnceLock::new() });
        let result = interruptibly(py, |interrupt, tell| {
            let mut steering = self.steering(interrupt, gauge)?;
            steering.cluster = dask.as_ref().map(|dask| dask as &dyn Cluster);
            work(&steering, tell)
        });
        dask.and_then(|dask| dask.failure.into_inner()).map_or(result, Err)
    }
}

struct Dask {
    /// Takes a pass and its number of parts. It yields their totals in order, and `None` now and then while it waits.
    spreads: Py<PyAny>,
    /// The exception that ended the search, to be raised as it is.
    failure: OnceLock<PyErr>,
}

impl Cluster for Dask {
    fn play(&self, pass: &Pass, interrupt: &Interrupt, receive: &mut dyn FnMut(Vec<Totals>)) -> anticoord::Result<()> {
        let arguments = (to_json(pass)?, pass.parts());
        let played = Python::attach(|py| {
            let parts = self.spreads.bind(py).call1(arguments)?;
            for part in parts.try_iter()? {
                if let Some(totals) = part?.extract::<Option<PyBackedBytes>>()? {
                    receive(totals.chunks_exact(size_of::<Totals>()).map(bytemuck::pod_read_unaligned).collect());
                } else if let Err(stop) = interrupt.check() {
                    return parts.call_method0("close").map(|_| Err(stop));
                }
            }
            Ok(Ok(()))
        });
        played.unwrap_or_else(|failure| {
            self.failure.get_or_init(|| failure);
            Err(Error::Invalid("the cluster failed".into()))
        })
    }
}

/// What is `wanted` is a number of vertices, or else a share to reach.
#[pyfunction]
pub(crate) fn steer_choose(
    py: Python<'_>,
    search: Search,
    wanted: (Option<u64>, Option<f64>),
    out: Option<PathBuf>,
    spreads: Option<Py<PyAny>>,
    gauge: &Gauge,
) -> PyResult<Fields> {
    search.run(py, spreads, gauge, |steering, tell| {
        let (count, share) = wanted;
        let choice = share.map_or_else(|| steering.choose(count.unwrap_or(0)), |share| steering.reach(share))?;
        out.map_or(Ok(()), |path| write_labels(&path, search.job.graph(), &choice.chosen))?;
        choice.caveats().into_iter().for_each(tell);
        Ok(Serde(json!(choice)))
    })
}

/// Returns the fields, a row of doubles for each candidate, and the figure.
#[pyfunction]
pub(crate) fn steer_rank(
    py: Python<'_>,
    search: Search,
    out: Option<PathBuf>,
    spreads: Option<Py<PyAny>>,
    gauge: &Gauge,
) -> PyResult<(Fields, Vec<u8>, String)> {
    search.run(py, spreads, gauge, |steering, tell| {
        let (graph, ranking) = (search.job.graph(), steering.rank()?);
        out.map_or(Ok(()), |path| write_ranking(&path, graph, &ranking))?;
        let row = |&Effect { vertex, effect, ci95_effect, changed, runs, .. }: &Effect| {
            let (degree, [low, high]) = (graph.watchers(vertex as usize).len(), ci95_effect.unwrap_or([f64::NAN; 2]));
            let [effect, changed] = [effect, changed].map(|mean| mean.unwrap_or(f64::NAN));
            [vertex.into(), degree as f64, effect, low, high, changed, runs as f64]
        };
        let rows = bytemuck::cast_slice(&Vec::from_iter(ranking.effects.iter().map(row))).to_vec();
        let figure = to_json(&figures::ranking(String::new(), graph, &ranking))?;
        ranking.caveats().into_iter().for_each(tell);
        Ok((Serde(ranking.fields()), rows, figure))
    })
}

#[pyfunction]
pub(crate) fn steer_part(py: Python<'_>, search: Search, comparison: String, part: usize) -> PyResult<Vec<u8>> {
    search.run(py, None, &Gauge::default(), |steering, _| {
        Ok(bytemuck::cast_slice(&steering.play_part(&from_json(&comparison)?, part)?).to_vec())
    })
}

#[pyfunction]
pub(crate) fn draw_choice(py: Python<'_>, search: Search, chosen: Vec<u32>) -> PyResult<String> {
    search.run(py, None, &Gauge::default(), |steering, _| {
        to_json(&figures::steering(String::new(), &steering.curves(&chosen)?))
    })
}
