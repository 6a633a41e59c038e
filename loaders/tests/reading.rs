//! Sound files, as programs and people save them.

mod support;

use anticoord_loaders::{LabelRule, Labels, Network, Options, Quantity, Registry, Source, read_order, read_values};
use support::{SAMPLES, gzip, name_for, packings, tar, zip};

fn load(bytes: impl Into<Vec<u8>>, choose: impl FnOnce(&mut Options)) -> Result<Network, String> {
    let mut options = Options::default();
    choose(&mut options);
    Registry::new().load(Source::bytes("file", bytes), &options).map_err(|error| error.to_string())
}

/// The edges as `a>b`, in the order of the file.
fn edges(network: &Network) -> String {
    let label = |vertex: u32| network.labels.get(vertex as usize);
    network.edges.iter().map(|&[from, to]| format!("{}>{}", label(from), label(to))).collect::<Vec<_>>().join(" ")
}

fn read(text: &str) -> String {
    load(text, |_| {}).map_or_else(|error| error, |network| edges(&network))
}

fn assert_is_the_path(bytes: Vec<u8>, format: &str, context: &str) {
    let network = Registry::new().load(Source::bytes(&name_for(format), bytes), &Options::default());
    let network = network.unwrap_or_else(|error| panic!("{format}, {context}: {error}"));
    let mut pairs: Vec<[u32; 2]> =
        network.edges.iter().filter(|[a, b]| a != b).map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    pairs.sort_unstable();
    assert_eq!((network.format.as_str(), network.labels.len()), (format, 5), "{context}");
    assert_eq!((network.labels.find("1"), pairs), (Some(0), vec![[0, 1], [1, 2], [2, 3]]), "{format}, {context}");
}

#[test]
fn every_format_in_every_encoding_and_container() {
    for (format, text) in SAMPLES {
        let utf16 =
            |mark: &str, bytes: fn(u16) -> [u8; 2]| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
        let (front, back) = text.as_bytes().split_at(text.len() / 2);
        let mut variants = packings(&name_for(format), text.as_bytes());
        variants.extend(["\n", "\r\n", "\r", "\r\r\n"].map(|end| (end, text.replace('\n', end).into())));
        variants.extend([
            ("byte-order mark", format!("\u{feff}{text}").into()),
            ("UTF-16LE", utf16("\u{feff}", u16::to_le_bytes)),
            ("UTF-16BE", utf16("\u{feff}", u16::to_be_bytes)),
            ("unmarked UTF-16", utf16("", u16::to_le_bytes)),
            ("no last line end", text.trim_end().into()),
            ("two gzip members", [gzip(front), gzip(back)].concat()),
            ("gzip and zeros", [gzip(text.as_bytes()), vec![0; 70_000]].concat()),
            ("tar", tar(&[(&name_for(format), text.as_bytes())])),
        ]);
        variants.into_iter().for_each(|(context, bytes)| assert_is_the_path(bytes, format, context));
    }
}

