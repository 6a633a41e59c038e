//! Files as their usual writers mean them: counts, directions, signs, cells and attributes.

mod support;

use anticoord_loaders::{Labels, Options, Quantity, Source, read_numbers};
use support::flags::{load, load_source, read, size};
use support::{gzip, sheet, workbook, zip};

fn weights(name: &str, text: &str, flags: &str) -> Result<Vec<i32>, String> {
    Ok(load_source(Source::bytes(name, text), flags)?.weights.unwrap().units)
}

fn values(bytes: impl Into<Vec<u8>>, quantity: Quantity, columns: &[&str]) -> Result<Vec<Vec<f64>>, String> {
    let mut options = Options::default();
    options.columns = columns.iter().map(|name| name.to_string()).collect();
    let read = read_numbers(Source::bytes("file", bytes), &Labels::numbered(3), quantity, &options);
    read.map(|read| read.columns).map_err(|error| error.to_string())
}

#[test]
fn tables_that_edges_do_not_explain_are_refused() {
    let row = |offset: usize| Vec::from_iter((0..3000).map(|edge| ((edge + offset) % 900).to_string())).join(" ");
    let waves: String =
        (0..40).map(|row| format!("{},{},{},{}\n", row / 2, row % 2, (row + 5) % 20, (row / 2 + 7) % 20)).collect();
    for (text, cause) in [
        (format!("{}\n{}\n", row(0), row(1)), "edge_index"),
        (",0,1,2,3,4\n0,0,0,1,2,3\n1,1,2,3,3,4\n".into(), "edge_index"),
        ("0.0 1.0 2.0 3.0\n1.0 2.0 3.0 0.0\n0.5 0.1 0.2 0.7\n".into(), "edge_index"),
        ("0,1,2,3\n0,0,1,2\n1,2,3,3\n".into(), "edge_index"),
        (",0,1,2,3\nsource,0,0,1,2\ntarget,1,2,3,3\n".into(), "edge_index"),
        ("name,friend1,friend2\nal,bo,cy\nbo,cy,di\ncy,di,al\ndi,al,bo\n".into(), "--format adjlist"),
        ("name,age,friend\nal,31,bo\nbo,25,cy\ncy,40,al\n".into(), "--columns"),
        ("1 7 2 3\n2 9 3 4\n3 7 4 5\n4 8 5 1\n5 9 1 2\n".into(), "--format adjlist --columns 1,3,4"),
        (format!("ego,wave,alter1,alter2\n{waves}"), "--columns"),
        ("name,friends\nal,bo; cy\nbo,cy\ncy,al; bo\n".into(), "several vertices"),
        ("name,friends\nal,bo;cy\nbo,al;cy\ncy,al;bo\n".into(), "several vertices"),
        ("a, b & !c\nb, a\nc, a | b\n".into(), ".bnet"),
        ("a *= b and not c\nb *= a\nc *= a\n".into(), ".bnet"),
        ("a:1,x\nb,{}\n".into(), "dictionary"),
    ] {
        assert!(read(text.clone(), "").contains(cause), "{cause}: {:.200}", read(text, ""));
    }
    let survey = "id,toa,net1,net2\n1,1,2,3\n2,4,1,NA\n3,2,,2\n";
    assert_eq!(read(survey, "--format adjlist --columns id,net1,net2"), "1>2 1>3 2>1 3>2");
    assert_eq!(read("Ben & Jerry,Unilever\nP&G,Unilever\n", ""), "Ben & Jerry>Unilever P&G>Unilever");
    assert_eq!(read("source,target\nal,bo\nbo,al & bo\n", ""), "al>bo bo>al & bo");
    assert_eq!(read("source,target\nA,A|B\nB,A|B\n", ""), "A>A|B B>A|B");
    assert!(load("from,to\nal,bo;cy\nbo,al;cy\ncy,al\n", "").unwrap().notes.concat().contains("several vertices"));
    assert_eq!(read("source,target\n1;2;0,5\n2;3;0,7\n3;1;0,2\n", ""), "1>2 2>3 3>1");
    assert!(read("id,friends\n1,2;3\n2,1;3\n3,1;2\n", "--format adjlist").contains("one separator"));
    let notes = load("1 2 0.5 7 x\n2 3 0.1 9 y\n", "").unwrap().notes;
    assert_eq!(notes.last().unwrap(), "file: read 2 edges among 3 vertices, starting with `1` to `2`, `2` to `3`");
}

