use serde_json::json;

use crate::{Folder, expect, support};

#[test]
fn every_backend_writes_the_same_table() {
    let folder = Folder::new();
    let job = "simulate ba:n=300,m=3 --assignments 3 --starts 17 --p-zero 0.9,0.25 --mode sn,se --measure changes,ones";
    let backends = ["reference", "cpu", "auto"].into_iter().chain(support::has_adapter().then_some("gpu"));
    for backend in backends {
        let summary = folder.json(&format!("{job} --backend {backend} --check 5 --out {backend}.csv"));
        assert_eq!(summary["backend"], backend.replace("auto", "cpu"));
        assert_eq!(folder.read(&format!("{backend}.csv")), folder.read("reference.csv"));
    }
    let table = folder.read("cpu.csv");
    assert!(
        table.starts_with("mode,assignment,p_zero,start,outcome,transient,period,steps,ones,changes\nse,0,0.25,0,")
    );
    assert_eq!(table.lines().count(), 1 + 2 * 3 * 2 * 17);
    assert_eq!(folder.run(&format!("{job} --out -"), 0)[0], table);
}

#[test]
fn a_run_depends_on_its_coordinates_alone() {
    let folder = Folder::new();
    folder.run("convert gnp:n=60,degree=5 graph.csv", 0);
    let turned = folder
        .read("graph.csv")
        .lines()
        .skip(1)
        .map(|line| line.rsplit(',').collect::<Vec<_>>().join(" ") + "\n")
        .collect::<Vec<_>>();
    folder.write("turned.txt", turned.into_iter().rev().collect::<String>());
    let [all, _] = folder.run("simulate graph.csv --seed 9 --assignments 4 --starts 30 --out -", 0);
    let [few, _] =
        folder.run("simulate turned.txt --seed 9 --assignments 2 --starts 7 --mode sn --p-zero 0.7 --out -", 0);
    assert!(few.lines().count() == 15 && few.lines().all(|row| all.lines().any(|other| other == row)));
}

#[test]
fn threshold_start_and_order_files() {
    let folder = Folder::new();
    folder
        .write("g.txt", "a b\nb a\n")
        .write("t.txt", "a 1 0\nb 1 9\n")
        .write("x.txt", "a 0 1\nb 0 0\n")
        .write("order.txt", "b\na\n");
    let job = "simulate g.txt --mode sn --thresholds t.txt --initial x.txt";
    let rows =
        "sn,0,,0,two_cycle,0,2,3\nsn,0,,1,fixed_point,0,1,2\nsn,1,,0,fixed_point,1,1,3\nsn,1,,1,fixed_point,0,1,2\n";
    assert_eq!(folder.run(&format!("{job} --out -"), 0)[0].split_once('\n').unwrap().1, rows);
    let groups = &folder.json(job)["groups"];
    assert_eq!(
        (groups.as_array().unwrap().len(), &groups[0]["p_zero"], &groups[0]["mean_steps"]),
        (1, &json!(null), &json!(2.5))
    );
    folder.run("trace g.txt --mode sn --thresholds t.txt --initial x.txt --scheme sequential --order order.txt --out-states path.txt", 0);
    assert_eq!(folder.read("path.txt"), "a 0 0 0\nb 0 1 1\n");
}

#[test]
fn trace_replays_the_rows_of_a_table() {
    let folder = Folder::new();
    for game in [
        "gnp:n=40,degree=4 --seed 3",
        "gnp:n=40,degree=3 --directed",
        "gnp:n=30,degree=4 --scheme sequential --order random",
    ] {
        let [table, _] = folder
            .run(&format!("simulate {game} --assignments 2 --starts 2 --p-zero 0.3 --measure ones,changes --out -"), 0);
        for row in table.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>()) {
            let trace = folder.json(&format!(
                "trace {game} --mode {} --assignment {} --p-zero {} --start {}",
                row[0], row[1], row[2], row[3]
            ));
            let (steps, transient) = (trace["trace"].as_array().unwrap(), row[5].parse::<usize>().unwrap());
            assert_eq!(
                [&trace["transient"], &trace["period"], &trace["steps"], &steps[transient]["ones"]]
                    .map(ToString::to_string),
                row[5..9]
            );
            let changes: f64 = steps[..transient].iter().map(|step| step["changes"].as_f64().unwrap()).sum();
            assert_eq!((changes / transient.max(1) as f64).to_string(), row[9]);
        }
        let [summary, _] = folder.run(&format!("simulate {game} --starts=3 --mode se --threads 1"), 0);
        let (_, hint) = summary.split_once("slowest run (").unwrap();
        assert_eq!(
            folder.json(hint.split_once("anticoord").unwrap().1)["steps"].to_string(),
            hint.split(' ').next().unwrap()
        );
    }
}

#[test]
fn unfinished_runs_are_marked_and_explained() {
    let folder = Folder::new();
    let job = "gnp:n=300,degree=6 --mode se --scheme sequential --max-steps 9";
    let [table, summary] =
        folder.run(&format!("simulate {job} --assignments 1 --starts 1 --p-zero 0.5 --measure ones --out -"), 0);
    assert!(table.ends_with("\nse,0,0.5,0,unfinished,,,,\n") && summary.contains("raise --max-steps"));
    assert!(folder.run(&format!("trace {job}"), 4)[0].contains("raise --max-steps"));
}

