use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use orgward_core::chain::FaultKind::*;
use orgward_core::chain::{
    Actor, Details, Digest, Entry, Fault, Head, HeadType, Link, Person, PublicKey, PublicKeys,
    Resource, Verifier,
};
use orgward_core::ids::ChainId;
use orgward_core::time::Timestamp;
use serde_json::json;
use uuid::Uuid;

const CHAIN: ChainId = ChainId(Uuid::from_u128(1));
const PAT: Uuid = Uuid::from_u128(2);

type Log = Vec<(Entry, Digest)>;

fn details() -> Details {
    Details {
        salt: "00ff".into(),
        email: Some("pat@example.com".into()),
        name: Some("Pât".into()),
        ..Details::default()
    }
}

fn entry(seq: i64, prev: Digest, event: &str) -> Entry {
    Entry {
        v: 1,
        chain: CHAIN,
        seq,
        id: Uuid::from_u128(3),
        prev,
        created_at: Timestamp::from_micros(1_000_001),
        action: event.into(),
        event: event.into(),
        space_id: None,
        actor: Actor { kind: "operator".into(), id: None, via: None, platform_admin: false },
        resource: Resource { kind: "user".into(), id: PAT.to_string() },
        changes: json!({"before": null, "after": {"role": "admin"}}),
        salt: "11ee".into(),
        success: true,
        error_message: None,
        people: vec![Person { id: PAT, digest: details().digest(), details: Some(details()) }],
    }
}

fn log(events: &[&str]) -> Log {
    let mut log = Log::new();
    for (event, seq) in events.iter().zip(1..) {
        let entry = entry(seq, log.last().map_or(Digest::ZERO, |last| last.1), event);
        log.push((entry.clone(), entry.hash()));
    }
    log
}

fn head(log: &Log) -> Head {
    let (seq, hash) = (log.len() as i64, log.last().unwrap().1);
    Head {
        kind: HeadType::Head,
        v: 1,
        chain: CHAIN,
        seq,
        hash,
        signed_at: Timestamp::from_micros(0),
        key_id: Uuid::nil(),
    }
}

/// Signs the log, lets `tamper` alter the log and its head, and verifies the result.
fn verify(mut log: Log, tamper: impl FnOnce(&mut Log, &mut Head)) -> Result<(), Fault> {
    let (key, mut head) = (Ed25519KeyPair::generate().unwrap(), head(&log));
    let signature = key.sign(&head.message());
    tamper(&mut log, &mut head);
    let mut verifier = Verifier::default();
    log.iter().try_for_each(|(entry, hash)| verifier.push(Link::of(entry, *hash)))?;
    let keys = PublicKeys { keys: vec![PublicKey::new(Uuid::nil(), key.public_key().as_ref())] };
    verifier.finish(Some(head.signed(signature.as_ref())), &keys).map(drop)
}

/// Stored logs depend on these bytes. They are written out here, and not taken from the code.
#[test]
fn the_hashed_and_signed_bytes_never_change() {
    let person = r#"{"email":"pat@example.com","ip_address":null,"name":"Pât","salt":"00ff","user_agent":null}"#;
    assert_eq!(details().digest(), Digest::of(person));
    let id = |last: u8| format!("00000000-0000-0000-0000-00000000000{last}");
    let hashed = format!(
        r#"{{"action":"a.b","actor":{{"id":null,"platform_admin":false,"type":"operator","via":null}},
        "chain":"{}","changes":{{"after":{{"role":"admin"}},"before":null}},
        "created_at":"1970-01-01T00:00:01.000001Z","error_message":null,"event":"a.b","id":"{}",
        "people":[{{"digest":"{}","id":"{PAT}"}}],"prev":"{}","resource":{{"id":"{PAT}","type":"user"}},
        "salt":"11ee","seq":1,"space_id":null,"success":true,"v":1}}"#,
        id(1),
        id(3),
        hex::encode(Digest::of(person).0),
        "0".repeat(64),
    );
    let log = log(&["a.b"]);
    assert_eq!(log[0].1, Digest::of(hashed.split_whitespace().collect::<String>()));
    let signed = format!(
        r#"{{"chain":"{}","hash":"{}","key_id":"{}","seq":1,"signed_at":"1970-01-01T00:00:00.000000Z","type":"orgward.audit.head","v":1}}"#,
        id(1),
        hex::encode(log[0].1.0),
        id(0),
    );
    assert_eq!(String::from_utf8(head(&log).message()).unwrap(), signed);
}

#[test]
fn each_kind_of_tampering_is_found_at_its_position() {
    let after = |tamper: fn(&mut Log, &mut Head)| verify(log(&["a", "b", "c"]), tamper);
    assert_eq!(after(|_, _| {}), Ok(()));
    assert_eq!(after(|log, _| log[1].0.changes = json!(null)), Err(Fault(Altered, 2)));
    assert_eq!(
        after(|log, _| log[1].0.people[0].details = Some(Details::default())),
        Err(Fault(Altered, 2))
    );
    assert_eq!(after(|log, _| _ = log.remove(1)), Err(Fault(Missing, 2)));
    assert_eq!(after(|log, _| log.swap(0, 1)), Err(Fault(Missing, 1)));
    assert_eq!(after(|log, _| _ = log.pop()), Err(Fault(Cut, 3)));
    assert_eq!(after(|all, _| all[1] = log(&["a", "x"]).remove(1)), Err(Fault(Replaced, 2)));
    assert_eq!(after(|all, _| *all = log(&["a", "x", "c"])), Err(Fault(Replaced, 3)));
    let rehash = |all: &mut Log, signed: &mut Head| {
        *all = log(&["a", "x", "c"]);
        *signed = head(all);
    };
    assert_eq!(after(rehash), Err(Fault(BadSignature, 3)));
}

#[test]
fn blank_details_need_an_erasure_after_them() {
    let blank = |log: &mut Log, _: &mut Head| log[1].0.people[0].details = None;
    assert_eq!(verify(log(&["a", "b", "person.erased"]), blank), Ok(()));
    assert_eq!(verify(log(&["person.erased", "b", "c"]), blank), Err(Fault(Blanked, 2)));
}
