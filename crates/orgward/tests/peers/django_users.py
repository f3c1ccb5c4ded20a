"""Reads a password as JSON, makes users in Django, and prints its dump and its table of them."""

import csv
import io
import json
import sys

import django
from django.conf import settings
from django.core.management import call_command
from django.db import connection

HASHERS = {
    "pbkdf2_sha256": "PBKDF2",
    "pbkdf2_sha1": "PBKDF2SHA1",
    "argon2": "Argon2",
    "bcrypt_sha256": "BCryptSHA256",
    "bcrypt": "BCrypt",
    "scrypt": "Scrypt",
}

settings.configure(
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    PASSWORD_HASHERS=[f"django.contrib.auth.hashers.{x}PasswordHasher" for x in HASHERS.values()],
)
django.setup()


def main():
    # The models can be imported only once Django is set up.
    from django.contrib.auth.hashers import make_password
    from django.contrib.auth.models import User

    call_command("migrate", verbosity=0)
    password = json.load(sys.stdin.buffer)
    for name in HASHERS:
        hashed = make_password(password, hasher=name)
        User.objects.create(username=name, email=f"{name}@example.com", password=hashed)
    User.objects.create_user("zoe@example.com", first_name="Zoé", last_name="Löw")
    User.objects.create_user("gone", "gone@example.com", is_active=False)

    dump, table = io.StringIO(), io.StringIO()
    call_command("dumpdata", stdout=dump)
    with connection.cursor() as cursor:
        rows = cursor.execute("SELECT * FROM auth_user").fetchall()
        csv.writer(table).writerows([[column[0] for column in cursor.description], *rows])
    print(json.dumps({"hashers": list(HASHERS), "files": [dump.getvalue(), table.getvalue()]}))


main()
