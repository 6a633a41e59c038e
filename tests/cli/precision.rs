use std::process::Stdio;

use serde_json::Value;

use crate::Folder;

const JOB: &str = "simulate gnp:n=200,degree=5 --measure ones,changes";

/// The assignments, and the widest half-width.
fn reached(result: &Value) -> (u64, f64) {
    let pooled = result["groups"].as_array().unwrap().iter().filter(|group| group["p_zero"].is_null());
    let half_width = |group: &Value| group["ci95_steps"][1].as_f64().unwrap() - group["mean_steps"].as_f64().unwrap();
    (result["groups"][0]["assignments"].as_u64().unwrap(), pooled.map(half_width).fold(0.0, f64::max))
}

fn assert_same_files(folder: &Folder, one: &str, other: &str) {
    for suffix in ["", ".manifest.json"] {
        assert!(folder.read(&format!("{one}{suffix}")) == folder.read(&format!("{other}{suffix}")), "{one}{suffix}");
    }
    assert!(!folder.path(&format!("{one}.rounds")).exists());
}

#[test]
fn it_is_the_plain_job_with_as_many_assignments() {
    let folder = Folder::new();
    for options in ["", "--starts 3 --p-zero 0.5 --threads 1", "--thresholds majority"] {
        let job = format!("{JOB} {options} --precision 0.1");
        let result = folder.json(&format!("{job} --out runs.csv --force"));
        let (assignments, half_width) = reached(&result);
        assert!((0.085..=0.1).contains(&half_width), "{options}: {half_width}");
        let starts = if options.contains("--starts") { "" } else { "--starts 1" };
        let plain = format!("{JOB} {options} {starts} --assignments {assignments}");
        assert_eq!(folder.json(&format!("{plain} --out plain.csv --force")), result);
        assert_same_files(&folder, "runs.csv", "plain.csv");
        assert_eq!(folder.json(&job), result);
        assert_eq!(folder.json(&format!("{job} --out runs.csv --resume")), result);
        let [table, notes] = folder.run(&format!("{job} --out - --check 7"), 0);
        assert!(table == folder.read("plain.csv"));
        assert!(notes.contains("after 64 assignments; going on to") && notes.contains("confirms 7 "), "{notes}");
    }
}

#[test]
fn a_killed_job_resumes_even_with_another_precision() {
    let (folder, job) = (Folder::new(), "simulate gnp:n=3000,degree=8 --threads 1 --out runs.csv --precision");
    let mut child =
        folder.command(&format!("{job} 0.001")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while folder.path("runs.csv.rounds/se.csv.partial").metadata().map_or(0, |file| file.len()) < 100_000 {
        assert!(child.try_wait().unwrap().is_none(), "the job ended before it was killed");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    folder.fails(&format!("{job} 0.1 --resume"), "another job is writing it");
    child.kill().unwrap();
    child.wait().unwrap();
    folder.fails("merge runs.csv", "has not finished");
    folder.fails(&format!("{job} 0.1"), "--resume");
    folder.fails(&format!("{job} 0.1 --resume --seed 1"), "another job");
    folder.fails(&format!("{job} 0.1 --resume --mode sn"), "it has mode se");
    folder.fails(&job.replace("precision", "resume"), "begun with a precision");
    assert!(folder.run(&format!("{job} 0.1 --resume"), 0)[1].contains("resuming after"));
    folder.run(&format!("{} 0.1", job.replace("runs", "whole")), 0);
    assert_same_files(&folder, "runs.csv", "whole.csv");
    folder.fails(&format!("{job} 0.05 --resume"), "takes more than");
    folder.fails(&format!("{job} 0.5 --resume"), "takes fewer than");
    assert_same_files(&folder, "runs.csv", "whole.csv");
}

#[test]
fn it_says_when_it_stops_short() {
    let folder = Folder::new();
    let limited = format!("{JOB} --precision 0.01 --assignments 101");
    assert_eq!(reached(&folder.json(&limited)).0, 101);
    assert!(folder.run(&limited, 0)[1].contains("not reached: the assignments ran out"));
    assert!(folder.run(&format!("{JOB} --precision 0.01 --max-steps 2"), 0)[1].contains("too few runs finish"));
    assert!(!folder.run(&format!("{JOB} --precision 0.3 --assignments 5000"), 0)[1].contains("warning"));
}

#[test]
fn it_refuses_what_it_cannot_narrow() {
    let folder = Folder::new();
    folder.write("values.txt", "0 1\n1 1\n2 1\n");
    for (options, cause) in [
        ("0", "above 0"),
        ("-1", "above 0"),
        ("nan", "above 0"),
        ("0.1 --shard 0/2", "shards"),
        ("0.1 --thresholds values.txt", "raise --starts"),
        ("0.1 --thresholds majority --initial values.txt", "something random"),
    ] {
        folder.fails(&format!("simulate path:n=3 --precision {options}"), cause);
    }
}

#[test]
fn a_wide_interval_suggests_a_precision_that_mends_it() {
    let folder = Folder::new();
    let [summary, _] = folder.run(JOB, 0);
    let (_, advice) = summary.split_once("only 20 assignments;\n--precision ").expect(&summary);
    let [narrow, _] = folder.run(&format!("{JOB} --precision {}", advice.split(' ').next().unwrap()), 0);
    assert!(!narrow.contains("--precision"), "{narrow}");
    assert!(!folder.run(&format!("{JOB} --assignments 3000 --starts 1"), 0)[0].contains("--precision"));
}