#[test]
fn bad_input_fails_before_any_work() {
    let folder = Folder::new();
    folder
        .write("bad.txt", "0 1\n2\n")
        .write("g.txt", "0 1\n1 2\n")
        .write("few.txt", "0 1\n1 1\n")
        .write("many.txt", "0 1\n1 1\n2 1\n7 1\n");
    for (words, cause) in [
        ("bad.txt", "bad.txt: line 2: "),
        ("absent.txt", "absent.txt: "),
        ("gpn:n=5", "the generators are"),
        ("g.txt --thresholds few.txt", "few.txt: vertex `2` is missing"),
        ("g.txt --thresholds many.txt", "many.txt: line 4: the graph has no vertex `7`"),
        ("g.txt --thresholds fraction:2", "F from 0 to 1"),
        ("g.txt --p-zero 0.5,1.5", "between 0 and 1"),
        ("g.txt --p-zero -0.1", "between 0 and 1"),
        ("g.txt --p-zero nan", "between 0 and 1"),
        ("g.txt --starts 0", "at least one"),
        ("g.txt --starts 18446744073709551615", "at most"),
        ("g.txt --threads 0", "at least one thread"),
        ("g.txt --memory 10", "raise --memory"),
        ("g.txt --order random", "--scheme sequential"),
        ("g.txt --scheme sequential --backend gpu", "CPU-only"),
        ("g.txt --plot nowhere/plot.svg", "no folder"),
        ("g.txt --plot g.txt", "already reads"),
    ] {
        folder.fails(&format!("simulate {words} --out runs.csv"), cause);
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 4, "{words} left a file");
    }
    folder.fails("simulate g.txt --out nowhere/runs.csv", "no folder");
}

#[test]
fn without_an_adapter_auto_is_quiet_and_gpu_gives_the_remedy() {
    let folder = Folder::new();
    let driverless = |words: &str, code| {
        let without_drivers = [("WGPU_BACKEND", "vulkan"), ("VK_ICD_FILENAMES", "absent.json")];
        expect(folder.command(words).envs(without_drivers).env_remove("WGPU_ADAPTER_NAME"), code)
    };
    assert!(driverless("simulate path:n=9 --backend gpu", 1)[1].contains("--backend cpu"));
    let [_, notes] = driverless("simulate gnp:n=3000,degree=6 --simd portable --threads 1 --shard 0/1 --starts 1", 0);
    assert!(notes.starts_with("backend: cpu (portable, 1 thread)") && notes.lines().count() == 1, "{notes}");
    assert!(driverless("devices", 0)[0].contains("no adapter"));
    let [_, error] =
        expect(folder.command("simulate path:n=9 --backend gpu").env("WGPU_ADAPTER_NAME", "no such card"), 1);
    assert!(error.contains("WGPU_ADAPTER_NAME"));
}

#[test]
fn named_adapters_and_the_cpu_write_the_same_table_together() {
    if !support::has_adapter() {
        return;
    }
    let (folder, job) = (Folder::new(), "simulate gnp:n=400,degree=6 --assignments 12 --measure ones");
    let adapters = folder.json("devices")["adapters"].as_array().unwrap().clone();
    let all = Vec::from_iter(adapters.iter().map(|adapter| adapter["index"].to_string())).join(",");
    folder.run(&format!("{job} --backend cpu --out cpu.csv"), 0);
    for backend in ["auto", "gpu"] {
        let options = format!("--backend {backend} --adapter {all} --memory 1M --out {backend}.csv");
        let [summary, notes] = folder.run(&format!("{job} {options}"), 0);
        assert_eq!(notes.matches("gpu (").count(), adapters.len());
        assert!(notes.contains("--memory") && !summary.contains("--adapter"), "{notes}{summary}");
        assert_eq!(folder.read(&format!("{backend}.csv")), folder.read("cpu.csv"));
    }
    folder.fails(&format!("{job} --adapter {}", adapters.len()), "anticoord devices");
    folder.fails(&format!("{job} --adapter 0 --backend cpu"), "--adapter");
}

#[test]
fn the_summary_fits_eighty_columns() {
    let job = "simulate gnp:n=50,degree=3 --directed --starts 1e3 --max-steps 30 --measure ones,changes";
    let [summary, _] = Folder::new().run(job, 0);
    assert!(["unfinished", "changes"].iter().all(|column| summary.contains(column)));
    let mut lines = summary.lines().filter(|line| !line.contains("anticoord trace"));
    assert!(lines.all(|line| line.chars().count() <= 80), "{summary}");
}

#[test]
fn bench_confirms_every_backend() {
    let timings = Folder::new().json("bench gnp:n=200,degree=5 --assignments 1 --starts 30")["timings"]
        .as_array()
        .unwrap()
        .clone();
    assert!(
        timings.len() >= 2 + usize::from(support::has_adapter())
            && timings.iter().all(|timing| timing["agrees"] == true)
    );
}

#[test]
fn unfinished_runs_are_mentioned_once() {
    let mentions = |format: &str| {
        let printed = Folder::new().run(&format!("simulate gnp:n=50,degree=3 --directed --max-steps 10 {format}"), 0);
        printed.map(|text| text.matches("unfinished and left out").count())
    };
    assert_eq!([mentions(""), mentions("--json")], [[1, 0], [0, 1]]);
}

#[test]
fn a_summary_explains_its_words() {
    let [summary, _] = Folder::new().run("simulate path:n=9", 0);
    ["mode:", "p_zero:", "steps:", "Thresholds are random"].iter().for_each(|word| assert!(summary.contains(word)));
    let [summary, notes] = Folder::new().run("simulate cycle:n=31 --directed --thresholds constant:1 --mode sn", 0);
    assert!(summary.contains("transient:") && !summary.contains("Thresholds are random"), "{summary}{notes}");
}

#[test]
fn a_missed_precision_names_its_aim() {
    let job = "simulate gnp:n=500,degree=8 --mode sn --agents mixed:0.5 --precision 0.01 --assignments 64";
    let [_, notes] = Folder::new().run(job, 0);
    assert!(notes.contains("for the mean steps; --y transient"), "{notes}");
}
