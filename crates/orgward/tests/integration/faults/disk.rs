//! A disk that really is full.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use orgward::platform::data_dir::DataDir;
use tempfile::TempDir;

use super::workload::Workload;
use crate::support::*;

/// A small file system in memory.
struct Disk(TempDir);

impl Disk {
    fn or_skip() -> Option<Disk> {
        let folder = TempDir::new_in("/tmp").unwrap();
        let mounted = Command::new("mount")
            .args(["-t", "tmpfs", "-o", "size=128m", "tmpfs"])
            .arg(folder.path())
            .output();
        if !mounted.is_ok_and(|output| output.status.success()) {
            skip("mounting a small disk needs Linux and root");
            return None;
        }
        Some(Disk(folder))
    }

    /// Returns the file that takes up all the room.
    fn fill(&self) -> PathBuf {
        let ballast = self.0.path().join("ballast");
        let error = std::io::copy(&mut std::io::repeat(1), &mut File::create(&ballast).unwrap())
            .unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::StorageFull);
        ballast
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        _ = Command::new("umount").arg("--lazy").arg(self.0.path()).status();
    }
}

#[test]
fn writes_are_refused_while_checks_go_on_and_all_recovers_with_room() {
    let Some(disk) = Disk::or_skip() else { return };
    let postgres = is_on_postgres().then(|| PostgresServer::or_skip(disk.0.path()).unwrap());
    let (mut app, workload) = (TestApp::new(), Workload::default());
    app.begin_again(|storage| match &postgres {
        Some(postgres) => storage.database_url = Some(postgres.url.clone().into()),
        None => storage.data_dir = DataDir(disk.0.path().to_owned()),
    });
    app.acme();
    workload.during(&app.backend, || {
        for _ in 0..3 {
            Workload::wait_for(&workload.acknowledged, 30);
            let ballast = disk.fill();
            Workload::wait_for(&workload.failed, 30);
            assert!(app.backend.allows("olga", "data:write", WEB));
            fs::remove_file(ballast).unwrap();
        }
        Workload::wait_for(&workload.acknowledged, 30);
    });
    workload.assert_kept(&app);
}
