## Importing a file

import-not-raw-body = Send the file itself as the body, as `curl --data-binary @FILE` does.
import-too-large = The file is larger than 20 MiB. Split it.
import-too-many-rows = The file has more than 100,000 rows. Split it.
import-empty = The file is empty.
import-unknown-format = The file is neither text nor an XLSX workbook, or it is damaged. Save it as CSV or XLSX.
import-old-excel = This is an old Excel file, or one with a password. Save it as XLSX or CSV, with no password.
import-mixed-encodings = The file mixes encodings: line { $line } is not UTF-8. Save it as CSV UTF-8.
import-unknown-encoding = The file's encoding can't be told for sure. Save it as CSV UTF-8.
import-line-too-long = Line { $line } is longer than 64 KiB.
import-open-quote = A quotation mark on line { $line } is not closed in its row. Close it or remove it.
import-workbook-damaged = The file can't be read as an XLSX workbook ({ $cause }). Save it as XLSX or CSV.
import-workbook-too-large = The workbook is larger than 200 MiB unpacked, or has over 50 MiB of text. Split it.
import-too-many-sheets = The workbook has more than 30 sheets. Keep only the sheet that lists the people.
import-several-sheets = The sheets `{ $other }` and `{ $name }` both list people. Keep one, or join them.
import-merged-cells = A cell on line { $line } is merged with those below. Unmerge them, and fill in each.
import-no-header = The file has no header row with a column for addresses. Put a row like `email,name,role` above the people.
import-row-above-header = Line { $first } has an address, and stands above the header on line { $line }. Keep one header, at the top.
import-duplicate-columns = On line { $line }, the columns `{ $other }` and `{ $title }` mean the same. Remove or rename one.
import-no-roles = The file gives no roles. Add a column `role`, or give a default role.
import-no-spaces = The file has no column `org` or `project`. Add one, or import the file into one space. To import only accounts, give no roles.
import-other-spaces = The file's column `{ $column }` names other spaces than this one. Remove the column, or the rows that don't belong here.
import-hashes-need-backend = Only the app's backend can import password hashes. Remove that column.
import-row-too-wide = The row has more cells than the header. Put quotation marks around a cell with a comma in it.
import-row-no-address = The row has no address.
import-row-no-id = This is empty, though the row gives the space's name.
import-several-addresses = The cell holds several addresses. Give each a row.
import-cell-mangled = This was mangled by a spreadsheet or a wrong encoding. Format the column as text, and fill it in again.
import-project-elsewhere = This project is not in that organization. No two projects can share an external id.
import-level-missing = This names a kind of space that the model lacks.
import-project-no-members = A project has no members of its own in this model. Give the person a role in the organization.
import-space-no-owner = `{ $id }` doesn't exist, and creating it needs a row that gives someone the role `{ $top }` there.
import-owner-failed = The owner on line { $line } can't be added. { $detail }
import-external-id-differs = This differs from the external id that this address's account has.
import-address-unverified = Someone has signed up with this address, and hasn't verified it.

## Options

import-from-unknown = This is not a known source. Use one of `{ $known }`.
import-map-malformed = Give up to { $most } pairs like `Work mail=email`, each for another column. The fields are `{ $known }`.
import-map-no-column = The file has no column like `{ $title }`.
import-firebase-parameters = Firebase's hashes need the project's signer key, salt separator, rounds and memory cost. Its console shows them under Authentication, Users, Password hash parameters.

## Archives and JSON

import-in-file = `{ $file }`: { $problem }
import-archive-damaged = The file can't be unpacked. It is damaged, or has a password.
import-archive-too-large = The file unpacks to more than { $mib } MiB or { $files } files. Split it.
import-too-many-workbooks = An archive can have up to { $most } workbooks. Save the others as CSV.
import-json-damaged = The file is not valid JSON at line { $line }, column { $column }. Export it again.
import-json-not-record = The record at line { $line } is not a JSON object, or is longer than 64 KiB.
import-json-too-many-keys = The records have more than { $most } different keys. Export fewer fields.
import-json-no-addresses = The JSON has no list of records with a key for addresses. If the key has an unusual name, map it to `email`.
import-several-realms = The file has a list of Keycloak's realms. Export one realm, with `--realm`.
import-several-vendors = The files come from both { $one } and { $other }. Import each export by itself.
import-no-users = The file has no users. If an export has several files, import them together. Keycloak's console leaves users out, and `kc.sh export` includes them.

## Rows of other products' exports

import-row-shifted = The row's cells are not in their columns, perhaps because of a comma in a picture's URL. Export the users as JSON.
import-cell-not-flag = This is neither true nor false.
import-cell-not-time = This is not a time like `2030-01-31 12:00:00+00`. A spreadsheet may have changed it.
import-cell-not-json = This is not the JSON that the export should have here.
import-cell-nested = This is an object or a list, where text belongs.
import-totp-unreadable = This is not a secret of 10 to 128 bytes in base32.
import-subject-unreadable = The user's id at this provider is not a whole number. A spreadsheet may have rounded it.
import-hasher-unknown = Orgward can't check a hash of the kind `{ $hasher }`. Remove the hash, and let this user reset their password.
import-several-passwords = The user has two different passwords.
import-too-many-identities = The user has more than { $most } identities, or one with too long an id.
import-user-unknown = This is about a user who is not in the export, or whose own row is left out.
import-org-unknown = The organization is not in the export. Import the table `organization` with the others.
import-twin-in-doubt = Line { $line } has the same address under another id. They are joined only if both are verified, only one has a password, and their roles agree.
import-unverified-meets-account = This address has an account here, and the export says that its user never verified it. If they are the same person, give the account this row's external id.
import-disabled-meets-account = The export says that this user is disabled, but their account here is active. Suspend it, or remove the row.
import-skipped-disabled = The file marks this person as disabled.
import-skipped-deleted = The file marks this person as deleted.
import-skipped-bot = This is a program's account.

## Warnings about a row that is imported

import-identity-left-out = Their sign-in with `{ $provider }` was left out. Only those with Google and GitHub can be moved.
import-second-factor-left-out = They have a second factor that can't be moved, and must set one up again.
import-passkey-left-out = Their passkey or security key can't be moved.
import-several-totp = They have several authenticator apps, and only the first was imported.
import-ban-has-no-end = Their ban has an end, but the account stays suspended until you reactivate it.
import-credentials-not-added = The account existed already, so it didn't get the row's TOTP secret or social identities.
import-password-not-added = The account existed already, and didn't get the row's password.
import-other-id = The same person also had the id `{ $id }`, which is not kept.

## Notes about a file

import-note-vendor = The file was read as an export of { $vendor }.
import-note-resembles = The file looks like an export of { $vendor }, but was read as a plain list of members. To bring the accounts' ids, verified marks and passwords, import it with `--from { $id }`.
import-note-credentials-withheld = Passwords and other credentials were left out. Only the app's backend can import them.
import-note-no-hashes = The export has no password hashes. If they are in another file, import both files together.
import-note-accounts-alone = The file names no spaces, so the accounts join none.
import-note-columns = These columns were left out: `{ $titles }`.
import-note-null = Cells that say `{ $word }` were read as empty.
import-note-status = The status `{ $word }` is not known, and was taken as active.
import-note-numbered = The records share lines, so each is reported by its place in the list.
import-note-above-header = Line { $line } stands above the header, and was left out.
import-note-sheet = Only the sheet `{ $name }` was read.
import-note-encoding = The file is not in Unicode, and was read as { $encoding }. If a name looks wrong, save it as CSV UTF-8.