#[test]
fn edge_lists_in_every_dialect() {
    for text in [
        "10 20\n20 30\n30 10\n",
        "  10   20 \n\n20\t30\n   \n30 10",
        "10\t\t20\n20\t\t30\n30\t\t10\n",
        "node_1,node_2\n10,20\n20,30\n30,10\n",
        "sep=;\nFROM;TO\n10;20\n;\n20;30;\n30;10\n",
        "My network\n\nSource|Target\n10|20\n20|30\n30|10\n",
        "Year,2020\nsource,target\n10,20\n20,30\n30,10\n",
        "Trade links,,\n,,\nperson,friend\n10, 20\n20, 30\n30, 10\n",
        "'10','20'\n\"20\",\"30\"\n30,10\n",
        ",source,target\n0,10,20\n1,20,30\n2,30,10\n",
        ",0,1\n0,10,20\n1,20,30\n2,30,10\n",
        "Unnamed: 0,a,b\n5,10,20\n3,20,30\n9,30,10\n",
        "\"V1\" \"V2\"\n\"1\" 10 20\n\"2\" 20 30\n\"3\" 30 10\n",
        "weight,Target,Source\n1,20,10\n1,30,20\n1,10,30\n",
        "10 20 {}\n20 30 {'weight': 2, 'name': 'a b'}\n30 10 {}\n",
        "10.0 20.0\n2.000000000000000000e+01 3e+01\n30 10\n",
        "10;20;0,5\n20;30;1,5\n30;10;2\n",
        "% a comment\n10 20 # another\n#40 50\n20 30\n30 10 0.5\n",
        "source,target,note\n10,20,\"two\nlines\"\n20,30,\n30,10,x\n",
        "source,target\n10,20\nsource,target\n20,30\n30,10\n",
        "# time source target\n5 10 20\n7 20 30\n9 30 10\n",
        "time,u,v\n5,10,20\n7,20,30\n9,30,10\n",
        "10 -> 20\n20 -> 30\n30 -> 10\n",
        ",10,20\n,20,30\n,30,10\n",
    ] {
        assert_eq!(read(text), "10>20 20>30 30>10", "{text:?}");
    }
}

#[test]
fn text_labels_in_every_dialect() {
    for text in [
        "ann bob {'weight': 1, 'kind': 'x'}\nbob cy {'weight': 2, 'kind': 'y'}\n",
        "ann,bob,{'weight': 1, 'kind': 'x'}\nbob,cy,{'weight': 2, 'kind': 'y'}\n",
        "ann bob 0,5\nbob cy 1,25\n",
        "ann, bob, 0.5\nbob, cy, 1\n",
        "from to\n2 ann bob\n5 bob cy\n",
        "from to\nann bob 2\nbob cy 5\n",
    ] {
        assert_eq!(read(text), "ann>bob bob>cy", "{text:?}");
    }
    for text in [
        "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n",
        "(0, 0),(0, 1)\n(0, 1),(1, 1)\n",
        "\"(0, 0)\",\"(0, 1)\"\n\"(0, 1)\",\"(1, 1)\"\n",
    ] {
        assert_eq!(read(text), "(0, 0)>(0, 1) (0, 1)>(1, 1)", "{text:?}");
    }
}

#[test]
fn labels_stay_as_they_are() {
    assert_eq!(read("C# F#\nF# a#b\n"), "C#>F# F#>a#b");
    assert_eq!(read("New York,\"Paris, Texas\"\nO'Hare,New York\n"), "New York>Paris, Texas O'Hare>New York");
    assert_eq!(read("start a\na end\nstart end\n"), "start>a a>end start>end");
    assert_eq!(read("start end\nstart a\n"), "start>end start>a");
    assert_eq!(read("source,target\nsource,sink\n"), "source>sink");
    assert_eq!(read("v1 v2\nv2 v3\n"), "v1>v2 v2>v3");
    assert_eq!(read("a b\n1 2\n2 3\n3 a\n4 5\n5 6\n6 7\n7 8\n").split(' ').count(), 8);
    assert_eq!(load("e\u{301} a\né b\n", |_| {}).unwrap().labels.find("e\u{301}"), Some(2));
    assert!(load("Ann bob\nbob ann\n", |_| {}).unwrap().notes[0].contains("`Ann` and `ann`"));
    assert_eq!(read("1.10 1.1\n1.1 1e3\n"), "1.10>1.1 1.1>1e3");
    assert_eq!(edges(&load(b"Jos\xe9,Zo\xeb\n".to_vec(), |_| {}).unwrap()), "José>Zoë");
    let long = load("18446744073709551615 116374117927631468606\n-5 0042\n", |_| {}).unwrap().labels;
    assert_eq!(
        [0, 1, 2, 3].map(|vertex| long.get(vertex).to_string()),
        ["-5", "0042", "18446744073709551615", "116374117927631468606"]
    );
    assert_eq!((long.find("42"), long.find("43")), (Some(1), None));
}

