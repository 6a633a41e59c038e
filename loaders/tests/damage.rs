//! Damaged and oversized files: a clear error, and never a panic, a hang or a smaller graph.

mod support;

use std::io::Read;

use anticoord_loaders::{Error, Labels, Network, Options, Quantity, Registry, Source, read_order, read_values};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::{SAMPLES, gzip, name_for, packings, sheet, tar, workbook, zip};

fn load(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Network, Error> {
    Registry::new().load(Source::bytes(name, bytes), &Options::default())
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let deep = |open: &str, step: &str| format!("{open}{}", step.repeat(100_000));
    for (name, text, line, cause) in [
        ("a.txt", "1 2\n3\n4 5\n", 2, "two labels"),
        ("a.txt", "1\n2 3\n4 5\n", 1, "two labels"),
        ("a.csv", "a,b\n1,2\n,3\n4,5\n", 3, "two labels"),
        ("a.tsv", "1\t2\t1\n3\t\t1\n", 2, "two labels"),
        ("a.txt", "1 2\n2 3\n3 4 5 6\n", 3, "4 columns"),
        ("a.txt", "Rome Oslo\nOslo Bern\nNew York Rome\n", 3, "quote labels"),
        ("a.txt", "1 2 0.5\n2 3 0.5\n3 4", 3, "truncated"),
        ("a.csv", "1,2\n\"3,4\n5,6\n", 2, "never closed"),
        ("a.csv", "1,2\n#DIV/0!,3\n", 2, "spreadsheet"),
        ("a.txt", "1 2\n3 \0\n", 2, "NUL"),
        ("a.txt", "# Nodes: 3 Edges: 2\n1 2\n", 1, "declares 2 edges"),
        ("out.a", "% sym unweighted\n% 2 3 3\n1 2\n", 2, "declares 2 edges"),
        ("out.a", "% sym unweighted\n% 1 3 3\n1 4\n", 3, "outside"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", 2, "declares 2 entries"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 2\n", 3, "outside"),
        ("a.mtx", "%%MatrixMarket matrix array real general\n1 1\n0\n", 1, "coordinate"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n9000000000 9000000000 1\n1 2\n", 2, "limit"),
        ("a.graph", "3 2\n2\n1\n", 1, "declares 3 vertices"),
        ("a.graph", "3 1\n2\n\n2\n", 1, "only one of them"),
        ("a.graph", "200000000 0\n\n", 1, "limit"),
        ("a.col", "p edge 3 2\ne 1 2\ne 2\n", 3, "ends before"),
        ("a.col", "p edge 200000000 1\ne 1 2\n", 1, "limit"),
        ("a.txt", "5 4\n1 2 1\n2 3 1\n3 4 1\n", 1, "declares 4 edges"),
        ("a.txt", "200000000 3\n1 2 1\n2 3 1\n3 4 1\n", 1, "limit"),
        ("a.gr", "p tw 3 2\n1 2\n", 1, "declares 2 edges"),
        ("a.gr", "p tw 3 1\n1 4\n", 2, "outside"),
        ("a.csv", ",a,b,c\na,0,1,1\nb,1,0,0\n", 3, "truncated"),
        ("a.csv", ",a,b,c\na,0,1,1\nb,1,0,0\nc,1", 4, "has 2 cells"),
        ("a.csv", ",a,b,c\na,0,1,1\nb,1,0,NA\nc,1,0,0\n", 3, "not a number"),
        ("a.adjlist", "a 2\nb {}\n", 1, "declares 2 neighbours"),
        ("a.sif", "a pp b\nb pp\n", 2, "SIF line"),
        ("a.json", "{\"nodes\": [{\"id\": 1}],\n\"links\": [", 2, "truncated"),
        (
            "a.json",
            "{\"nodes\": [{\"id\": 1}],\n\"links\": [\n{\"source\": 1, \"target\": 2}]}",
            3,
            "not a declared vertex",
        ),
        ("a.json", &deep("{\"nodes\": ", "["), 1, "truncated"),
        ("a.gexf", "<gexf><graph>\n<node id='a'/>\n", 3, "truncated"),
        ("a.gexf", "<gexf><graph>\n<edge source='a'/></graph></gexf>", 2, "no `target`"),
        ("a.gexf", &deep("<gexf>", "<a>"), 1, "limit"),
        ("a.net", "*Vertices 2\n1 \"a\"\n", 2, "truncated"),
        ("a.net", "*Vertices 200000000\n*Edges\n", 1, "limit"),
        ("a.gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", 3, "not a declared vertex"),
        ("a.gml", "graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", 3, "already declared"),
        ("a.gml", &deep("graph [", " a ["), 1, "limit"),
        ("a.graphml", &deep("<graphml>", "<a>"), 1, "limit"),
        ("a.graphml", "<graphml><graph>\n<node id=\"a\"/>\n", 3, "truncated"),
        (
            "a.graphml",
            "<!DOCTYPE a [<!ENTITY b \"c\">]>\n<graphml><graph><node id=\"&b;\"/></graph></graphml>",
            1,
            "entities",
        ),
    ] {
        let error = load(name, text).expect_err(&text[..text.len().min(60)]);
        assert!((error.file(), error.line()) == (name, Some(line)) && error.cause().contains(cause), "{error}");
    }
    for text in ["", "# nothing\n", "source,target\n", "<!DOCTYPE html>\n<html lang=en>\n", "{\"nodes\": [1, 2]}"] {
        assert!(load("a", text).is_err(), "{text:?}");
    }
}

#[test]
fn a_container_cut_anywhere_is_an_error() {
    let body: String = (0..60).map(|row| format!("{row} {}\n", row * 7 % 61)).collect();
    let whole_tar = tar(&[("a.txt", body.as_bytes())]);
    // A tar is whole once one of its two closing blocks is there.
    for (kind, bytes) in
        packings("a.txt", body.as_bytes()).into_iter().chain([("tar", whole_tar[..whole_tar.len() - 512].to_vec())])
    {
        assert_eq!(load("a", bytes.clone()).unwrap().edges.len(), 60);
        (1..bytes.len()).for_each(|length| assert!(load("a", &bytes[..length]).is_err(), "{kind} cut to {length}"));
    }
}

#[test]
fn endless_lines_and_bombs_are_refused() {
    let endless = Registry::new().load(Source::reader("a", std::io::repeat(b'x')), &Options::default());
    assert!(endless.unwrap_err().cause().contains("limit of 64 MiB"));
    let mut comment = Vec::new();
    std::io::repeat(b'#').take(1 << 20).chain(&b"\n"[..]).read_to_end(&mut comment).unwrap();
    assert!(
        load("a", zstd::encode_all(&comment[..], 1).unwrap().repeat(2000))
            .unwrap_err()
            .cause()
            .contains("unpacks to more than")
    );
    let nested = (0..6)
        .fold(b"1 2\n".to_vec(), |bytes, layer| if layer % 2 == 0 { gzip(&bytes) } else { zip(&[("a", &bytes)]) });
    assert!(load("a", nested).unwrap_err().cause().contains("layers"));
}

fn mutate(random: &mut Xoshiro256PlusPlus, mut bytes: Vec<u8>) -> Vec<u8> {
    let pieces = [
        "\n",
        "\r",
        "\"",
        "'",
        " ",
        ",",
        "\t",
        "#",
        "%",
        "[",
        "]",
        "<",
        ">",
        "&",
        "*",
        "-",
        "0",
        "1",
        "e9",
        ".",
        "é",
        "{",
        "}",
        "99999999999",
        "18446744073709551615",
    ];
    for _ in 0..random.random_range(1..6) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + random.random_range(0..12));
        let replacement = match random.random_range(0..5) {
            0 => vec![random.random()],
            1 => bytes[start..end].repeat(2),
            2 => Vec::new(),
            _ => pieces[random.random_range(0..pieces.len())].into(),
        };
        bytes.splice(start..if random.random() { end } else { start }, replacement);
    }
    bytes
}

