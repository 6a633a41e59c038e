//! Files that only look like edge lists, and edge lists that look like something else.

mod support;

use anticoord_loaders::{Labels, Options, Quantity, Registry, Source, read_values};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::flags::{awkward, load, load_source, read, size};
use support::{sheet, workbook, zip};

#[test]
fn every_awkward_file_is_read_rightly_or_refused_by_name() {
    let expected = std::fs::read_to_string(awkward().join("expected.tsv")).unwrap();
    assert!(expected.lines().count() > 40);
    let is_wrong = |row: &&str| {
        let [file, flags, vertices, edges, word] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        match load_source(Source::path(awkward().join(file)), flags) {
            Ok(network) => format!("{:?}", size(&network)) != format!("({vertices}, {edges})"),
            Err(error) => word == "-" || !error.split_once(file).unwrap().1.contains(word),
        }
    };
    assert_eq!(expected.lines().skip(1).filter(is_wrong).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_doubt_names_a_flag_that_gives_the_right_graph() {
    let contacts: String =
        (0..90).map(|row| format!("{} {} {}\n", row / 3, row % 7, (row % 7 + 1 + row % 5) % 7)).collect();
    let records: String = (0..6).map(|row| format!("{},gene{}{}\n", 15 + 2 * row, row % 2, ",x".repeat(12))).collect();
    for (text, flag, expected) in [
        ("4 5\n0 1\n0 2\n1 2\n1 3\n2 3\n", "--format gset", (4, 5)),
        ("5 4\n0 1\n0 2\n1 2\n1 3\n2 3\n", "--header", (4, 5)),
        ("3 4\n1 2 1\n2 3 1\n1 3 1\n", "--header", (3, 3)),
        ("0 1 2\n1 0 3\n2 3 0\n", "--format matrix", (3, 3)),
        ("0 1 1 0 1\n1 0 0 1 0\n1 1 0 0 0\n", "--format matrix", (8, 7)),
        (",may,june\nash,3,5\nelm,1,4\nfir,2,9\n", "--format matrix", (5, 6)),
        ("20 1101 1102 A B\n20 1103 1102 A B\n40 1102 1101 B A\n", "--columns 2,3", (3, 2)),
        (&contacts, "--columns 2,3", (7, 21)),
        ("2020-01-05 10:00:01 ann bob\n2020-01-05 10:00:07 cy di\n", "--columns 3,4", (4, 2)),
        ("Time,caller,callee\n5,7,8\n3,1,2\n", "--columns 2,3", (4, 2)),
        ("start_time,end_time,caller,callee\n0.1,0.1,7,8\n0.3,0.4,1,2\n", "--columns 3,4", (4, 2)),
        ("id,pick1,pick2,pick3\n1,2,3,4\n2,3,NA,NA\n3,1,,\n4,1,2,3\n", "--format adjlist", (4, 6)),
        (&records, "--columns", (0, 0)),
        ("ann likes bob\nbob hates cy\ncy likes ann\n", "--columns 1,3", (3, 3)),
        ("id,person,friend\n17,ann,bob\n4,bob,cy\n9,cy,ann\n", "--columns 2,3", (3, 3)),
        ("a b c d\nb a c d\nc a b d\nd a b c\n", "--format adjlist", (4, 6)),
        ("1: 2 3\n2: 3\n3:\n4: 1 2 3\n", "remove it", (0, 0)),
    ] {
        let error = load(text, "").expect_err(text);
        assert!(error.contains(flag), "{text}: {error}");
        if expected != (0, 0) {
            assert_eq!(size(&load(text, flag).unwrap()), expected, "{text}");
        }
    }
}

#[test]
fn matrices_in_every_frame() {
    for text in [
        ",a,b,c\na,0,1,0\nb,0,0,2\nc,0,0,0\n",
        "name;c;a;b\na;;;1\nb;2,5;;\nc;;;\n",
        "\"a\" \"b\" \"c\"\n\"a\" 0 1 0\n\"b\" 0 0 1\n\"c\" 0 0 0\n",
        "a\t0\t1\t0\nb\t0\t0\t1\nc\t0\t0\t0\n",
        ",a,b,c\na,NA,1,0\nb,0,-,1\nc,0,0,NA\n",
    ] {
        assert_eq!(read(text, "--directed"), "a>b b>c", "{text}");
    }
    assert_eq!(read("V1,V2,V3,V4\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n", ""), "V1>V2 V2>V3");
    assert_eq!(read("a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n", ""), "a>b b>c");
    assert_eq!(read("\"\",\"X1\",\"X2\",\"A.B\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"A B\",0,1,0\n", ""), "1>2 2>A B");
    assert_eq!(read(",1,2,3\n1,1,0,0\n2,0,0,1\n", "--format matrix"), "L1>R1 L2>R3");
    assert_eq!(read(",ASH,ELM,FIR\nash,0,1,0\nelm,1,0,1\nfir,0,1,0\n", ""), "ash>elm elm>fir");
    let rows = "ash,1,0,1\nelm,1,1,0\nfir,0,1,1\noak,0,0,1\n";
    assert_eq!(size(&load(format!("Report,,,\n,x,y,z\n{rows}"), "").unwrap()), (7, 7));
    for (text, cause) in [
        (format!(",x,y,z\n{rows}Total,2,2,3\n"), "line 6: `Total` seems to head"),
        (format!(",x,y,z\n{}", rows.replacen('1', "NA", 1)), "line 2: an entry of the matrix is missing"),
        (format!(",x,y,z,remark\n{}", rows.replace('\n', ",ok\n")), "could be a matrix"),
        ("d,c,b,a,\n0,2,5,0,a\n7,0,0,5,b\n3,0,0,2,c\n0,3,7,0,d\n".into(), "could be a matrix"),
    ] {
        assert!(read(text.clone(), "").contains(cause), "{}", read(text, ""));
    }
    let ring: String = (0..1200)
        .map(|row| {
            (0..1200).map(|column| if column == (row + 1) % 1200 { "1 " } else { "0 " }).collect::<String>() + "\n"
        })
        .collect();
    assert_eq!(size(&load(ring.clone(), "").unwrap()), (1200, 1200));
    assert!(read(&ring[..2401 * 1100], "").contains("truncated"));
}

/// Seeded tables of every usual kind, small and large, sorted or not.
#[test]
fn ordinary_edge_lists_load_as_they_stand() {
    let mut refused = Vec::new();
    for seed in 0..600 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut below = |bound: usize| random.random_range(0..bound);
        let (rows, vertices) = ([6, 12, 40, 300, 1500][below(5)], [8, 30, 100, 5000][below(4)]);
        let (offset, prefixes) =
            [(0, ["", ""]), (0, ["", ""]), (vertices, ["", ""]), (0, ["v", "v"]), (0, ["user", "item"])][below(5)];
        let mut pairs: Vec<[usize; 2]> =
            (0..rows).map(|_| [1 + below(vertices), 1 + offset + below(vertices)]).collect();
        pairs.retain(|[from, to]| from != to);
        if below(2) == 0 {
            pairs.sort_unstable();
        }
        let (kind, separator) = (below(7), [" ", "\t", ","][below(3)]);
        let mut text = String::new();
        for (row, [from, to]) in pairs.iter().enumerate() {
            let time = 1_500_000_000 + 60 * row;
            let rest = match kind {
                0 => String::new(),
                1 => format!(" {}", 1 + below(5)),
                2 => format!(" {}", 1 + below(100)),
                3 => format!(" 0.{} {time}", below(1000)),
                4 => format!(" {time} {}", time + 60),
                5 => format!(" {}", ["1", "-1"][below(2)]),
                _ => format!(" {}", ["friend", "foe"][below(2)]),
            };
            text += &format!("{}{from} {}{to}{rest}\n", prefixes[0], prefixes[1]).replace(' ', separator);
        }
        match load(text.clone(), "") {
            Ok(network) => {
                assert_eq!(read(text.clone(), ""), read(text, "--columns 1,2"), "seed {seed}, {}", network.format)
            }
            Err(error) => refused.push((pairs.len(), error)),
        }
    }
    // A handful of rows can be anything.
    assert!(refused.len() <= 5 && refused.iter().all(|(rows, _)| *rows <= 12), "{refused:?}");
}

#[test]
fn what_is_not_read_is_named() {
    for (text, name) in [
        ("/* made by hand */\nstrict digraph \"my net\"\n{\n a -> b;\n}\n", "DOT"),
        ("dl\nn = 3 format = fullmatrix\ndata:\n0 1 0\n1 0 1\n0 1 0\n", "UCINET"),
        (">>sparse6<<:Fa@x^\n", "graph6"),
        ("⛾ gt\u{1}\0\0\0", "graph-tool"),
        ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\n", "SteinLib"),
        ("<!DOCTYPE html>\n<html>a b</html>\n", "download"),
        ("{\"message\": \"Not Found\", \"status\": \"404\"}", "download"),
        ("```json\n{\"nodes\": []}\n```\n", "JSON"),
        ("429 Too Many Requests\n", "download"),
        ("Id,Label\nann,ann\nbob,bob\n", "vertices"),
        ("name,club\nann,chess\nbob,chess\n", "vertices"),
        ("node,degree\n1,2\n2,1\n3,1\n", "vertices"),
    ] {
        assert!(read(text, "").contains(name), "{text}: {}", read(text, ""));
    }
    assert_eq!(read("```csv\nsource,target\nann,bob\nbob,cy\n```\n", ""), "ann>bob bob>cy");
    for (text, edges) in
        [("dl dm\ndm graph\n", "dl>dm dm>graph"), ("404 500\n", "404>500"), ("# a\n1 2\n#\n2 3\n", "1>2 2>3")]
    {
        assert_eq!(read(text, ""), edges);
    }
}

#[test]
fn json_by_id_by_position_and_nested() {
    for text in [
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#,
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}"#,
        r#"{"nodes": [{"id": 1, "name": "b"}, {"id": 0, "name": "a"}], "edges": [{"source": 1, "target": 0}]}"#,
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "b", "target": "a"}]}"#,
        r#"{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}], "edges": [{"data": {"source": "b", "target": "a"}}]}}"#,
    ] {
        assert_eq!(read(text, ""), "b>a", "{text}");
    }
}

