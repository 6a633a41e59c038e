//! What every later release must keep: flags, fields, seeded results and stored files.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Stdio;

use serde_json::Value;

use crate::{Folder, expect, source_tree, support};

const STORED_JOB: &str = "simulate ws:n=40,degree=4,rewire=0.3,seed=1 --seed 5 --assignments 2 --starts 3 --p-zero 0.3,0.5 \
                          --scheme sequential --order random --max-steps 25 --measure ones,changes";

/// `interface.txt` has a line for each command: a call, its flags and its JSON fields.
#[test]
fn released_flags_and_fields_are_still_there() {
    let folder = Folder::like("datasets/examples");
    for line in std::fs::read_to_string(source_tree("tests/cli/interface.txt")).unwrap().lines() {
        let [call, flags, fields] = line.split(" | ").collect::<Vec<_>>()[..] else { panic!("{line}") };
        let [help, _] = folder.run(&format!("{} --help", call.split(' ').next().unwrap()), 0);
        assert!(help.contains("Example:\n  anticoord"), "{call}");
        flags
            .split(' ')
            .for_each(|flag| assert!(help.split([' ', '\n', '[']).any(|word| word == flag), "{call}: {flag}"));
        let result = folder.json(call);
        fields.split(' ').for_each(|field| assert!(result.pointer(field).is_some(), "{call}: {field}"));
    }
}

#[test]
fn every_flag_is_pinned() {
    let (folder, lines) = (Folder::new(), std::fs::read_to_string(source_tree("tests/cli/interface.txt")).unwrap());
    let mut pinned = BTreeMap::<_, BTreeSet<_>>::new();
    for line in lines.lines() {
        pinned.entry(line.split(' ').next().unwrap()).or_default().extend(line.split(" | ").nth(1).unwrap().split(' '));
    }
    for (command, flags) in pinned {
        let [help, _] = folder.run(&format!("{command} --help"), 0);
        let listed = help.lines().filter_map(|line| line.strip_prefix("      ")).filter(|line| line.starts_with("--"));
        let listed = BTreeSet::from_iter(listed.map(|line| line.split([' ', '[']).next().unwrap()));
        assert_eq!(listed, flags, "{command}");
    }
}

#[test]
fn the_released_fields_of_a_gpu_are_still_there() {
    if !support::has_adapter() {
        return;
    }
    let assert_has = |object: &Value, fields: &str| {
        fields.split_whitespace().for_each(|field| assert!(object.get(field).is_some(), "{field} in {object}"));
    };
    let folder = Folder::new();
    assert_has(&folder.json("devices")["adapters"][0], "index name kind api driver hardware");
    let bench = folder.json("bench path:n=9 --assignments 1 --starts 1");
    let on_gpu = bench["timings"].as_array().unwrap().iter().find(|timing| timing["backend"] == "gpu").unwrap();
    assert_has(
        &on_gpu["activity"][0],
        "adapter mode runs_per_batch invocations tiles batches passes dispatches readbacks steps step_dispatches device_seconds",
    );
    assert_has(&bench["gpu_dense_steps"][0], "adapter state_bytes copy_gb_per_second step_gb_per_second by_timestamps");
}

#[test]
fn seeds_give_the_released_results() {
    let folder = Folder::new();
    for line in std::fs::read_to_string(source_tree("tests/cli/seeded.txt")).unwrap().lines() {
        let [call, field, value] = line.split(" | ").collect::<Vec<_>>()[..] else { panic!("{line}") };
        assert_eq!(folder.json(call).pointer(field).unwrap().to_string(), value, "{call}");
    }
}

#[test]
fn files_of_format_1_open_merge_and_resume() {
    let folder = Folder::like("tests/format-1");
    let (table, groups) = (folder.read("whole.csv"), folder.json("merge whole.csv")["groups"].clone());
    assert_eq!(folder.json("merge shard-0.csv shard-1.csv --out merged.csv")["groups"], groups);
    assert_eq!(folder.json(&format!("{STORED_JOB} --out killed.csv --resume"))["groups"], groups);
    folder.run(&format!("{STORED_JOB} --out fresh.csv"), 0);
    ["merged.csv", "killed.csv", "fresh.csv"]
        .into_iter()
        .for_each(|name| assert_eq!(folder.read(name), table, "{name}"));
    let newer = folder.read("whole.csv.manifest.json").replace("\"format_version\": 1", "\"format_version\": 99");
    folder.write("whole.csv.manifest.json", newer).fails("merge whole.csv", "update anticoord");
}

