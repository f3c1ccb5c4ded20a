//! The member files that an import reads.

use std::io::{Cursor, Write};

use orgward_core::time::Timestamp;
use orgward_platform::fields::Email;
use orgward_platform::passwords::{FirebaseParameters, check_imported_hash};
use orgward_server::features::import::file::{self, ColumnMap, ReadOptions, Source};
use zip::write::SimpleFileOptions;

use crate::{Target, bytes_of};

const SCHEMAS: &str = "http://schemas.openxmlformats.org";

pub const TEXT: Target = Target {
    name: "import-text",
    seeds: || {
        let tabbed = "\u{feff}E-Mail\tFirst name\tLast name\r\nzoe@example.com\tZoë\tÅ\r\n";
        let mut seeds = bytes_of(&[
            "email,name,role\npat@example.com,\"Doe, Pat\",admin\nSam <sam@example.com>,,\n",
            "sep=;\r\nTeam list\r\n\r\nEmail;Org;Project;External ID\r\na@example.com;acme;web;7\r\n",
            tabbed,
        ]);
        seeds.push(tabbed.encode_utf16().flat_map(u16::to_le_bytes).collect());
        seeds.push(b"email,name\nrene@example.com,Ren\xe9 M\xfcller\n".to_vec());
        seeds
    },
    check,
};

/// The input is one sheet, since hardly any mutation of a whole workbook would still unpack.
pub const SHEET: Target = Target {
    name: "import-sheet",
    seeds: || {
        bytes_of(&[r#"<worksheet><dimension ref="A1:C2"/><sheetData>
            <row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="inlineStr"><is><t>external_id</t></is></c></row>
            <row r="2"><c r="A2" t="str"><f>A9</f><v>pat@example.com</v></c><c r="B2"><v>12</v></c></row>
            </sheetData><mergeCells><mergeCell ref="D1:E1"/></mergeCells></worksheet>"#])
    },
    check: |sheet| check(&workbook_of(sheet)),
};

fn workbook_of(sheet: &[u8]) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="rId1" Type="{SCHEMAS}/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let book = format!(
        r#"<workbook xmlns:r="{SCHEMAS}/officeDocument/2006/relationships"><sheets><sheet name="People" sheetId="1" r:id="rId1"/></sheets></workbook>"#
    );
    let parts = [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").into_bytes()),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml").into_bytes()),
        ("xl/workbook.xml", book.into_bytes()),
        ("xl/sharedStrings.xml", b"<sst><si><t>Email</t></si></sst>".to_vec()),
        ("xl/worksheets/sheet1.xml", sheet.to_vec()),
    ];
    archive_of(parts.iter().map(|(name, content)| (name.to_string(), &content[..])))
}

