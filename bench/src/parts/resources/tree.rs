//! Moving and deleting a large folder against an empty one, and checks while its rows are purged.
//!
//! Each write is timed together with a check that must see it, so that the cost of reloading what
//! it invalidated is included.

use std::time::{Duration, Instant};

use anyhow::ensure;
use rusqlite::{Connection, OpenFlags};
use serde_json::json;

use super::shape::{ARCHIVES, Shape, User, archive_name, path_of, read_check};
use super::{MODEL, checks};
use crate::load::{Figures, Pace, in_turns, one_at_a_time};
use crate::orgward::Installation;
use crate::report::Target::{AtLeast, AtMost};
use crate::report::Unit::PerSecond;
use crate::report::{Comparison, P99, RATE, Row, TIME, grouped};
use crate::server::{Request, Server};

const PEER: &str = "Empty folder";

pub fn run(installation: &Installation, shape: Shape, pace: Pace) -> anyhow::Result<Vec<Row>> {
    let server = installation.serve(&MODEL)?;
    let mut large = Vec::from_iter((0..ARCHIVES).map(|at| Folder::archive(&server, shape, at)));
    let empty = (0..ARCHIVES).map(|at| Folder::create_empty(&server, at));
    let mut empty = empty.collect::<anyhow::Result<Vec<_>>>()?;
    let folder = format!("a folder of {}", grouped(shape.per_archive() as f64));

    large[0].create_destinations()?;
    empty[0].create_destinations()?;
    let [empties, larges] = in_turns(
        pace,
        [&mut |seconds| empty[0].move_to_and_fro(seconds), &mut |seconds| {
            large[0].move_to_and_fro(seconds)
        }],
    )?;
    let moving = Comparison::new(&format!("Moving {folder}"), &larges, PEER, &empties).row(TIME);

    // A purge can't be paused, so the turns without one all come first.
    checks::verify(&server, shape)?;
    let load = checks::load(&server, shape)?;
    let [calm] = in_turns(pace, [&mut |seconds| load.measure(seconds)])?;

    let (mut empties, mut larges) = (Vec::new(), Vec::new());
    for (empty, large) in empty.iter().zip(&large) {
        empties.push(empty.delete()?);
        larges.push(large.delete()?);
    }
    let deleting =
        Comparison::new(&format!("Deleting {folder}"), &larges, PEER, &empties).row(TIME);

    let (before, started) = (count(installation, "resources")?, Instant::now());
    let [purging] = in_turns(pace, [&mut |seconds| load.measure(seconds)])?;
    let elapsed = started.elapsed().as_secs_f64();
    let purged = before - count(installation, "resources")?;
    let went_on = purged > 0 && count(installation, "resource_purges")? > 0;
    ensure!(went_on, "the purge didn't last through the checks: use fewer seconds or rounds");
    checks::verify(&server, shape)?;

    let what = "Check during the purge";
    let in_purge = Comparison::new(what, &purging, "No purge", &calm);
    Ok(vec![
        moving.target(AtMost(2.0)),
        deleting.target(AtMost(2.0)),
        in_purge.row(RATE).target(AtLeast(0.5)),
        in_purge.row(P99),
        Row::new(what, "resources purged", PerSecond, purged as f64 / elapsed),
    ])
}

/// The API shows nothing of a purge, so this reads the database.
fn count(installation: &Installation, table: &str) -> anyhow::Result<i64> {
    let file = installation.sqlite_file();
    let database = Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    Ok(database.query_row(&format!("SELECT COUNT(*) FROM {table}"), [], |row| row.get(0))?)
}

/// A folder that the archivist reads.
struct Folder<'a> {
    server: &'a Server,
    name: String,
    /// What the checks are on: a document deep in the folder, or else the folder itself.
    probe: String,
    /// Whether it is in the destination that is shared with the first guest.
    is_shared: bool,
}

impl<'a> Folder<'a> {
    fn archive(server: &'a Server, shape: Shape, at: usize) -> Folder<'a> {
        Folder { server, name: archive_name(at), probe: shape.document_in(at), is_shared: false }
    }

    fn create_empty(server: &'a Server, at: usize) -> anyhow::Result<Folder<'a>> {
        let name = format!("folder:empty-{at}");
        put(server, &name, None)?;
        share(server, &name, User::Archivist)?;
        Ok(Folder { server, probe: name.clone(), name, is_shared: false })
    }

    fn destination(&self, is_shared: bool) -> String {
        format!("{}-{}", self.name, if is_shared { "shared" } else { "private" })
    }

    fn create_destinations(&self) -> anyhow::Result<()> {
        put(self.server, &self.destination(false), None)?;
        put(self.server, &self.destination(true), None)?;
        share(self.server, &self.destination(true), User::Guest(0))
    }

    fn move_to_and_fro(&mut self, seconds: u32) -> anyhow::Result<Figures> {
        one_at_a_time(self.server, Duration::from_secs(seconds.into()) / 10, || {
            self.is_shared = !self.is_shared;
            put(self.server, &self.name, Some(&self.destination(self.is_shared)))?;
            self.expect(User::Guest(0), self.is_shared)
        })
    }

    fn delete(&self) -> anyhow::Result<Figures> {
        self.expect(User::Archivist, true)?;
        one_at_a_time(self.server, Duration::ZERO, || {
            self.server.send(&Request::new("DELETE", path_of(&self.name)))?;
            self.expect(User::Archivist, false)
        })
    }

    fn expect(&self, user: User, allowed: bool) -> anyhow::Result<()> {
        let check = read_check(&user.name(), &self.probe);
        let answer = self.server.post("/v1/check", &check)?;
        ensure!(answer["allowed"] == allowed, "{check} is answered with {answer}");
        Ok(())
    }
}

fn put(server: &Server, resource: &str, parent: Option<&str>) -> anyhow::Result<()> {
    server.send(&Request::new("PUT", path_of(resource)).json(&json!({"parent": parent}))).map(drop)
}

fn share(server: &Server, resource: &str, user: User) -> anyhow::Result<()> {
    let grant = json!({"subject": format!("user:{}", user.name()), "role": "viewer"});
    server.post(&format!("{}/grants", path_of(resource)), &grant).map(drop)
}
