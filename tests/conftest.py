import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from swepwe.cli.main import swepwe

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real():
    """The path of a real file, such as real("q/asymmetric_swe.sph")."""
    folder = os.environ.get("SWEPWE_REFERENCE_DATA")
    if not folder:
        pytest.skip("set SWEPWE_REFERENCE_DATA to the folder of real files")

    def find(name):
        path = Path(folder).absolute() / name
        assert path.exists(), f"{path} is missing"
        return path

    return find


class Cli:
    """The real commands, run in this process and in an empty folder."""

    def __call__(self, *words, status=0, stdin=None):
        result = CliRunner().invoke(swepwe, [str(word) for word in words], input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    def pipe(self, *commands):
        """Each command is a string of words or a list of them. The result holds the messages of all."""
        data, messages = None, b""
        for command in commands:
            result = self(*(command.split() if isinstance(command, str) else command), stdin=data)
            data, messages = result.stdout_bytes, messages + result.stderr_bytes
        result.stderr_bytes = messages
        return result

    def fails(self, *words, stdin=None):
        """The one line of a refusal."""
        lines = self(*words, "-q", status=1, stdin=stdin).stderr.splitlines()
        assert len(lines) == 1, lines
        return lines[0]

    def json(self, *words):
        return json.loads(self(*words, "--json").stdout)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "configs", "data":
        (tmp_path / name).symlink_to(ROOT / name)
    return Cli()


@pytest.fixture
def shell(cli):
    """A line for bash, with this environment's swepwe on the path."""

    def run(line, **options):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=240,
            **options,
        )

    return run
