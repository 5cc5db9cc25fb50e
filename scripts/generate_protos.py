"""Generate scuc/v1 from protos/. With --check, only report whether it is current."""

import argparse
import filecmp
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = Path("scuc", "v1")


def generate(folder: Path) -> None:
    plugins = Path(sysconfig.get_path("scripts"))
    protos = sorted((ROOT / "protos" / PACKAGE).glob("*.proto"))
    services = [proto for proto in protos if "\nservice " in proto.read_text()]
    for files, builtin, plugin in (
        (protos, "python", "mypy"),
        (services, "grpc_python", "mypy_grpc"),
    ):
        command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'protos'}"]
        command += [
            f"--plugin={plugins / f'protoc-gen-{plugin}'}",
            f"--{plugin}_out=quiet:{folder}",
        ]
        subprocess.run([*command, f"--{builtin}_out={folder}", *files], check=True)
    (folder / PACKAGE / "__init__.py").write_text('"""Generated from protos/. Do not edit."""\n')


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    with tempfile.TemporaryDirectory() as scratch:
        generate(Path(scratch))
        fresh, committed = Path(scratch) / PACKAGE, ROOT / PACKAGE
        if not check:
            shutil.rmtree(committed, ignore_errors=True)
            shutil.copytree(fresh, committed)
            return 0
        difference = filecmp.dircmp(fresh, committed)
        stale = difference.left_only + difference.right_only + difference.diff_files
    if stale:
        print(f"Out of date in {PACKAGE}: {', '.join(stale)}. Run `make protos`.", file=sys.stderr)
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main())
