//! A tenant's resources and grants, and the right answer to each question about them.
//!
//! The tenant is made of drives. A drive is a chain of 9 folders, with 91 documents in the deepest.
//! Half of the drives sit straight in the organization, and the others in five archives. Every
//! resource has one grant.

use anyhow::ensure;
use serde_json::{Value, json};

use crate::load::in_parallel;
use crate::sample::{BATCH, STRIDE, batch_request};
use crate::seed;
use crate::server::Server;

pub const ORG: &str = "acme";
pub const ARCHIVES: usize = 5;
const PER_DRIVE: usize = 100;
const FOLDERS: usize = 9;
/// The only restricted resource, a document of the first drive. Without one, lists take a shortcut.
const RESTRICTED: usize = 98;
/// Enough to fill a page of a resource's holders.
const FEWEST_STAFF: usize = 100;

/// Resources are numbered from 0, drive by drive. The archives have names instead.
#[derive(Clone, Copy)]
pub struct Shape {
    pub size: usize,
}

#[derive(Clone, Copy)]
pub enum User {
    /// Has a grant on the top folder of this drive, and nothing else.
    Guest(usize),
    /// Reads everything by their role, and has the remaining grants of this drive.
    Staff(usize),
    /// A guest with a grant on each archive.
    Archivist,
    /// A guest with a grant on every tenth resource, all of them documents.
    Collector,
}

/// May this user read this resource?
pub struct Question {
    shape: Shape,
    user: User,
    number: usize,
}

impl User {
    pub fn name(self) -> String {
        match self {
            User::Guest(drive) => format!("guest-{drive}"),
            User::Staff(drive) => format!("staff-{drive}"),
            User::Archivist => "archivist".to_owned(),
            User::Collector => "collector".to_owned(),
        }
    }
}

impl Shape {
    fn drives(self) -> usize {
        self.size / PER_DRIVE
    }

    fn archive_of(self, drive: usize) -> Option<usize> {
        drive.checked_sub(self.drives() / 2).map(|nth| nth % ARCHIVES)
    }

    pub fn per_archive(self) -> usize {
        self.size / 2 / ARCHIVES
    }

    pub fn document_in(self, archive: usize) -> String {
        name_of((self.drives() / 2 + archive) * PER_DRIVE + FOLDERS)
    }

    pub fn members(self) -> impl Iterator<Item = (String, &'static str)> {
        let pairs = (0..self.drives().max(FEWEST_STAFF))
            .flat_map(|at| [(User::Guest(at), "guest"), (User::Staff(at), "member")]);
        let others = [(User::Archivist, "guest"), (User::Collector, "guest")];
        pairs.chain(others).map(|(user, role)| (user.name(), role))
    }

    /// Parents come before their children.
    pub fn resources(self) -> impl Iterator<Item = seed::Resource> {
        let archives = (0..ARCHIVES).map(|archive| seed::Resource {
            name: archive_name(archive),
            parent: None,
            height: FOLDERS as i64 + 1,
            restricted: false,
            viewer: User::Archivist.name(),
        });
        archives.chain((0..self.size).map(move |number| self.resource(number)))
    }

    fn resource(self, number: usize) -> seed::Resource {
        let (drive, slot) = (number / PER_DRIVE, number % PER_DRIVE);
        let parent = match slot {
            0 => self.archive_of(drive).map(archive_name),
            _ => Some(name_of(drive * PER_DRIVE + slot.min(FOLDERS) - 1)),
        };
        let viewer = match slot {
            0 => User::Guest(drive),
            _ if is_collected(number) => User::Collector,
            _ => User::Staff(drive),
        };
        seed::Resource {
            name: name_of(number),
            parent,
            height: FOLDERS.saturating_sub(slot) as i64,
            restricted: number == RESTRICTED,
            viewer: viewer.name(),
        }
    }

    pub fn reads(self, user: User, number: usize) -> bool {
        let drive = number / PER_DRIVE;
        match user {
            User::Guest(own) => own == drive && number != RESTRICTED,
            User::Staff(own) => own == drive || number != RESTRICTED,
            User::Archivist => self.archive_of(drive).is_some(),
            User::Collector => is_collected(number),
        }
    }

    /// How many documents a user reads.
    pub fn documents_of(self, user: User) -> usize {
        (0..self.size).filter(|&number| is_document(number) && self.reads(user, number)).count()
    }

    /// Asks about the guest of the resource's drive, or one time in seven about the next guest.
    pub fn question_on(self, number: usize) -> Question {
        let drive = number / PER_DRIVE + usize::from(number.is_multiple_of(7));
        Question { shape: self, user: User::Guest(drive % self.drives()), number }
    }

    /// Questions on documents at depth 10, scattered over the drives that are in no archive.
    pub fn deep_question(self, at: usize) -> Question {
        let drive = at * STRIDE % (self.drives() / 2);
        self.question_on(drive * PER_DRIVE + FOLDERS + at % (RESTRICTED - FOLDERS))
    }
}

impl Question {
    pub fn json(&self) -> Value {
        read_check(&self.user.name(), &name_of(self.number))
    }

    /// The same check without its resource.
    pub fn plain_json(&self) -> Value {
        json!({"user": self.user.name(), "permission": "docs:read", "org": ORG})
    }

    /// A yes must come from the drive's top folder, and a no from a resource that was found.
    fn verify(&self, answer: &Value) -> anyhow::Result<()> {
        let top = name_of(self.number / PER_DRIVE * PER_DRIVE);
        let is_right = match self.shape.reads(self.user, self.number) {
            true => answer["allowed"] == true && answer["granted_on"] == top,
            false => answer["allowed"] == false && answer["reason"] == "missing_permission",
        };
        ensure!(is_right, "{} is answered with {answer}", self.json());
        Ok(())
    }

    pub fn ask(&self, server: &Server) -> anyhow::Result<()> {
        self.verify(&server.post("/v1/check", &self.json())?)
    }
}

/// Asks about every resource of the drives, in batches.
pub fn verify_all(server: &Server, shape: Shape) -> anyhow::Result<()> {
    in_parallel(shape.size / BATCH, |at| {
        let questions =
            Vec::from_iter((at * BATCH..(at + 1) * BATCH).map(|n| shape.question_on(n)));
        let answer = server.send(&batch_request(questions.iter().map(Question::json)))?;
        let mut questions = questions.iter().enumerate();
        questions.try_for_each(|(at, question)| question.verify(&answer["results"][at]))
    })
}

pub fn read_check(user: &str, resource: &str) -> Value {
    json!({"user": user, "permission": "docs:read", "org": ORG, "resource": resource})
}

/// The route of a resource like `doc:7`.
pub fn path_of(resource: &str) -> String {
    format!("/v1/orgs/{ORG}/resources/{}", resource.replacen(':', "/", 1))
}

pub fn archive_name(archive: usize) -> String {
    format!("folder:archive-{archive}")
}

fn name_of(number: usize) -> String {
    format!("{}:{number}", if is_document(number) { "doc" } else { "folder" })
}

fn is_document(number: usize) -> bool {
    number % PER_DRIVE >= FOLDERS
}

fn is_collected(number: usize) -> bool {
    number % 10 == 9
}