#[test]
fn the_fast_path_hands_odd_lines_back() {
    let body: String = (0..30_000).map(|row| format!("{row} {}\n", row + 1)).collect();
    let network = load(format!("{body}# more\n7.0 4000000000\n{body}18446744073709551616 8"), |_| {}).unwrap();
    assert_eq!((network.edges.len(), network.labels.len()), (60_002, 30_003));
    assert!(read(&format!("{body}{body}5\n")).starts_with("file: line 60001: an edge needs two labels"));
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let indexed = "0,5,6\n1,6,7\n2,7,8\n3,8,9\n4,9,5\n";
    assert!(read(indexed).contains("--columns 2,3"));
    assert_eq!(
        edges(&load(indexed, |options| options.columns = vec!["2".into(), "3".into()]).unwrap()),
        "5>6 6>7 7>8 8>9 9>5"
    );
    for text in ["a pp b\nb pp c\n", "from to\n1 5 6\n3 6 7\n"] {
        assert!(read(text).contains("--columns 1,2"), "{text:?}");
    }
    assert!(load("0,1\n5,6\n6,7\n", |_| {}).unwrap().notes[0].contains("--header"));
    let ranks = read_order(Source::bytes("file", "node,rank\n0,2\n1,0\n2,1\n"), &Labels::numbered(3));
    assert!(ranks.unwrap_err().cause().contains("sort by it"));
    let hashtags = "#rust,#go\n#go,#zig\n";
    assert!(read(hashtags).contains("--comments none"));
    assert_eq!(edges(&load(hashtags, |options| options.comments = Some(String::new())).unwrap()), "#rust>#go #go>#zig");
    for text in ["7 007\n", "1 2\n2 3\n3 4\n4 5\n5 6\n6 7\n7 8\n8 NA\n", "1.23457E+18 2\n"] {
        assert!(read(text).contains("--labels text"), "{text:?}");
        assert!(load(text, |options| options.labels = LabelRule::Text).is_ok());
    }
    let headed = "person,friend\nann,bob\nbob,cy\n";
    assert!(load(headed, |_| {}).unwrap().notes[0].contains("--header"));
    assert_eq!(edges(&load(headed, |options| options.header = Some(true)).unwrap()), "ann>bob bob>cy");
    assert_eq!(edges(&load("from to\n1 2\n", |options| options.header = Some(false)).unwrap()), "from>to 1>2");
}

#[test]
fn directions_names_and_sides() {
    let directed = |text: &str| edges(&load(text, |options| options.directed = true).unwrap());
    assert_eq!(directed("*Vertices 3\n*Arcs\n2 1\n*Edges\n2 3\n"), "2>1 2>3 3>2");
    assert_eq!(directed("Source,Target,Type\n1,2,Undirected\n2,3,Directed\n"), "1>2 2>1 2>3");
    assert_eq!(directed("% asym unweighted\n2 1\n"), "2>1");
    assert!(load("% asym unweighted\n2 1\n", |_| {}).unwrap().notes[0].contains("--directed"));
    assert_eq!(read("% bip unweighted\n1 1\n"), "L1>R1");
    assert_eq!(read("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 2\n"), "L1>R2");
    let named = "graph [ node [ id 0 label \"A &amp; B\" ] node [ id 1 label \"C\" ] edge [ source 0 target 1 ] ]";
    assert_eq!([read(named), read(&named.replace("label", "name"))], ["A & B>C"; 2]);
    assert_eq!(edges(&load(named, |options| options.labels = LabelRule::Ids).unwrap()), "0>1");
    assert_eq!(read(&named.replace("A &amp; B", "C")), "0>1");
}