#[test]
fn counts_above_the_edges() {
    let ring = |label: &dyn Fn(usize) -> String| -> String {
        (0..40).map(|vertex| format!("{} {}\n", label(vertex), label((vertex + 1) % 40))).collect()
    };
    let (sparse, named) = (ring(&|vertex| (100 + 7 * vertex).to_string()), ring(&|vertex| format!("v{vertex}")));
    for (text, expected) in [
        (format!("40 40\n{sparse}"), (40, 40)),
        (format!("40 40\n{named}"), (40, 40)),
        (format!("40\n{sparse}"), (40, 40)),
        (format!("41 107\n{sparse}"), (41, 41)),
        ("6\n3\n0 1\n1 2\n2 3\n".into(), (6, 3)),
        ("6\n1 2\n2 3\n3 4\n".into(), (6, 3)),
        ("3\n1 2\n2 3\n3 4\n".into(), (4, 3)),
    ] {
        assert_eq!(load(text.clone(), "").map(|network| size(&network)), Ok(expected), "{text}");
    }
    for (text, flag) in [
        (format!("45 40\n{sparse}"), "--header"),
        ("5\n0 1\n0 2\n0 3\n1 2\n2 3\n".into(), "--format gset"),
        ("4 3\n10 20\n20 30\n30 40\n".into(), "--format gset"),
        ("6\n4\n0 1\n1 2\n2 3\n".into(), "truncated"),
    ] {
        assert!(read(text.clone(), "").contains(flag), "{text}");
    }
}