#[test]
fn files_of_format_2_open_and_resume() {
    const JOB: &str = "simulate signed.csv --weights --thresholds fractions:shares.txt --stay-thresholds uniform \
                       --agents mixed:0.3 --pin pin.txt --initial start.txt --others random --seed 5 --assignments 3 \
                       --starts 2 --p-zero 0.3,0.5 --measure ones";
    let folder = Folder::like("tests/format-2");
    assert_eq!(
        folder.json(&format!("{JOB} --out killed.csv --resume"))["groups"],
        folder.json("merge whole.csv")["groups"]
    );
    (0..2).for_each(|shard| _ = folder.run(&format!("{JOB} --shard {shard}/2 --out {shard}.csv"), 0));
    folder.run("merge 0.csv 1.csv --out merged.csv", 0);
    assert_eq!(["killed.csv", "merged.csv"].map(|name| folder.read(name)), [(); 2].map(|()| folder.read("whole.csv")));
}

#[test]
fn files_of_format_3_open_and_resume() {
    const SETS: &str = "simulate gnp:n=40,degree=4,seed=1 --game cascade --thresholds normal:0.3,0.2 --rewire \
                        --remove random:2 --pin-ones degree:1 --pin-zeros random:5% --start-ones neighbourhood \
                        --reach 0.5 --measure cycle-disagreeing --seed 5 --assignments 4 --starts 3";
    const CYCLES: &str = "simulate gnp:n=300,degree=4,seed=1 --mode sn --agents mixed:0.5 --thresholds uniform:3 \
                          --long-cycles --max-steps 30 --seed 5 --assignments 6 --starts 2 --p-zero 0.5";
    let folder = Folder::like("tests/format-3");
    for (job, name) in [(SETS, "sets"), (CYCLES, "cycles")] {
        let resumed = folder.json(&format!("{job} --out killed-{name}.csv --resume"));
        assert_eq!(resumed["groups"], folder.json(&format!("merge {name}.csv"))["groups"]);
        assert_eq!(folder.read(&format!("killed-{name}.csv")), folder.read(&format!("{name}.csv")));
    }
    let sweep = "sweep --vary k=1,2 --repeats 2 --out k.csv --resume simulate gnp:n=40,degree=4 --game cascade \
                 --start-ones random:{k} --remove degree:1 --reach 0.2 --starts 2";
    assert!(folder.run(sweep, 0)[1].contains("resuming after 4 repeats"));
}

#[test]
fn the_released_columns_are_still_there() {
    let folder = Folder::new();
    for (words, columns) in [
        ("simulate --out-vertices", "label,mode,runs,share_ones,share_oscillating"),
        (
            "simulate --measure settled --out-vertices",
            "label,mode,runs,share_ones,share_oscillating,mean_settled_at,degree",
        ),
        ("observe --steps 2 --out-vertices", "label,mode,runs,share_ones,flip_rate"),
        ("steer --rank", "label,degree,effect,ci95_low_effect,ci95_high_effect,changed,runs"),
    ] {
        folder.run(&format!("{words} file.csv path:n=4 --starts 1"), 0);
        assert_eq!(folder.read("file.csv").lines().next(), Some(columns));
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    for words in [
        "simulate path:n=9 --starts 9999 --out -",
        "convert path:n=99999 -",
        "count path:n=9 --assignments 9999999999 --out -",
        "count cycle:n=60 --mode sn --thresholds constant:1 --list 99999",
    ] {
        let folder = Folder::new();
        let mut child = folder.command(words).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        let notes = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && notes.lines().all(|line| line.starts_with("backend: ")), "{words}: {notes}");
    }
}

#[test]
fn a_closed_pipe_hides_neither_a_verdict_nor_a_missing_file() {
    for (words, code) in
        [("trace gnp:n=99,degree=5 --max-steps 2", 4), ("simulate path:n=9 --out - --plot plot.svg", 1)]
    {
        let (folder, (reader, writer)) = (Folder::new(), std::io::pipe().unwrap());
        drop(reader);
        expect(folder.command(words).stdout(writer), code);
    }
}

#[test]
fn usage_colour_and_completions() {
    let folder = Folder::new();
    assert!(folder.run("simulate path:n=3 --mode all", 2)[1].contains("se, sn or both"));
    let is_coloured = |no_color: &str| {
        expect(folder.command("--help").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color), 0)[0].contains('\x1b')
    };
    assert!(is_coloured("") && !is_coloured("1"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}"), 0)[0].contains("p-zero"));
    }
}
