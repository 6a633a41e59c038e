//! This build beside an earlier release, whose program `ANTICOORD_EARLIER_RELEASE` names.

mod support;

use std::path::{Path, PathBuf};

use criterion::Criterion;
use support::{data, large, over_paper_networks, ratio, run};

const THIS_BUILD: &str = env!("CARGO_BIN_EXE_anticoord");

/// Prints and returns the earlier release's time over this build's, having checked that both give one answer.
fn same_job(criterion: &mut Criterion, earlier: &Path, command: &str, graph: &Path, options: &str) -> Option<f64> {
    let name = format!("earlier release over this, {command} {} {options}", graph.file_name().unwrap().display());
    let answers = std::cell::RefCell::new(Vec::new());
    let time = |program: &Path| {
        let (answer, time) = run(program, command, graph, options);
        answers.borrow_mut().push(answer);
        time
    };
    let ratio = ratio(criterion, &name, || time(earlier), || time(THIS_BUILD.as_ref()));
    assert!(answers.borrow().windows(2).all(|pair| pair[0] == pair[1]), "{name}");
    ratio
}

fn shapes(criterion: &mut Criterion, earlier: &Path) {
    // The second is the default job.
    for shape in ["--assignments 1000 --starts 1", "--assignments 20 --starts 100", "--assignments 4 --starts 500"] {
        let mut time = |path: &Path| same_job(criterion, earlier, "simulate", path, &format!("--threads 1 {shape}"));
        over_paper_networks(shape, |_, path| time(path));
        large().for_each(|(_, path)| _ = time(&path));
    }
}

fn main() {
    let Some(earlier) = std::env::var_os("ANTICOORD_EARLIER_RELEASE").map(PathBuf::from) else {
        return println!("skipped: ANTICOORD_EARLIER_RELEASE names no program");
    };
    let (Some(astroph), Some(dblp)) = (data("paper/astroph.edges"), data("large/com-dblp.tsv.gz")) else { return };
    let criterion = &mut Criterion::default().configure_from_args();
    shapes(criterion, &earlier);
    for (command, graph, options) in [
        ("simulate", astroph.as_path(), "--threads 1 --assignments 1000 --starts 1 --simd avx2"),
        ("simulate", &astroph, "--threads 1 --assignments 500 --starts 1 --simd portable"),
        ("simulate", &astroph, "--threads 1 --assignments 5000 --starts 1 --p-zero 0.5"),
        ("simulate", &astroph, "--threads 1 --mode sn --scheme sequential --order random"),
        ("solve", &dblp, "--mode sn"),
        ("solve", &astroph, "--approximate"),
        ("count", "gnp:n=20,degree=4".as_ref(), "--threads 1 --mode sn --assignments 10000"),
    ] {
        same_job(criterion, &earlier, command, graph, options);
    }
}
