//! Small files of every format, and ways to pack them.

use std::io::{Cursor, Write};

/// The path 1 - 2 - 3 - 4 and the isolated vertex 5, with the name of the loader that reads it.
pub const SAMPLES: [(&str, &str); 10] = [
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

/// The same bytes in every container that checks its content.
pub fn packings(bytes: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(bytes).unwrap();
    vec![
        ("gzip", gzip(bytes)),
        ("bzip2", bzip2.finish().unwrap()),
        ("zstd", zstd::encode_all(bytes, 1).unwrap()),
        ("zip", zip(&[("data", bytes)])),
        ("tar.gz", gzip(&tar(&[("README.txt", b"hello"), ("net/data.txt", bytes)]))),
    ]
}
