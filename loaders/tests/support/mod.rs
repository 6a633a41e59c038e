//! Small files of every format, and ways to pack them.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod flags;

use std::io::{Cursor, Write};

/// The path 1 - 2 - 3 - 4 and the isolated vertex 5, with the name of the loader that reads it.
pub const SAMPLES: [(&str, &str); 20] = [
    ("gset", "5 3\n1 2 1\n2 3 -1\n3 4 1\n"),
    ("pace", "c a path\np tw 5 3\n1 2\n2 3\n3 4\n"),
    ("matrix", "0 1 0 0 0\n1 0 1 0 0\n0 1 0 1 0\n0 0 1 0 0\n0 0 0 0 0\n"),
    ("matrix", ",1,2,3,4,5\n1,0,0.5,0,0,0\n2,0,0,2,,\n3,0,0,0,1,0\n4,,,,,\n5,0,0,0,0,0\n"),
    ("adjlist", "# multiline\n1 1\n2 {}\n3 2\n2 {'weight': 2}\n4 {}\n5 0\n"),
    ("adjlist", "1 2\n3 2 4\n5\n"),
    ("sif", "1 pp 2\n3 pd 2 4\n5\n"),
    (
        "json",
        "{\"nodes\": [{\"id\": 1}, {\"id\": \"2\"}, {\"id\": 3}, {\"id\": 4}, {\"id\": 5}],\n\"links\": [\n\
         {\"source\": 1, \"target\": 2}, {\"target\": 3, \"source\": 2, \"weight\": 2}, {\"source\": 3, \"target\": 4}]}\n",
    ),
    (
        "gexf",
        "<gexf><graph>\n<nodes><node id='1'/><node id='2'><nodes><node id='3'/></nodes></node><node id='4'/><node id='5'/></nodes>\n\
         <edges><edge source='1' target='2' weight='2'/><edge source='2' target='3'/><edge source='3' target='4'/></edges></graph></gexf>\n",
    ),
    ("mtx", "%%MatrixMarket matrix coordinate real symmetric\n% 5 5 3\n2 1 1\n3 2 1\n4 3 1\n"),
    ("edgelist", "# Nodes: 5 Edges: 4\n1\t2\n2\t3\n3\t4\n5\t5\n"),
    ("edgelist", "source,target,weight\n1,2,0.5\n\"2\",3,1\n3,4,2\n5,5,1\n"),
    ("konect", "% sym positive\n% 3 5 5\n1 2 7\n2 3 7\n3 4 7\n"),
    ("mtx", "%%MatrixMarket matrix coordinate real symmetric\n% a path\n5 5 3\n2 1 1.5\n3 2 1\n4 3 1\n"),
    ("metis", "% a path\n5 3\n2\n1 3\n2 4\n3\n\n"),
    ("dimacs", "c a path\np edge 5 3\ne 1 2\ne 2 3\ne 3 4\n"),
    ("pajek", "*Vertices 5\n1 \"1\" 0.5 0.5\n*Edges\n1 2 1\n*Edgeslist\n3 2 4\n"),
    ("pajek", "*Network a\n*Vertices 5\n*Matrix\n0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 0\n0 0 0 0 0\n"),
    (
        "gml",
        "Creator \"a [ b\"\ngraph [ node [ id 1 graphics [ id 9 ] ] node [ id 2 ] node [ id 3 ]\n\
         edge [ source 1 target 2 ] edge [ target 3 source 2 ] edge [ source 3 target 4 ]\nnode [ id 4 ] node [ id 5 ] ]\n",
    ),
    (
        "graphml",
        "<?xml version=\"1.0\"?>\n<graphml><graph edgedefault=\"undirected\">\n<node id=\"1\"><data key=\"a\"><node id=\"9\"/></data></node>\n\
         <node id='2'/><node id=\"&#51;\"/><node id=\"4\"/><node id=\"5\"/><!-- <node id=\"6\"/> -->\n\
         <edge source=\"1\" target=\"2\"/><edge source=\"2\" target=\"3\"/><edge source=\"3\" target=\"4\"/>\n</graph></graphml>\n",
    ),
];

/// A name for a sample, for the formats that only their name gives away.
pub fn name_for(format: &str) -> String {
    if ["adjlist", "sif"].contains(&format) { format!("data.{format}") } else { "data.txt".into() }
}

/// An Excel workbook. Each sheet is its name and the XML of its rows.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let each = |part: &dyn Fn(usize, &str) -> String| {
        sheets.iter().enumerate().map(|(index, sheet)| part(index, sheet.0)).collect::<String>()
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut members = vec![
        (
            "_rels/.rels".to_owned(),
            format!(
                "<Relationships><Relationship Id='w' Type='{kinds}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
        ),
        (
            "xl/workbook.xml".into(),
            format!(
                "<workbook><sheets>{}</sheets></workbook>",
                each(&|index, name| format!("<sheet name='{name}' r:id='s{index}'/>"))
            ),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!(
                "<Relationships>{}</Relationships>",
                each(&|index, _| format!(
                    "<Relationship Id='s{index}' Type='{kinds}/worksheet' Target='worksheets/{index}.xml'/>"
                ))
            ),
        ),
    ];
    for (index, (_, rows)) in sheets.iter().enumerate() {
        members.push((
            format!("xl/worksheets/{index}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    zip(&members.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

/// The XML for rows of cells with commas between them.
pub fn sheet(csv: &str) -> String {
    let cell = |cell: &str| match cell.parse::<f64>() {
        Ok(_) => format!("<c><v>{cell}</v></c>"),
        Err(_) if cell.starts_with('<') => cell.to_owned(),
        Err(_) => format!("<c t='inlineStr'><is><t>{cell}</t></is></c>"),
    };
    csv.lines().map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>())).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, *bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

/// The same bytes in every container that checks its content. Archives call them `name`.
pub fn packings(name: &str, bytes: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(bytes).unwrap();
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    xz.write_all(bytes).unwrap();
    vec![
        ("xz", xz.finish().unwrap()),
        ("gzip", gzip(bytes)),
        ("bzip2", bzip2.finish().unwrap()),
        ("zstd", zstd::encode_all(bytes, 1).unwrap()),
        ("zip", zip(&[(name, bytes)])),
        ("tar.gz", gzip(&tar(&[("README", b"hello"), (&format!("net/{name}"), bytes)]))),
    ]
}
