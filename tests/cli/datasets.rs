use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::{Folder, expect};

const TRIANGLE: &str = "1 2\n2 3\n3 1\n";

/// Answers one request on loopback, and returns its address.
fn serve(status: &'static str, length: usize, body: &'static str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/graph.txt", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().take_while(|line| !line.as_ref().unwrap().is_empty()).for_each(drop);
        write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}").unwrap();
    });
    url
}

fn run(folder: &Folder, words: &str, code: i32) -> [String; 2] {
    let mut command = folder.command(words);
    for proxy in ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY"] {
        command.env_remove(proxy).env_remove(proxy.to_lowercase());
    }
    expect(command.env("ANTICOORD_CATALOGUE", "catalogue.csv"), code)
}

#[test]
fn only_a_whole_and_expected_download_reaches_the_cache() {
    let folder = Folder::new();
    let list = |url: String, sha256: &str| {
        folder.write(
            "catalogue.csv",
            format!("name,vertices,edges,url,sha256,citation\ntriangle,3,3,{url},{sha256},none\n"),
        )
    };
    for (url, sha256, cause) in [
        (serve("404 Not Found", 0, ""), "", "404"),
        (serve("200 OK", 99, TRIANGLE), "", "cannot download"),
        (serve("200 OK", 8, "1 2\n2 3\n"), "", "3 vertices and 2 edges"),
        (serve("200 OK", 12, TRIANGLE), "abc", "SHA-256"),
    ] {
        assert!(run(list(url, sha256), "datasets fetch triangle", 1)[1].contains(cause), "{cause}");
        assert_eq!(std::fs::read_dir(folder.path("cache")).unwrap().count(), 0);
    }
    list(serve("200 OK", 12, TRIANGLE), "");
    // The server answers once, so the second call must come from the cache.
    for _ in 0..2 {
        assert!(run(&folder, "info dataset:triangle --json", 0)[0].contains("\"edges\": 3"));
    }
    assert!(run(&folder, "datasets list", 0)[0].contains("yes"));
    assert!(run(&folder, "datasets fetch square", 1)[1].contains("the catalogue has triangle"));
}

#[test]
fn the_built_in_catalogue_has_the_papers_real_networks() {
    let listed = Folder::new().json("datasets list");
    let names: Vec<_> =
        listed["datasets"].as_array().unwrap().iter().map(|dataset| dataset["name"].as_str().unwrap()).collect();
    assert!(["astroph", "google_plus", "deezer", "com-dblp"].iter().all(|name| names.contains(name)));
}
