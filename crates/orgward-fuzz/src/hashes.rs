//! The password hashes that an import accepts.

use orgward_platform::passwords::check_imported_hash;

use crate::Target;

pub const HASH: Target = Target {
    name: "import-hash",
    seeds: || {
        let [key32, key64] = ["A".repeat(43), "A".repeat(86)];
        let bcrypt = "$2b$04$abcdefghijklmnopqrstuuSAsUoQwlCSdhaeCoLQiGa0NGLxZqQbS";
        let seeds = [
            bcrypt.to_owned(),
            format!("bcrypt_sha256${bcrypt}"),
            format!("argon2$argon2id$v=19$m=102400,t=2,p=8$c2FsdHNhbHQ${key32}"),
            format!("pbkdf2_sha256$1000000$salt${key32}="),
            format!("$pbkdf2-sha512$i=210000$c2FsdA${key64}"),
            format!("scrypt$16384$salt$8$5${key64}=="),
            format!("$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk={key64}$c2FsdA${key64}"),
            format!("{}:{}", "0".repeat(32), "f".repeat(128)),
        ];
        seeds.map(String::into_bytes).into()
    },
    check: |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let is_accepted = check_imported_hash(&text).is_ok();
        assert!(!is_accepted || text.len() <= 1024 && is_affordable(&text), "{text}");
        is_accepted
    },
};

/// The documented limits, read from the text without the parser.
fn is_affordable(text: &str) -> bool {
    let number = |text: &str| text.parse::<u128>().unwrap();
    let named = |name: &str| {
        number(text.split(['$', ',']).find_map(|part| part.strip_prefix(name)).unwrap())
    };
    let fits_scrypt = |n: u128, r, p| 128 * n * r <= 128 << 20 && 128 * n * r * p <= 512 << 20;
    match text.trim_start_matches('$').split('$').collect::<Vec<_>>()[..] {
        ["scrypt", n, _, r, p, _] => fits_scrypt(number(n), number(r), number(p)),
        ["fbscrypt", ..] => fits_scrypt(1 << named("n="), named("r="), named("p=")),
        ["pbkdf2_sha1" | "pbkdf2_sha256", iterations, ..] => number(iterations) <= 6_000_000,
        [name, ..] if name.starts_with("pbkdf2-") => named("i=") <= 6_000_000,
        ["bcrypt" | "bcrypt_sha256", "", _, cost, _] | ["2a" | "2b" | "2x" | "2y", cost, _] => {
            number(cost) <= 14
        }
        [name, ..] if name.starts_with("argon2") => {
            let at_most = |name, most| {
                text.split(['$', ','])
                    .filter_map(|part| part.strip_prefix(name))
                    .next_back()
                    .is_none_or(|n| number(n) <= most)
            };
            at_most("m=", 128 << 10) && at_most("t=", 10)
        }
        _ => text.len() == 161,
    }
}