fn archive_of<'a>(parts: impl Iterator<Item = (String, &'a [u8])>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive
            .start_file(
                name,
                SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
            )
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Other products' exports. Form feeds separate the files of one export.
pub const EXPORT: Target = Target {
    name: "import-export",
    seeds: || {
        let bcrypt = "$2b$04$abcdefghijklmnopqrstuuSAsUoQwlCSdhaeCoLQiGa0NGLxZqQbS";
        let key = "AAAAAAAAAAAAAAAAAAAAAA==";
        let seeds = [
            "user_id,email,email_verified,name\n\"'github|1\",\"'a@example.com\",true,\"'A\"\x0c\
             {\"_id\":{\"$oid\":\"2\"},\"email\":\"a@example.com\",\"email_verified\":true,\"passwordHash\":\"BCRYPT\",\"connection\":\"db\"}",
            "id,primary_email_address,verified_email_addresses,totp_secret,password_digest,password_hasher\n\
             u1,a@example.com,a@example.com|b@example.com,JBSWY3DPEHPK3PXP,KEY$KEY$KEY$Bw==$8$14,scrypt_firebase\n\
             u2,b@example.com,,,pbkdf2_sha256$10$KEY$KEY,pbkdf2_sha256",
            "u1,a@example.com,true,KEY,KEY,A,,12,,,,,,,,,,,,,,,,1500000000000,,,false,{\"a\":1,\"b\":2},",
            r#"{"users":[{"localId":"u1","email":"a@example.com","emailVerified":true,"passwordHash":"KEY","salt":"KEY","providerUserInfo":[{"providerId":"google.com","rawId":"1"}]}]}"#,
            "id,aud,role,email,encrypted_password,email_confirmed_at,raw_user_meta_data,banned_until\n\
             u1,a,authenticated,a@example.com,BCRYPT,2024-03-01 09:00:00+00,\"{\"\"name\"\":\"\"A\"\"}\",2099-01-01 00:00:00+00\x0c\
             user_id,factor_type,status,secret\nu1,totp,verified,JBSWY3DPEHPK3PXP",
            r#"[{"model":"auth.group","pk":1,"fields":{}},{"model":"auth.user","pk":1,"fields":{"password":"bcrypt$BCRYPT","email":"a@example.com","is_active":true}}]"#,
            r#"{"realm":"r","identityProviders":[{"alias":"g","providerId":"google"}],"users":[{"id":"1","email":"a@example.com","enabled":true,
            "federatedIdentities":[{"identityProvider":"g","userId":"1"}],"credentials":[
            {"type":"password","secretData":"{\"value\":\"KEY\",\"salt\":\"KEY\"}","credentialData":"{\"hashIterations\":5,\"algorithm\":\"argon2\"}"},
            {"type":"otp","secretData":"{\"value\":\"0123456789\"}","credentialData":"{\"subType\":\"totp\",\"digits\":6,\"period\":30,\"algorithm\":\"HmacSHA1\"}"}]}]}"#,
            r#"{"user":[{"id":"1","name":"A","email":"a@example.com","emailVerified":false,"image":null}],
            "account":[{"userId":"1","providerId":"credential","accountId":"1","password":"BCRYPT"}],
            "organization":[{"id":"o","name":"O","slug":"o"}],"member":[{"organizationId":"o","userId":"1","role":"admin,owner"}]}"#,
            "userPrincipalName,mail,accountEnabled,displayName\na@example.com,NULL,True,=\"A\"\nb@example.com,,False,B",
        ];
        seeds.map(|seed| seed.replace("BCRYPT", bcrypt).replace("KEY", key).into_bytes()).into()
    },
    check: |bytes| match bytes.contains(&b'\x0c') {
        true => check(&archive_of(
            (0..).map(|at| at.to_string()).zip(bytes.split(|byte| *byte == b'\x0c')),
        )),
        false => check(bytes),
    },
};

fn check(bytes: &[u8]) -> bool {
    [false, true].map(|is_backend| check_as(bytes, is_backend))[1]
}

fn check_as(bytes: &[u8], is_backend: bool) -> bool {
    let options = ReadOptions {
        from: Source::Detected,
        map: ColumnMap::default(),
        firebase: FirebaseParameters::new("AAAAAAAAAAAAAAAAAAAAAA==", "Bw==", 8, 14).ok(),
        is_backend,
        has_space: !is_backend,
        now: Timestamp::from_seconds(1_900_000_000),
    };
    let read = file::read(bytes, &options);
    let Ok(roster) = read.inspect_err(|error| assert!(error.code.status() < 500)) else {
        return false;
    };
    for entry in &roster.entries {
        assert_eq!(Email::try_from(entry.email.to_string()).as_ref(), Ok(&entry.email));
        assert!(
            entry.at.line > 0
                && !entry.name.as_deref().unwrap_or_default().contains(char::is_control)
        );
        assert!(entry.password_hash.iter().all(|hash| check_imported_hash(hash.expose()).is_ok()));
        assert!(is_backend || entry.moved.is_none());
        for identity in entry.moved.iter().flat_map(|moved| &moved.identities) {
            assert!([file::GOOGLE, file::GITHUB].contains(&&*identity.provider));
            assert!(identity.subject.bytes().all(|byte| byte.is_ascii_digit()));
        }
    }
    assert!(roster.unreadable.iter().chain(&roster.skipped).all(|row| !row.reason.is_empty()));
    !roster.entries.is_empty()
}
