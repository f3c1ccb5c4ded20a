//! A disk that really is full.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use orgward_platform::data_dir::DataDir;
use tempfile::TempDir;

use super::workload::Workload;
use crate::support::*;

/// A small file system in memory.
struct Disk(TempDir);

impl Disk {
    fn mount() -> Disk {
        let folder = TempDir::new_in("/tmp").unwrap();
        let mut mount = Command::new("mount");
        succeeds(mount.args(["-t", "tmpfs", "-o", "size=128m", "tmpfs"]).arg(folder.path()));
        Disk(folder)
    }

    /// Fills the disk, and returns the file that takes up the space.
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
#[ignore = "needs root, to mount a disk"]
fn a_full_disk_refuses_writes_but_not_checks_and_recovers_once_space_is_free() {
    let disk = Disk::mount();
    let postgres = is_on_postgres().then(|| PostgresServer::start(disk.0.path()));
    let (mut app, workload) = (TestApp::on_sqlite(), Workload::default());
    app.restart_empty(|storage| match &postgres {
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
