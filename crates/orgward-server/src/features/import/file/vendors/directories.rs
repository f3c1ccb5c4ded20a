//! The member lists of directories and team tools. Their titles for whether someone is active are
//! mostly among the usual ones.

use super::{Kind, Layout, USERS, Vendor};
use crate::features::import::file::columns::Column;

pub const ENTRA: Vendor = Vendor {
    id: "entra",
    name: "Microsoft Entra ID",
    kind: Kind::Directory,
    layouts: &[Layout {
        recognizes: |sample| sample.has(&["userprincipalname"]) && sample.titles.len() > 1,
        columns: &[
            (Column::Login, &["userprincipalname"]),
            (Column::Disabled, &["blockcredential"]),
            (Column::DeletedAt, &["deleteddatetime", "softdeletiontimestamp"]),
        ],
        ..USERS
    }],
};

pub const GOOGLE: Vendor = Vendor {
    id: "google",
    name: "Google Workspace",
    kind: Kind::Directory,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has_any(&["emailaddressrequired", "groupemailrequired"])
                || sample.has(&["primaryemail", "orgunitpath"])
        },
        columns: &[
            (Column::Status, &["statusreadonly"]),
            (Column::Disabled, &["archived"]),
            (Column::FullName, &["namefullname"]),
            (Column::FirstName, &["namegivenname"]),
            (Column::LastName, &["namefamilyname"]),
        ],
        ..USERS
    }],
};

pub const OKTA: Vendor = Vendor {
    id: "okta",
    name: "Okta",
    kind: Kind::Directory,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has_any(&["oktauserstatus", "oktausername", "profilelogin", "userlogin"])
                || sample.has(&["login"])
                    && sample.has_any(&["secondemail", "costcenter", "statuschanged"])
                || sample.has(&["user", "login", "status"])
                || sample.has(&["login", "firstname", "lastname", "status"])
                    && !sample.has(&["organization"])
        },
        columns: &[
            (Column::Email, &["profileemail"]),
            (Column::Login, &["login", "profilelogin", "userlogin", "oktausername"]),
            (Column::FullName, &["userfullname", "userdisplayname"]),
            (Column::FirstName, &["profilefirstname", "userfirstname"]),
            (Column::LastName, &["profilelastname", "userlastname"]),
            (Column::Name, &["user"]),
            (Column::Status, &["oktauserstatus"]),
            (Column::Company, &["organization"]),
        ],
        ..USERS
    }],
};

pub const SLACK: Vendor = Vendor {
    id: "slack",
    name: "Slack",
    kind: Kind::Directory,
    layouts: &[
        Layout {
            recognizes: |sample| {
                sample.has(&["billingactive"])
                    || sample.has(&["userid", "fullname", "displayname", "status"])
            },
            // A display name in Slack is a nickname.
            columns: &[(Column::Name, &["displayname"])],
            ..USERS
        },
        Layout {
            recognizes: |sample| sample.has(&["isbot", "realname"]),
            columns: &[
                (Column::FullName, &["realname"]),
                (Column::Name, &["displayname", "name"]),
                (Column::Disabled, &["deleted"]),
                (Column::Bot, &["isbot"]),
            ],
            ..USERS
        },
        Layout {
            recognizes: |sample| sample.has(&["accounttype", "accountcreatedutc"]),
            columns: &[(Column::DeletedAt, &["deactivateddateutc"])],
            ..USERS
        },
    ],
};

pub const GITHUB: Vendor = Vendor {
    id: "github",
    name: "GitHub",
    kind: Kind::Directory,
    layouts: &[Layout {
        recognizes: |sample| sample.has_any(&["githubcomlogin", "samlnameid", "tfaenabled"]),
        columns: &[
            (Column::Email, &["githubcomverifieddomainemails"]),
            (Column::Login, &["samlnameid", "githubcomsamlname", "login"]),
            (Column::Name, &["githubcomname"]),
        ],
        prepare: |row, _| {
            // Of several addresses, the one that the person signs in with is theirs.
            let emails = row.get(Column::Email).unwrap_or_default();
            let is_listed = |login: &&str| {
                emails.split([',', ' ']).any(|email| email.eq_ignore_ascii_case(login))
            };
            if let Some(login) = row.get(Column::Login).filter(is_listed).map(str::to_owned) {
                row.set(Column::Email, login);
            }
            Ok(())
        },
        ..USERS
    }],
};

pub const ATLASSIAN: Vendor = Vendor {
    id: "atlassian",
    name: "Atlassian",
    kind: Kind::Directory,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has(&["userid", "username", "email", "userstatus"])
                || sample.has(&["atlassianid"])
        },
        columns: &[(Column::Name, &["username"])],
        ..USERS
    }],
};
