//! Fractions and attributes as the user meant them, and results that were stored under another reading.

use serde_json::{Value, json};

use crate::Folder;

const CASCADE: &str = "--mode sn --agents coordinating --initial seed.txt --others 0";

#[test]
fn a_table_with_rounded_fractions_is_not_resumed() {
    let folder = Folder::new();
    folder.write("seed.txt", "1 1\n");
    let job =
        |graph: &str, share: &str| format!("simulate {graph} {CASCADE} --thresholds fraction:{share} --out t.csv");
    let manifest = || serde_json::from_str::<Value>(&folder.read("t.csv.manifest.json")).unwrap();
    folder.run(&job("star:n=7", "1/6"), 0);
    let exact = folder.read("t.csv");
    // Rounding changes nothing where no degree is a multiple of six, so old tables of that job still resume.
    for (graph, version) in [("star:n=8", 2), ("star:n=7", 3)] {
        folder.run(&(job(graph, "0.16666666666666666") + " --force"), 0);
        assert_eq!(manifest()["format_version"], version);
    }
    assert_eq!(folder.read("t.csv"), exact);
    let [_, notes] = folder.run(&job("star:n=7", "0.16666667").replace("t.csv", "u.csv"), 0);
    assert!(notes.contains("just above 1/6, and so takes 2 of 6"), "{notes}");
    let resume = job("star:n=7", "0.16666666666666666") + " --resume";
    folder.run(&resume, 0);
    let mut old = manifest();
    old["plan"].as_object_mut().unwrap().remove("exact_fractions").unwrap();
    old["format_version"] = 2.into();
    folder.write("t.csv.manifest.json", old.to_string()).fails(&resume, "rounds a fraction");
}

#[test]
fn a_sweep_replays_repeats_whose_values_were_read_otherwise() {
    let folder = Folder::new();
    let graph = |tau: u32| format!("graph [ node [ id 0 tau {tau} ] node [ id 1 tau 1 ] edge [ source 0 target 1 ] ]");
    folder.write("seed.txt", "1 1\n").write("g.gml", graph(1));
    let sweep = |job: &str| {
        let command =
            format!("sweep --vary s=1,2 --repeats 1 --out s.csv --resume simulate {job} {CASCADE} --seed {{s}}");
        folder.run(&command, 0)[1].clone()
    };
    let sixth = "star:n=7 --thresholds fraction:0.16666666666666666";
    sweep(sixth);
    assert!(sweep(sixth).contains("resuming after 2 repeats"));
    folder.write("s.csv.repeats.jsonl", folder.read("s.csv.repeats.jsonl").replace(",\"exact fractions\"", ""));
    assert!(sweep(sixth).contains("resuming after 0 repeats"));
    sweep("g.gml --thresholds tau");
    assert!(sweep("g.gml --thresholds tau").contains("resuming after 2 repeats"));
    folder.write("g.gml", graph(2));
    assert!(sweep("g.gml --thresholds tau").contains("resuming after 0 repeats"));
}

#[test]
fn a_state_comes_back_from_the_graphml_that_convert_wrote() {
    let folder = Folder::new();
    folder.write("state.txt", "0 1\n1 0\n2 1\n");
    folder.run("convert path:n=3 g.graphml --state state.txt", 0);
    let trace = |initial: &str| folder.json(&format!("trace g.graphml --mode sn --initial {initial}"))["trace"].clone();
    assert_eq!([trace("state"), trace("g.graphml")], [trace("state.txt"), trace("state.txt")]);
}

#[test]
fn info_shows_that_a_list_of_edges_is_acyclic() {
    let folder = Folder::new();
    for (arcs, expected) in [("1 2\n1 3\n2 3\n", json!([0.0, 1])), ("1 2\n2 1\n2 3\n3 1\n4 1\n", json!([0.4, 3]))] {
        let facts = folder.write("g.txt", arcs).json("info g.txt --directed");
        assert_eq!(json!([facts["reciprocity"], facts["largest_strong_component"]]), expected);
    }
}