#[test]
fn a_list_of_vertices_beside_the_edges_adds_the_isolated_ones() {
    let archive = |nodes: &str| zip(&[("links.csv", b"source,target\n1,2\n"), ("nodes.csv", nodes.as_bytes())]);
    let vertices = |nodes: &str, flags| load(archive(nodes), flags).unwrap().labels.len();
    assert_eq!(vertices("Label,Id\nann,1\nbob,2\ncy,3\n", ""), 3);
    assert_eq!(vertices("# index, group, _pos\n0,1,\"(0, 1)\"\n1,1,\"(1, 1)\"\n2,0,\"(2, 1)\"\n", ""), 3);
    assert_eq!(vertices("Id\n1\n2\n3\n", "--member links.csv"), 2);
    assert_eq!(vertices("Id\n2\n3\n4\n", ""), 2);
    assert!(load(archive("Id\n2\n3\n4\n"), "").unwrap().notes[1].contains("left out"));
}

#[test]
fn the_sheets_of_a_workbook() {
    let (edges, nodes) =
        (sheet("Trade\nfrom,to\nNew York,1\n1,a;b"), sheet("name,tau\nNew York,2\n1,1\na;b,0\nOslo,3"));
    let book = workbook(&[("Empty", ""), ("Nodes", &nodes), ("Edges", &edges)]);
    assert_eq!(read(book.clone(), ""), "New York>1 1>a;b");
    let network = load(book.clone(), "--format xlsx").unwrap();
    assert_eq!((network.format.as_str(), network.labels.len()), ("xlsx", 4));
    let thresholds = |book, labels: &Labels| {
        read_values(Source::bytes("file", book), labels, Quantity::Threshold, &Options::default())
    };
    assert_eq!(thresholds(book, &network.labels).unwrap().columns, [[1, 2, 3, 0]]);
    assert_eq!(read(workbook(&[("Read me", &sheet("By,us")), ("Sheet1", &sheet("1,2"))]), ""), "1>2");
    let years = workbook(&[("2019", &sheet("1,2")), ("2020", &sheet(",a,b\na,0,1\nb,1,0"))]);
    assert!(read(years.clone(), "").contains("--member from: `2019`, `2020`"));
    assert_eq!(read(years.clone(), "--member 2020"), "a>b");
    assert!(thresholds(years, &network.labels).unwrap_err().cause().contains("which sheet"));
    for (cell, cause) in [
        ("<c t='d'><v>2024-09-02</v></c>", "line 2: `#DATE!`"),
        ("<c t='e'><v>#REF!</v></c>", "line 2"),
        ("1234567890123456789", "rounded"),
    ] {
        let error = read(workbook(&[("a", &sheet(&format!("1,2\n2,{cell}")))]), "");
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_common_tools_write() {
    let path = "0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n";
    let both_ways = r#""nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", "target": "b"}]"#;
    for (text, flags, expected) in [
        (",a,b,c\na,False,True,False\nb,True,False,True\nc,False,True,False\n", "", "a>b b>c"),
        (&format!("0,1,2,3\n{path}"), "", "0>1 1>2 2>3"),
        ("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0\n", "", "1>2 2>3"),
        ("0.5 0.5 0\n0.25 0.5 0.25\n0 0.5 0.5\n", "", "could be a matrix"),
        ("0: [1, 2]\n1: [0, 2]\n2: [0, 1]\n", "--format adjlist", "more than a label"),
        ("A\tINTERACTION_TYPE\tB\tSOURCE\nx\tbinds\ty\tReactome\ny\tbinds\tz\tKEGG\n", "--format sif", "x>y y>z"),
        ("a\tpp\tb\t0.9\n", "--format sif", "--columns 1,3"),
        (&format!(r#"{{"directed": false, "elements": {{{both_ways}}}}}"#), "--directed", "a>b b>a"),
        (&format!(r#"{{"options": {{"type": "undirected"}}, {both_ways}}}"#), "--directed", "a>b b>a"),
        ("id,parent_id\n2,1\n3,1\n", "", "2>1 3>1"),
    ] {
        let found = read(text, flags);
        assert!(if expected.contains('>') { found == expected } else { found.contains(expected) }, "{text}: {found}");
    }
    let steps: String = (0..12).map(|step| format!("{} {} {step}\n", step / 3, 10 + step % 3)).collect();
    assert_eq!(size(&load(steps, "").unwrap()), (7, 12));
}

#[test]
fn the_row_numbers_of_write_table_shift_no_column() {
    let edges = "\"from\" \"to\" \"weight\"\n\"1\" 10 20 2\n\"2\" 20 30 5\n";
    assert_eq!([read(edges, ""), read(edges, "--columns to,from")], ["10>20 20>30", "20>10 30>20"]);
    assert_eq!(read("\"from\" \"to\"\n\"1\" \"2\" 0.5\n\"2\" \"3\" 1\n", ""), "1>2 2>3");
    // As after sorting a frame.
    let thresholds = Source::bytes("file", "\"node\" \"threshold\"\n\"3\" 0 7\n\"1\" 2 9\n\"2\" 1 8\n");
    let found = read_values(thresholds, &Labels::numbered(3), Quantity::Threshold, &Options::default()).unwrap();
    assert_eq!(found.columns, [[7, 8, 9]]);
}

#[test]
fn spellings_and_names_do_not_change_a_graph() {
    let matrix = "False,True,True\nTrue,False,False\nTrue,False,False\n";
    assert_eq!(read(matrix.to_lowercase(), ""), read(matrix, ""));
    assert_eq!(read("a b −1\nb c 2\nc d 3\n", ""), "a>b b>c c>d");
    assert_eq!(read("1 2\n4 # alone\n", "--format adjlist"), "1>2");
    for name in ["g.sif", "g.adjlist"] {
        let written = Source::bytes(name, "# FromNodeId\tToNodeId\tWeight\n1\t2\t5\n");
        assert_eq!(size(&load_source(written, "").unwrap()), (2, 1), "{name}");
    }
    let notes = load("a type b\nb pp c\n", "--format sif").unwrap().notes;
    assert!(notes.iter().any(|note| note.contains("line 1 is read as a header")), "{notes:?}");
    let mut weighted = Options::default();
    weighted.weights = true;
    let grouped = Registry::new().load(Source::bytes("file", "a\tb\t2\nb\tc\t−1,500\n"), &weighted);
    assert!(grouped.unwrap_err().to_string().contains("decimal comma or thousands"));
}
