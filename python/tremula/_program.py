"""Calls the program."""

import json
import os
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomli_w

from ._result import Result, load

Scenario = str | os.PathLike[str] | Mapping[str, Any]


class TremulaError(RuntimeError):
    """The program failed. The text is its own message."""


class InputError(TremulaError, ValueError):
    """It refused the scenario or a file, and touched no output."""


class Stopped(TremulaError):
    """It stopped with a checkpoint, from which `resume=True` goes on."""


def program() -> str:
    """The one that the environment variable TREMULA names, or else the package's own."""
    return os.environ.get("TREMULA") or str(Path(__file__).with_name("bin") / "tremula")


def _plain(value: Any, is_file: bool = False) -> Any:
    """With NumPy's values as Python's, and files counted from the working directory."""
    if isinstance(value, Mapping):
        return {key: _plain(v, key == "file") for key, v in value.items() if v is not None}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(v, is_file) for v in value]
    if is_file and isinstance(value, str | os.PathLike):
        return os.path.abspath(value)
    return getattr(value, "datetime", value)  # of ObsPy's UTCDateTime


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return str(tomli_w.dumps({"v": value})).removeprefix("v = ").strip()


@contextmanager
def _arguments(scenario: Scenario, keys: Mapping[str, Any] | None) -> Iterator[list[str]]:
    sets = [
        f"--set={key}={_inline(_plain(value, key.endswith('.file')))}"
        for key, value in (keys or {}).items()
    ]
    if not isinstance(scenario, Mapping):
        yield [os.fspath(scenario), *sets]
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "scenario.toml"
        file.write_text(tomli_w.dumps(_plain(scenario)), encoding="utf-8")
        yield [str(file), *sets]


def _call(arguments: list[str], shows_progress: bool) -> str:
    lines = []
    with (
        tempfile.TemporaryFile("w+", errors="replace") as errors,
        subprocess.Popen(
            [program(), *arguments],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            errors="replace",
            start_new_session=True,
        ) as process,
    ):
        try:
            for line in process.stdout or ():
                lines.append(line)
                if shows_progress:
                    print(line, end="", flush=True)
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)  # it then writes a checkpoint
            process.communicate()
            raise
        status = process.wait()
        errors.seek(0)
        message = errors.read().strip().removeprefix("tremula: ")
    if status != 0:
        kind = {2: InputError, 75: Stopped}.get(status, TremulaError)
        raise kind(message or f"the program ended with status {status}")
    if message:
        warnings.warn(message.removeprefix("warning: "), stacklevel=3)
    return "".join(lines)


def run(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    keys: Mapping[str, Any] | None = None,
    ranks: int = 1,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = True,
) -> Result:
    """Runs a scenario file, or a dict with its keys. `keys` overrides as `--set` does."""
    name = "scenario" if isinstance(scenario, Mapping) else Path(scenario).stem
    folder = Path(out if out is not None else f"{name}.out")
    flags = [f"--out={folder}", f"--ranks={ranks}"]
    flags += ["--overwrite"] * overwrite + ["--resume"] * resume
    with _arguments(scenario, keys) as arguments:
        _call(["run", *arguments, *flags], progress)
    return load(folder)


def check(
    scenario: Scenario, *, keys: Mapping[str, Any] | None = None, ranks: int = 1
) -> dict[str, Any]:
    """What a run would choose and cost, as `tremula check --json` prints it."""
    with _arguments(scenario, keys) as arguments:
        return dict(json.loads(_call(["check", *arguments, f"--ranks={ranks}", "--json"], False)))
