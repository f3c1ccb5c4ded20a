//! Import files in the forms that people and spreadsheets really save.

use std::io::{Cursor, Write};

use super::rows;
use crate::support::*;

const PREVIEW: &str = "/v1/orgs/acme?dry_run=true";
const CLEAN: &str =
    "email,name,role\nzoe@example.com,Zoé Löw,admin\nsean@example.com,\"O'Neill, Seán\",viewer\n";
const PEOPLE: [&str; 2] =
    ["zoe@example.com Zoé Löw admin added", "sean@example.com O'Neill, Seán viewer added"];

fn people(app: &TestApp, file: impl AsRef<[u8]>) -> Vec<String> {
    rows(app.backend.import(PREVIEW, file), &["email", "display_name", "role", "outcome"])
}

fn workbook(sheets: Value) -> Vec<u8> {
    hex::decode(text(&ask_python(&mut python("make_workbook.py"), &sheets))).unwrap()
}

#[test]
#[ignore = "needs ORGWARD_INTEROP_DATA"]
fn the_sample_rosters_import_alike() {
    let folder = interop_data();
    let app = TestApp::new();
    app.acme();
    let read = |name| people(&app, std::fs::read(folder.join("rosters").join(name)).unwrap());
    let clean = read("clean.csv");
    assert_eq!((clean.len(), &*clean[1]), (4, "bjorn@example.com Björn Åkesson member added"));
    for name in ["excel-german.csv", "excel-unicode.txt", "titled.csv"] {
        assert_eq!(read(name), clean, "{name}");
    }
}

#[test]
fn every_usual_saving_reads_as_the_clean_file() {
    let app = TestApp::new();
    app.acme();
    let marked = format!("\u{feff}{CLEAN}");
    let mut files = vec![
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        encoding_rs::MACINTOSH.encode(&CLEAN.replace('\n', "\r")).0.into(),
    ];
    files.extend([
        CLEAN,
        "sep=;\r\nE-Mail;Vorname;Name;Rolle\r\nZOE@example.com;Zoé;Löw;Admin\r\n;;;\r\nsean@example.com;O'Neill,;Seán;VIEWER",
        "Team, as of June\nEmail:,boss@example.com\n\n Role , Full Name , Email Address \n admin , Zoe\u{301}  Löw , zoe@example.com\u{a0}\nviewer, \"O'Neill, Seán\" , mailto:sean@example.com",
        "\tuser\trole\tnotes\n\tZoé Löw <zoe@example.com>\tadmin\t\"two\nlines\"\n\tuser\trole\tnotes\n\t\"O'Neill, Seán\" <sean@example.com>\tviewer",
        "email|name|role\nzoe@example.com|Zoé Löw|admin|\nsean@example.com|O'Neill, Seán|viewer|",
    ].map(Into::into));
    for file in files {
        assert_eq!(people(&app, &file), PEOPLE, "{}", String::from_utf8_lossy(&file));
    }
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1251, "Дмитрий Соколов"),
        (encoding_rs::SHIFT_JIS, "やまだ はなこ 東京都 営業部のたんとう"),
    ] {
        let report = app
            .backend
            .import(
                PREVIEW,
                encoding.encode(&format!("email,name,role\na@example.com,{name},admin")).0,
            )
            .ok();
        assert!(
            report["rows"][0]["display_name"] == name
                && text(&report["notes"][0]).contains(encoding.name()),
            "{report}"
        );
    }
    let bare = app
        .backend
        .import(&format!("{PREVIEW}&default_role=viewer"), "a@example.com\nBo <b@example.com>");
    assert_eq!(
        rows(bare, &["line", "email", "role"]),
        ["1 a@example.com viewer", "2 b@example.com viewer"]
    );
}

#[test]
#[ignore = "needs Python"]
fn a_workbook_reads_as_the_clean_file() {
    let list = json!([
        ["Our team"],
        [],
        [null, "Role", "E-mail", "Name", "External ID"],
        [null, "Admin", " zoe@example.com", "Zoé Löw", 42],
        [null, "viewer", "sean@example.com", "O'Neill, Seán"]
    ]);
    let file = workbook(json!([["Cover", [["Read me"]]], ["People", list]]));
    let app = TestApp::new();
    app.acme();
    assert_eq!(people(&app, &file), PEOPLE);
    assert_eq!(rows(app.backend.import(ACME, &file), &["line"]), ["4", "5"]);
    assert_eq!(app.backend.get("/v1/users/42").ok()["email"], "zoe@example.com");
    app.backend.import(ACME, workbook(json!([["One", list], ["Two", list]]))).problem_naming(
        422,
        "invalid",
        "`One` and `Two`",
    );
    app.backend.import(ACME, &file[..file.len() / 2]).problem_naming(422, "invalid", "XLSX");
    app.backend.import(ACME, workbook(json!([["One", list, "B4:B5"]]))).problem_naming(
        422,
        "invalid",
        "line 4 is merged",
    );
    let rounded = workbook(json!([[
        "One",
        [["email", "role", "external_id"], ["a@example.com", "admin", 1234567890123456789_u64]]
    ]]));
    assert!(rows(app.backend.import(ACME, rounded), &["detail"])[0].contains("mangled"));
}