#[test]
fn the_edges_are_picked_from_an_archive() {
    let members: [(&str, &[u8]); 4] = [
        ("deezer/deezer_target.csv", b"id,target\n0,1\n"),
        ("deezer/deezer_features.json", b"{}"),
        ("deezer/deezer_edges.csv", b"node_1,node_2\n5,6\n"),
        ("__MACOSX/deezer/._deezer_edges.csv", b"\0"),
    ];
    assert_eq!(edges(&load(zip(&members), |_| {}).unwrap()), "5>6");
    let two = tar(&[("a.edges", b"1 2\n"), ("b.edges", b"3 4\n")]);
    assert!(load(two.clone(), |_| {}).unwrap_err().ends_with("--member from: `a.edges`, `b.edges`"));
    assert_eq!(edges(&load(two, |options| options.member = Some("b.edges".into())).unwrap()), "3>4");
}

fn values(text: &str, labels: &Labels) -> Result<Vec<Vec<u32>>, String> {
    read_values(Source::bytes("file", text), labels, Quantity::Threshold, &Options::default())
        .map(|values| values.columns)
        .map_err(|error| error.to_string())
}

#[test]
fn value_files_in_every_dialect() {
    let labels = Labels::numbered(3);
    for text in [
        "0 5\n1 6\n2 7\n",
        "# thresholds\n2.0\t7.0\n0\t5\n\n1\t6",
        "Thresholds\nNODE;Threshold\n0;5\n1;6\n2;7\n",
        ",0\n0,5\n1,6\n2,7\n",
        ",node,tau\n0,2,7\n1,1,6\n2,0,5\n",
        ",0,1\n0,2,7\n1,1,6\n2,0,5\n",
        "# threshold node\n5 0\n6 1\n7 2\n",
        "node,state,threshold\n0,1,5\n1,0,6\n2,1,7\n",
        "threshold,vertex\n5,0\n6,1\n7,2\n",
        "id,degree,threshold\n0,1,5\n1,1,6\n2,1,7\n",
    ] {
        assert_eq!(values(text, &labels), Ok(vec![vec![5, 6, 7]]), "{text:?}");
    }
    assert_eq!(values("0 1 True\n1 1 false\n2 3 4\n", &labels), Ok(vec![vec![1, 1, 3], vec![1, 0, 4]]));
    let tags = load("\"#a\",\"b c\"\n", |_| {}).unwrap().labels;
    assert_eq!(values("#a,1\nb c,2\n", &tags), Ok(vec![vec![1, 2]]));
    assert_eq!(values("d,1\n#a,1\nb c,2\n", &tags), Err("file: line 1: the graph has no vertex `d`".into()));
    assert_eq!(read_order(Source::bytes("file", "label\nb c\n#a\n"), &tags).unwrap().vertices, [1, 0]);
    for text in ["2\n0\n1\n", "order\n2.0\n0.0\n1.0\n", ",0\n0,2\n1,0\n2,1\n", ",vertex\r\n0,2\r\n1,0\r\n2,1\r\n"] {
        assert_eq!(read_order(Source::bytes("file", text), &labels).unwrap().vertices, [2, 0, 1], "{text:?}");
    }
}

#[test]
fn value_files_name_every_vertex_once() {
    for (text, message) in [
        ("0 1\n2 1\n", "file: vertex `1` is missing"),
        ("0 1\n1 1\n2 1\n3 1\n", "file: line 4: the graph has no vertex `3`"),
        ("x 1\n0 1\n1 1\n2 1\n", "file: line 1: the graph has no vertex `x`"),
        ("0 1\n1 1\n1 2\n", "file: line 3: vertex `1` was already given on line 2"),
        ("0 x\n1 1\n2 1\n", "file: line 1: `x` is not a whole number"),
        ("0 1\n1 -1\n2 1\n", "file: line 2: `-1` is not a whole number"),
        ("0 1\n1 1.5\n2 1\n", "file: line 2: `1.5` is not a whole number"),
        ("0 1\n1 1e10\n2 1\n", "file: line 2: `1e10` is not a whole number from 0 to 4294967295"),
        ("0 1\n1\n2 1\n", "file: line 2: the value in column 2 is missing"),
        ("", "file: it has no rows"),
    ] {
        let error = values(text, &Labels::numbered(3)).unwrap_err();
        assert!(error.starts_with(message), "{text:?}: {error}");
    }
}
