//! Random updates, noise and `observe`.

use serde_json::json;

use crate::Folder;

const ISING: &str = "torus:rows=16,cols=16 --mode sn --agents coordinating --thresholds majority --scheme async \
                     --noise logit:2 --p-zero 0.02 --assignments 4 --starts 32";

#[test]
fn observe_gives_onsagers_values_a_series_and_a_plot() {
    let folder = Folder::new();
    let result = folder.json(&format!("observe {ISING} --steps 300 --burn-in 60 --out series.csv --plot series.svg"));
    let value = |field: &str| result["groups"][1][field].as_f64().unwrap();
    assert!((value("magnetisation") - 0.91132).abs() < 0.003 && (value("share_disagreeing") - 0.06361).abs() < 0.001);
    let series = folder.read("series.csv");
    assert!(
        series.starts_with("mode,p_zero,step,share_ones,share_unhappy,share_disagreeing,magnetisation\nsn,0.02,0,")
    );
    let last_cells = series.lines().skip(62).map(|row| row.rsplit(',').next().unwrap().parse::<f64>().unwrap());
    assert!((last_cells.sum::<f64>() / 240.0 - value("magnetisation")).abs() < 1e-12);
    assert!(folder.read("series.svg").contains("burn-in ends at step 60"));
    let [summary, notes] = folder.run(&format!("observe {ISING} --steps 300 --burn-in 60"), 0);
    assert!(summary.contains(&format!("{:.5} ± ", value("binder"))) && !notes.contains("drifting"), "{summary}{notes}");
    assert!(
        folder.run(&format!("observe {} --steps 20", ISING.replace("0.02", "0.5")), 0)[1].contains("still drifting")
    );
}

#[test]
fn pins_hold_under_noise_and_a_given_start_serves_many_runs() {
    let folder = Folder::new();
    folder.write("pin.txt", "0 1\n").write("start.txt", "0 1\n1 0\n");
    let job = "observe path:n=2 --mode sn --thresholds constant:0 --pin pin.txt --initial start.txt --steps 4";
    let group = &folder.json(&format!("{job} --noise flip:1"))["groups"][0];
    assert_eq!(json!([group["runs"], group["share_ones"], group["share_unhappy"]]), json!([100, 0.5, 0.5]));
}

#[test]
fn a_table_with_chance_resumes_and_trace_replays_its_slowest_run() {
    let folder = Folder::new();
    for scheme in ["async", "partial:0.4"] {
        let game = format!("gnp:n=80,degree=4 --mode sn --scheme {scheme}");
        let job = format!("simulate {game} --assignments 3 --starts 37 --force --out runs.csv");
        let (pooled, table) = (folder.json(&job)["groups"][5].clone(), folder.read("runs.csv"));
        assert_eq!(pooled["fixed_points"], pooled["runs"]);
        folder.write("runs.csv", &table[..table.len() / 3]).run(&job.replace("force", "resume"), 0);
        assert!(folder.read("runs.csv") == table);
        folder.fails(&job.replace("force", "resume").replace(scheme, "partial:0.5"), "its `scheme` is");
        let [assignment, p_zero, start] = ["assignment", "p_zero", "start"].map(|field| &pooled["slowest"][field]);
        let trace = folder.json(&format!("trace {game} --assignment {assignment} --p-zero {p_zero} --start {start}"));
        assert_eq!(json!([trace["steps"], trace["period"], trace["bound"]]), json!([pooled["max_steps"], 1, null]));
    }
}

#[test]
fn one_column_of_thresholds_serves_many_sequences_of_updates() {
    let (folder, job) = (Folder::new(), "simulate cycle:n=4 --mode sn --scheme async --thresholds");
    folder.write("twos.txt", "0 2\n1 2\n2 2\n3 2\n");
    for options in ["", "--assignments 50", "--precision 0.05"] {
        assert_eq!(
            folder.json(&format!("{job} twos.txt {options}")),
            folder.json(&format!("{job} constant:2 {options}"))
        );
    }
    assert!(folder.run(&format!("{job} twos.txt --assignments 1"), 0)[1].contains("one sequence of updates"));
}

#[test]
fn a_series_does_not_replace_a_run_table() {
    let folder = Folder::new();
    folder.run("simulate path:n=3 --out runs.csv", 0);
    folder.fails("observe path:n=3 --out runs.csv", "it is a run table");
    folder.run("merge runs.csv", 0);
}

#[test]
fn runs_without_an_end_point_to_observe() {
    let folder = Folder::new();
    for words in ["simulate --noise flip:0.1", "simulate --ties random", "trace --noise logit:1"] {
        folder.fails(&format!("{words} path:n=3"), "`observe`");
    }
    let [summary, notes] = folder.run("simulate gnp:n=1000,degree=6 --scheme sequential --starts 1 --max-steps 30", 0);
    assert!(notes.contains("mode se this game need not settle") && !notes.contains("mode sn"), "{notes}");
    assert!(summary.contains("`anticoord observe`"), "{summary}");
    let count = |ties| folder.json(&format!("count cycle:n=8 --mode sn --thresholds majority --ties {ties}"));
    assert_eq!(count("random"), count("keep"));
}

#[test]
fn bad_options_are_refused() {
    let folder = Folder::new();
    for options in
        ["--scheme partial", "--scheme partial:0", "--scheme partial:nan", "--noise flip:2", "--noise logit:-1"]
    {
        folder.run(&format!("observe path:n=3 {options}"), 2);
    }
    for (options, cause) in [
        ("--steps 0", "1 to"),
        ("--steps 5 --burn-in 5", "none to average"),
        ("--max-steps 9", "--steps"),
        ("--scheme async --backend gpu", "CPU-only"),
        ("--scheme async --order random", "--scheme sequential"),
    ] {
        folder.fails(&format!("observe path:n=3 {options}"), cause);
    }
}
