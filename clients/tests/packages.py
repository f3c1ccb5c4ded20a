"""Packages each client, and installs it beside a copy of its example.

Each installer returns the command that starts the example.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")


def run(*command, cwd=ROOT, **env):
    subprocess.run(command, cwd=cwd, env=os.environ | env, check=True)


def fastapi(folder):
    shutil.copy(ROOT / "examples/fastapi/app.py", folder)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, "clients/python")
    (wheel,) = folder.glob("*.whl")
    # A fresh environment shows whether the wheel declares all its dependencies.
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    python, pins = folder / "venv/bin/python", ROOT / "crates/orgward/tests/peers/requirements.txt"
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "install", "--quiet", "--constraint", pins, f"{wheel}[fastapi]", "uvicorn")
    run(
        sys.executable,
        "-m",
        "mypy",
        "--strict",
        "--python-executable",
        python,
        "app.py",
        cwd=folder,
    )
    return ["sh", "-c", 'exec "$0" -m uvicorn app:app --port "$PORT"', python]


def express(folder):
    for name in ("app.js", "package.json"):
        shutil.copy(ROOT / "examples/express" / name, folder)
    run("npm", "pack", "--pack-destination", folder, cwd=ROOT / "clients/typescript")
    (tarball,) = folder.glob("*.tgz")
    run("npm", "pkg", "set", f"dependencies.orgward=file:{tarball.name}", cwd=folder)
    run(
        "npm",
        "install",
        "--no-audit",
        "--no-fund",
        "@types/express@5",
        "@types/node@20",
        cwd=folder,
    )
    strict = [
        "--noEmit",
        "--allowJs",
        "--checkJs",
        "--strict",
        "--skipLibCheck",
        "--module",
        "nodenext",
    ]
    run(ROOT / "node_modules/.bin/tsc", *strict, "app.js", cwd=folder)
    return ["node", "app.js"]


def axum(folder):
    target = {"CARGO_TARGET_DIR": str(TARGET)}
    run(
        *["cargo", "package", "--locked", "--no-verify", "--allow-dirty", "-p", "orgward-client"],
        **target,
    )
    crate = max(TARGET.glob("package/orgward-client-*.crate"), key=os.path.getmtime)

    # The path is fixed, or every run would leave another build in the target folder.
    source = TARGET / "packaged-axum"
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(ROOT / "examples/axum", source, copy_function=shutil.copy)
    # Without -m, cargo would see the archive's fixed file times and think that nothing changed.
    run("tar", "-xmf", crate, cwd=source)
    manifest = (source / "Cargo.toml").read_text()
    manifest = manifest.replace("../../crates/orgward-client", crate.stem)
    # With the workspace's profile and lock file, cargo reuses the dependencies that are built.
    profile = re.findall(r"\[profile\.dev[^[]*", (ROOT / "Cargo.toml").read_text())
    (source / "Cargo.toml").write_text("\n".join([manifest, "[workspace]", *profile]))
    shutil.copy(ROOT / "Cargo.lock", source)
    run("cargo", "build", cwd=source, **target)
    return [shutil.copy(TARGET / "debug/orgward-axum-example", folder)]
