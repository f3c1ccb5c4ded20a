//! Whom a grant is for.

use std::fmt;

use orgward_core::ids::{UserId, parse_uuid};
use orgward_core::resources::{ANYONE, MEMBERS, SubjectType};
use orgward_platform::db::Reader;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;
use uuid::Uuid;

use crate::access::ResolvedSpace;
use crate::access::facts::{Credential, Facts, UserFacts};
use crate::features::groups;

#[derive(Clone)]
pub(super) struct Subject {
    pub kind: SubjectType,
    pub id: Uuid,
    /// The role of `members:<role>`, and otherwise empty.
    pub min_role: String,
}

pub(super) enum Lookup {
    Found(Subject),
    /// An address that no member of the tenant has. Whether it has an account is not looked at.
    Outsider(Email),
}

impl Subject {
    pub fn new(kind: SubjectType, id: Uuid) -> Subject {
        Subject { kind, id, min_role: String::new() }
    }

    pub fn user(id: UserId) -> Subject {
        Subject::new(SubjectType::User, id.0)
    }

    pub async fn look_up(
        conn: &Reader,
        facts: Facts<'_>,
        space: &ResolvedSpace,
        text: &str,
    ) -> Result<Lookup> {
        let invalid = |problem| Error::invalid("subject", problem);
        let (kind, name) =
            text.split_once(':').map_or((text, None), |(kind, name)| (kind, Some(name)));
        Ok(Lookup::Found(match (kind, name) {
            ("anyone", None) => Subject::new(SubjectType::Anyone, ANYONE),
            ("members", None) => Subject::new(SubjectType::Members, MEMBERS),
            ("members", Some(name)) => {
                let (model, level) = (facts.model(), space.level);
                let choices = model.roles(level).map(|role| role.name.as_str());
                let unknown =
                    || Error::unknown("subject", message!("kind-role", level), name, choices);
                let min_role = model.role_named(level, name).ok_or_else(unknown)?.name.clone();
                Subject { min_role, ..Subject::new(SubjectType::Members, MEMBERS) }
            }
            ("user", Some(name)) => match member_named(conn, facts, space, name).await? {
                Some(user) => Subject::user(user),
                None => {
                    let email = Email::try_from(name.to_owned());
                    return email
                        .map(Lookup::Outsider)
                        .map_err(|_| invalid(message!("not-in-tenant")));
                }
            },
            ("group", Some(name)) => {
                let group = groups::named(conn, space.tenant(), "subject", name).await?;
                let group = group.ok_or_else(|| invalid(message!("subject-group-unknown")))?;
                Subject::new(SubjectType::Group, group.id)
            }
            ("key", Some(name)) => {
                let key = key_of(conn, facts, space, name).await?;
                Subject::new(
                    SubjectType::Key,
                    key.ok_or_else(|| invalid(message!("subject-key-unknown")))?,
                )
            }
            _ => return Err(invalid(message!("subject-malformed"))),
        }))
    }
}

/// The form that is safe for the audit log: it holds no address.
impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            SubjectType::User => write!(f, "user:{}", self.id),
            SubjectType::Group => write!(f, "group:{}", self.id),
            SubjectType::Key => write!(f, "key:{}", self.id),
            SubjectType::Invitation => write!(f, "invitation:{}", self.id),
            SubjectType::Members if self.min_role.is_empty() => f.write_str("members"),
            SubjectType::Members => write!(f, "members:{}", self.min_role),
            SubjectType::Anyone => f.write_str("anyone"),
        }
    }
}

pub(super) async fn member_named(
    conn: &Reader,
    facts: Facts<'_>,
    space: &ResolvedSpace,
    name: &str,
) -> Result<Option<UserId>> {
    let Some(id) = UserFacts::id_named(conn, name).await? else { return Ok(None) };
    let user = facts.only_in(space.id).user(id).await?;
    Ok(user.and_then(|user| user.role_in(space.tenant()).map(|_| id)))
}

async fn key_of(
    conn: &Reader,
    facts: Facts<'_>,
    space: &ResolvedSpace,
    name: &str,
) -> Result<Option<Uuid>> {
    let Some(id) = parse_uuid(name) else { return Ok(None) };
    let key = Credential::load(conn, facts.model(), id).await?;
    let is_usable = matches!(key, Some(Credential::Space(key)) if !key.revoked && [space.id, space.tenant()].contains(&key.space));
    Ok(is_usable.then_some(id))
}