#[test]
fn mutated_files_give_a_sound_network_or_an_error() {
    let mut outcomes = [0; 2];
    for seed in 0..40_000 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (format, text) = SAMPLES[random.random_range(0..SAMPLES.len())];
        let bytes = if seed % 10 == 0 {
            packings("a.txt", text.as_bytes()).swap_remove(random.random_range(0..6)).1
        } else {
            text.into()
        };
        let mut options = Options::default();
        (options.format, options.directed) = (random.random_bool(0.5).then(|| format.into()), random.random());
        options.weights = random.random_bool(0.2);
        let loaded = Registry::new().load(Source::bytes(&name_for(format), mutate(&mut random, bytes)), &options);
        outcomes[usize::from(loaded.is_ok())] += 1;
        if let Ok(Network { labels, edges, .. }) = loaded {
            assert!(edges.as_flattened().iter().all(|&end| (end as usize) < labels.len()), "seed {seed}");
            assert!(
                (0..labels.len().min(50)).all(|vertex| labels.find(&labels.get(vertex).to_string()) == Some(vertex)),
                "seed {seed}"
            );
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}

#[test]
fn mutated_workbooks_give_a_network_or_an_error() {
    let rows = "<row r='1'><c r='A1' t='inlineStr'><is><t>a</t></is></c><c r='B1'><v>2</v></c></row>\
                <row r='2'><c r='A2' t='b'><v>1</v></c><c r='B2' s='0'><v>3</v></c></row>";
    let mut outcomes = [0; 2];
    for seed in 0..1500 {
        let mutated = mutate(&mut Xoshiro256PlusPlus::seed_from_u64(seed), rows.into());
        outcomes[usize::from(load("a", workbook(&[("a", &String::from_utf8_lossy(&mutated))])).is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
    let whole = workbook(&[("a", &sheet("1,2\n2,3"))]);
    (1..whole.len()).for_each(|length| assert!(load("a", &whole[..length]).is_err(), "cut to {length}"));
    let far_apart: String = (1..=20_000).map(|row| format!("<row><c r='XFD{row}'><v>1</v></c></row>")).collect();
    assert!(load("a", workbook(&[("a", &far_apart)])).unwrap_err().cause().contains("limit"));
}

#[test]
fn mutated_vertex_files_cover_every_vertex_or_fail() {
    let labels = Labels::numbered(3);
    for seed in 0..5000 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let bytes = mutate(
            &mut random,
            [",node,tau\n0,2,1\n1,1,0\n2,0,1\n", "0 1\n1 1\n2 1\n", "2\n0\n1\n"][seed as usize % 3].into(),
        );
        if let Ok(values) =
            read_values(Source::bytes("a", bytes.clone()), &labels, Quantity::State, &Options::default())
        {
            assert!(
                values.columns.iter().all(|column| column.len() == 3 && column.iter().all(|&value| value <= 1)),
                "seed {seed}"
            );
        }
        if let Ok(mut order) = read_order(Source::bytes("a", bytes), &labels) {
            order.vertices.sort_unstable();
            assert_eq!(order.vertices, [0, 1, 2], "seed {seed}");
        }
    }
}
