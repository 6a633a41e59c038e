use std::process::Stdio;

use crate::{Folder, expect};

const JOB: &str = "simulate gnp:n=200,degree=5 --assignments 3 --starts 40 --measure ones,changes";

fn assert_same_table(folder: &Folder, name: &str) {
    for suffix in ["", ".manifest.json"] {
        assert!(
            folder.read(&format!("{name}{suffix}")) == folder.read(&format!("whole.csv{suffix}")),
            "{name}{suffix}"
        );
    }
    assert!(!folder.path(&format!("{name}.partial")).exists());
}

#[test]
fn a_job_killed_again_and_again_ends_with_the_same_bytes() {
    let (folder, job) = (Folder::new(), "simulate gnp:n=3000,degree=8 --assignments 30 --starts 200 --measure changes");
    let expected = folder.json(&format!("{job} --out whole.csv"));
    let size = folder.read("whole.csv").len() as u64;
    for (bytes, backend) in [(1, "reference"), (size / 10, "cpu --simd portable"), (size / 3, "cpu"), (size / 2, "cpu")]
    {
        let words = format!("{job} --out runs.csv --resume --threads 1 --backend {backend}");
        let mut child = folder.command(&words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while folder.path("runs.csv.partial").metadata().map_or(0, |file| file.len()) < bytes {
            assert!(child.try_wait().unwrap().is_none(), "the job ended before it was killed");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        if backend == "reference" {
            folder.fails(&words, "another job is writing it");
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(!folder.path("runs.csv").exists());
    }
    folder.fails("merge runs.csv", "has not finished");
    folder.fails(&format!("{job} --out runs.csv"), "--resume");
    assert_eq!(folder.json(&format!("{job} --out runs.csv --resume")), expected);
    assert_same_table(&folder, "runs.csv");
}

#[test]
fn a_table_cut_at_any_byte_resumes_on_any_backend() {
    let folder = Folder::new();
    let expected = folder.json(&format!("{JOB} --out whole.csv"));
    let (table, backends) =
        (folder.read("whole.csv"), ["cpu", "reference", if crate::support::has_adapter() { "gpu" } else { "cpu" }]);
    let cuts = [0, 9, 73, 74, 100, table.len() / 2, table.len() - 2, table.len() - 1, table.len()]
        .map(|length| table[..length].to_owned());
    for (index, cut) in
        cuts.into_iter().chain([format!("{}\0\0\0\0\n{}", &table[..5000], &table[5005..9000])]).enumerate()
    {
        let name = format!("{index}.csv");
        folder
            .write(&format!("{name}.partial"), cut)
            .write(&format!("{name}.manifest.json"), folder.read("whole.csv.manifest.json"));
        assert_eq!(
            folder.json(&format!("{JOB} --out {name} --resume --backend {}", backends[index % 3]))["groups"],
            expected["groups"]
        );
        assert_same_table(&folder, &name);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_keeps_the_runs_so_far() {
    let folder = Folder::new();
    folder.run(&format!("{JOB} --out whole.csv"), 0);
    let limited = format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" {JOB} --out runs.csv");
    let mut shell = std::process::Command::new("sh");
    let [_, error] =
        expect(shell.current_dir(folder.path("")).args(["-c", &limited, env!("CARGO_BIN_EXE_anticoord")]), 1);
    assert!(error.contains("--resume") && !folder.path("runs.csv").exists(), "{error}");
    assert!(folder.run(&format!("{JOB} --out runs.csv --resume"), 0)[1].contains("resuming after"));
    assert_same_table(&folder, "runs.csv");
}

#[test]
fn a_result_is_replaced_only_on_request_and_resumed_only_by_its_own_job() {
    let folder = Folder::new();
    let expected = folder.json(&format!("{JOB} --out whole.csv"));
    folder.fails(&format!("{JOB} --out whole.csv"), "--force");
    for (other, cause) in [
        ("--seed 1", "`seed` is 0"),
        ("--directed", "graph"),
        ("--mode se", "`modes`"),
        ("--max-steps 99", "`max_steps`"),
        ("--shard 0/2", "shard"),
    ] {
        folder.fails(&format!("{JOB} {other} --out whole.csv --resume"), cause);
    }
    assert_eq!(folder.json(&format!("{JOB} --out whole.csv --resume")), expected);
    folder.write("mine.csv", "precious").fails(&format!("{JOB} --out mine.csv --resume"), "manifest");
    assert_eq!(folder.read("mine.csv"), "precious");
    folder.run(&format!("{JOB} --out mine.csv --force"), 0);
    assert_same_table(&folder, "mine.csv");
}

#[test]
fn shards_merge_into_the_unsharded_table() {
    let folder = Folder::new();
    let expected = folder.json(&format!("{JOB} --out whole.csv"));
    for (name, part) in [("0", "0/3"), ("1", "1/3"), ("2", "2/3"), ("half", "1/2"), ("foreign", "1/3 --seed 1")] {
        folder.run(&format!("{JOB} --shard {part} --out {name}.csv"), 0);
    }
    let second = folder.read("1.csv");
    let altered = second.replacen("two_cycle", "fixed_point", 1);
    for (name, content) in [
        ("short", second[..second.len() - 9].to_owned()),
        ("edited", altered),
        ("tweaked", second.trim_end().to_owned() + "1\n"),
    ] {
        folder
            .write(&format!("{name}.csv"), content)
            .write(&format!("{name}.csv.manifest.json"), folder.read("1.csv.manifest.json"));
    }
    for (middle, cause) in [
        ("", "missing: 1/3"),
        ("1.csv 1.csv", "given twice"),
        ("foreign.csv", "`seed`"),
        ("half.csv", "shard 1/2"),
        ("short.csv", "ends after 399 of its 400"),
        ("edited.csv", "edited.csv: line "),
        ("tweaked.csv", "tweaked.csv: "),
    ] {
        folder.fails(&format!("merge 0.csv {middle} 2.csv --out merged.csv"), cause);
    }
    assert_eq!(folder.json("merge 2.csv 0.csv 1.csv --out merged.csv")["groups"], expected["groups"]);
    assert_same_table(&folder, "merged.csv");
    assert_eq!(folder.json("merge whole.csv")["groups"], expected["groups"]);
    folder.fails("merge whole.csv --out merged.csv", "--force");
}

#[test]
fn a_shard_may_be_empty() {
    let (folder, job) = (Folder::new(), "simulate path:n=5 --mode se --p-zero 0.5 --assignments 1 --starts 2");
    folder.run(&format!("{job} --out whole.csv"), 0);
    (0..3).for_each(|index| drop(folder.run(&format!("{job} --shard {index}/3 --out {index}.csv"), 0)));
    folder.run("merge 0.csv 1.csv 2.csv --out merged.csv", 0);
    assert_same_table(&folder, "merged.csv");
}

#[cfg(unix)]
#[test]
fn a_table_is_written_through_a_link() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("whole.csv", folder.path("link.csv")).unwrap();
    let expected = folder.json(&format!("{JOB} --out link.csv"));
    assert!(folder.path("link.csv").is_symlink());
    for name in ["link.csv", "whole.csv"] {
        assert_eq!(folder.json(&format!("merge {name}"))["groups"], expected["groups"]);
    }
}