#[test]
fn each_bad_row_is_named_and_the_good_ones_go_in() {
    let app = TestApp::new();
    app.acme();
    let file = "email,name,role\r\n\r\na@example.com,\"Two\r\nLines\",admin\r\nnot an address,B,admin\r\nc@example.com,C,amdin\r\n\
        d@example.com,Doe, Jo,admin\r\n,E,admin\r\nf@example.com,F,\r\nA@example.com,A,viewer\r\n\r\ng@example.com,G,viewer";
    let found = rows(app.backend.import(ACME, file), &["line", "outcome", "detail"]);
    let expected = [
        "3 added",
        "5 error `email`",
        "6 error `role`",
        "7 error The row has more cells",
        "8 error The row has no address",
        "9 error The row has no role",
        "10 error Line 3",
        "12 added",
    ];
    assert!(
        found.len() == 8 && found.iter().zip(expected).all(|(row, start)| row.starts_with(start)),
        "{found:#?}"
    );
    let shifted =
        "email,role,name,external_id\na@example.com,admin,A,\nh@example.com,admin,Doe, Jo,";
    assert_eq!(super::outcomes(app.backend.import(ACME, shifted)), "unchanged error");
    assert_eq!(app.team(ACME), ["olga=owner", "a=admin", "g=viewer"]);
}

#[test]
fn a_file_that_is_ambiguous_or_too_large_says_so_and_changes_nothing() {
    let app = TestApp::new();
    app.acme();
    let files: [(&[u8], &str); 14] = [
        (b"", "empty"),
        (b"email,role\na@example.com,admin\nb@example.com,admin\nemail,name,role\nc@example.com,C,admin", "above the header"),
        (b"name,email,role\n\"A,a@example.com,admin\n\"B,b@example.com,admin", "line 2"),
        (b"email,role,org\na@example.com,admin,globex", "`org`"),
        (b"a@example.com,A,admin", "no header"),
        (b"email,work email,role\na@example.com,b@example.com,admin", "`email` and `work email`"),
        (b"email,function\na@example.com,admin", "no roles"),
        (b"email,role,name\na@example.com,admin,\"A\nb@example.com,admin,B", "line 2"),
        (b"email,role,notes\n\na@example.com,admin,\"A\nb@example.com,admin,B\nc@example.com,admin,C\"", "line 3"),
        (b"email,role,name\na@example.com,admin,Zo\xc3\xa9\nb@example.com,admin,L\xf6w", "line 3"),
        (b"email,role,name\na@example.com,admin,Bj\x94rn M\x81ller", "encoding"),
        (b"email,role,org\na@example.com,admin,one\nb@example.com,admin,two", "`org`"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old Excel"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text"),
    ];
    for (file, cause) in files {
        app.backend.import(ACME, file).problem_naming(422, "invalid", cause);
    }
    app.backend.import(&format!("{ACME}?default_role=boss"), CLEAN).problem_naming(
        422,
        "invalid",
        "`default_role`",
    );
    app.backend
        .import(ACME, format!("email,role\n{}", "a@example.com,admin\n".repeat(100_001)))
        .problem_naming(413, "too_large", "100,000");
    let mut bomb = zip::ZipWriter::new(Cursor::new(Vec::new()));
    bomb.start_file(
        "xl/sharedStrings.xml",
        zip::write::SimpleFileOptions::default().compression_level(Some(1)),
    )
    .unwrap();
    (0..201).for_each(|_| bomb.write_all(&vec![b' '; 1 << 20]).unwrap());
    app.backend.import(ACME, bomb.finish().unwrap().into_inner()).problem_naming(
        413,
        "too_large",
        "200 MiB",
    );
    assert_eq!(app.team(ACME), ["olga=owner"]);
}

#[test]
fn an_export_is_safe_in_a_spreadsheet_and_imports_again() {
    let [here, there] = [(); 2].map(|()| TestApp::new());
    here.acme();
    there.acme();
    for (at, name) in ["=1+1", "\"Q\", O'Neill; -x", "李雷"].into_iter().enumerate() {
        let user = here.backend.post("/v1/users", json!({"email": format!("-{at}@example.com"), "display_name": name, "external_id": format!("+{at}")})).created();
        here.backend.add(ACME, text(&user["id"]), "viewer").created();
    }
    let export =
        |app: &TestApp| text(&app.backend.get(format!("{ACME}/members.csv")).ok()).to_owned();
    assert!(export(&here).contains("'-0@example.com,'=1+1,viewer,'+0"), "{}", export(&here));
    assert_eq!(
        super::outcomes(there.backend.import(ACME, export(&here))),
        "unchanged added added added"
    );
    assert_eq!(export(&there), export(&here));
}