#[test]
fn what_networkx_and_gephi_write() {
    let heading = "#run.py\n# GMT Thu Jan  1 00:00:00 2026\n# \n";
    let ends = "node [ id 0 label \"a\" Label \"x\" ] node [ id 1 label \"b\" Label \"y\" ]";
    let gexf = |kind: &str| {
        format!(
            "<gexf><graph defaultedgetype='directed'><node id='a'/><node id='b'/><edge source='a' target='b' type='{kind}'/></graph></gexf>"
        )
    };
    for (text, expected) in [
        (format!("{heading}id b c\nb\nc\n"), "id>b id>c"),
        (format!("{heading}(0, 0) (0, 1)\n(0, 1)\n"), "(0, 0)>(0, 1)"),
        (format!("{heading}New York;0\nLos Angeles;1\nNew York;{{'a': 1, 'b': 2}}\n"), "Los Angeles>New York"),
        (gexf("binds"), "a>b"),
        (gexf("mutual"), "a>b b>a"),
        (format!("graph [ directed 1 {ends} edge [ Source \"KEGG\" source 0 target 1 ] ]"), "a>b"),
        (format!("graph [ {ends} edge [ source 0 target 1 directed 1 ] ]"), "a>b"),
        ("graph [ directed 1 node [ id 0 Label \"x\" ] node [ id 1 Label \"y\" ] edge [ source 0 target 1 ] ]".into(), "0>1"),
        ("Graph [ Directed 1 Node [ Id 0 Label \"x\" ] Node [ Id 1 Label \"y\" ] Edge [ Source 0 Target 1 ] ]".into(), "x>y"),
        (r#"{"nodes": [{"id": "\"NaN"}, {"id": "b", "x": -Infinity}], "edges": [{"source": "\"NaN", "target": "b"}]}"#.into(), "\"NaN>b"),
        (r#"[{"data": {"source": "a", "target": "b"}}, {"data": {"id": "a"}}, {"data": {"id": "b"}}]"#.into(), "a>b"),
    ] {
        assert_eq!(read(text.clone(), "--directed"), expected, "{text}");
    }
}

#[test]
fn signs_and_repeats_as_weights() {
    let (topo, sum) = ("Source Target Type\na b 2\nb c 1\n", "--weights --duplicates sum");
    let twice = "<graphml><graph><node id='a'/><node id='b'/><edge source='a' target='b'/><edge source='b' target='a'/></graph></graphml>";
    for (name, text, flags, expected) in [
        ("g.topo", topo, "--weights", &[-1, 1][..]),
        ("g.topo", topo, "--weight-column Type", &[-1, 1]),
        ("g.txt", topo, "--weights --format topo", &[-1, 1]),
        ("g.topo", topo, "--format edgelist --weight-column 3", &[2, 1]),
        ("g.topo", "a b 2\nb c 10\n", "--weights", &[2, 10]),
        ("g.sif", "a -1 b c\nb Activates c\nc -| d\n", "--weights", &[-1, -1, 1, -1]),
        ("g.txt", "a b\nb c\nb a\n", sum, &[2, 1, 2]),
        ("g.graphml", twice, sum, &[2, 2]),
    ] {
        assert_eq!(weights(name, text, flags).as_deref(), Ok(expected), "{name} {flags}");
    }
    for (name, text, flags, cause) in [
        ("g.txt", topo, "--weights", "--format topo"),
        ("g.topo", "Source Target Type\na b 3\n", "--weights", "line 2: the type `3`"),
        ("g.sif", "a type b weight\nx inhibits y 0.5\n", "--weights", "--columns 1,3"),
        ("g.txt", "a b {'strength': 5}\n", sum, "--weight-column chooses among `strength`"),
        ("g.sif", "a pp b\n", "--weights", "`pp` is no weight"),
        ("g.txt", "1 2 5\n2 3 5\n3 4\n4 5 5\n", sum, "line 3: the edge has no weight"),
        ("g.csv", "a;b;1.200\nb;c;0,5\n", "--weights", "line 1: the point"),
        ("g.csv", ";a;b\na;0;0,5\nb;1.200;0\n", "--weights --directed", "line 3: the point"),
    ] {
        assert!(weights(name, text, flags).unwrap_err().contains(cause), "{name} {flags}");
    }
}

/// A workbook with `from` replaced by `to` in its settings.
fn edited(book: Vec<u8>, from: &str, to: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(book)).unwrap();
    let members = Vec::from_iter((0..archive.len()).map(|index| {
        let member = archive.by_index(index).unwrap();
        (
            String::from_utf8_lossy(member.name_raw()).into_owned(),
            std::io::read_to_string(member).unwrap().replace(from, to),
        )
    }));
    zip(&Vec::from_iter(members.iter().map(|(name, text)| (name.as_str(), text.as_bytes()))))
}

#[test]
fn hidden_sheets_and_formulas() {
    let book = workbook(&[("Old edges", &sheet("1,2")), ("Sheet2", &sheet("3,4"))]);
    let book = edited(book, "name='Old edges'", "name='Old edges' state='hidden'");
    assert_eq!(read(book, ""), "3>4");
    let with = |cell: &str| workbook(&[("a", &sheet(&format!("1,2,<c><f>A1</f></c>\n2,3,5\n{cell},4,5")))]);
    let zero = with("<c><f>B2</f><v>0</v></c>");
    assert_eq!(read(zero.clone(), ""), "1>2 2>3 0>4");
    for book in [with("<c><f>B2</f><v/></c>"), edited(zero, "</sheets>", "</sheets><calcPr fullCalcOnLoad=\"1\"/>")] {
        assert!(read(book, "").contains("line 3: `#formula with no value"));
    }
}

#[test]
fn binary_files_are_named_with_their_reader() {
    let npy = b"\x93NUMPY\x01\x00v\x00{'descr': '<i8'}";
    for (bytes, call) in [
        (npy.to_vec(), "numpy.load(FILE))"),
        (zip(&[("a.npy", npy), ("b.npy", npy)]), "numpy.load(FILE)[NAME]"),
        (zip(&[("format.npy", npy), ("shape.npy", npy)]), "scipy.sparse.load_npz"),
        (b"MATLAB 5.0 MAT-file, Platform: posix\0\0".to_vec(), "scipy.io.loadmat"),
        (b"PAR1\x15\x04\x15\0".to_vec(), "read_parquet"),
        (b"\x80\x04\x95\x10\0\0\0\0\0\0\0".to_vec(), "read_pickle"),
        (b"<stata_dta><header><release>118\0".to_vec(), "read_stata"),
        (gzip(b"RDX3\nX\n\0\0\0\x03"), "pyreadr.read_r"),
    ] {
        assert!(read(bytes.clone(), "").contains(call), "{call}");
        assert!(values(bytes, Quantity::Threshold, &[]).unwrap_err().contains(call), "{call}");
    }
}

#[test]
fn fractions_by_name_and_as_ratios() {
    let (thirds, halves) = (vec![1.0 / 3.0, 2.0 / 3.0, 1.0], vec![0.5; 3]);
    let table = |header: &str| format!("{header}\n0,1/3,0.5\n1,2/3,0.5\n2,1,0.5\n");
    for (header, quantity, expected) in [
        ("node,threshold,state", Quantity::Fraction, vec![thirds.clone()]),
        ("node,tau,fraction", Quantity::Fraction, vec![halves.clone()]),
        ("node,threshold,stay", Quantity::StayFraction, vec![halves.clone()]),
        ("", Quantity::Fraction, vec![thirds, halves]),
    ] {
        assert_eq!(values(table(header), quantity, &[]), Ok(expected), "{header}");
    }
    assert!(values("0 1/3\n1 1\n2 1\n", Quantity::Threshold, &[]).unwrap_err().contains("fractions:FILE"));
    assert!(values("0 4/0\n1 1\n2 1\n", Quantity::Fraction, &[]).unwrap_err().contains("line 1"));
}

#[test]
fn values_and_order_come_from_declared_vertices() {
    for text in [
        "<graphml><key id='d' for='node' attr.name='tau'><default>5</default></key><key id='e' for='node' attr.name='on'/>
         <graph><edge source='0' target='1'/><node id='2'><data key='d'>7</data><data key='e'>true</data></node>
         <node id='0'/><node id='1'><data key='d'>6</data></node></graph></graphml>",
        "<gexf><graph><attributes class='node'><attribute id='0' title='tau'><default>5</default></attribute></attributes>
         <node id='2'><attvalues><attvalue for='0' value='7'/><attvalue for='on' value='1'/></attvalues></node><node id='0'/>
         <node id='1'><attvalues><attvalue for='0' value='6'/></attvalues></node></graph></gexf>",
        "graph [ node [ id 0 label \"2\" tau 7.0 on 1 ] node [ id 1 label \"0\" tau 5 ] node [ id 2 label \"1\" tau 6 ] ]",
        r#"{"nodes": [{"id": 2, "tau": 7, "on": true}, {"id": 0, "tau": 5, "on": null}, {"id": 1, "tau": "6"}], "edges": []}"#,
    ] {
        assert_eq!(values(text, Quantity::Threshold, &[]), Ok(vec![vec![5.0, 6.0, 7.0]]), "{text}");
        assert_eq!(format!("{:?}", values(text, Quantity::Start, &["on"])), "Ok([[NaN, NaN, 1.0]])");
        assert!(values(text, Quantity::State, &["on"]).unwrap_err().contains("vertex `0` lacks the attribute `on`"));
        assert!(values(text, Quantity::State, &[]).unwrap_err().contains("--state-columns chooses among"));
        assert!(load(text, "").unwrap().declarations.has_own_order);
    }
    for (text, has_own_order) in [
        (",b,a\nb,0,1\na,1,0\n", true),
        (",a,b\na,0,1\nb,1,0\n", false),
        ("*Vertices 3\n*Edges\n3 1\n2 1\n", false),
        ("b a\n", false),
    ] {
        assert_eq!(load(text, "").unwrap().declarations.has_own_order, has_own_order, "{text}");
    }
}
