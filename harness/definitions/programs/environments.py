"""A working copy of a model's files, with an environment of its own to run in."""

import os
import re
import shutil
import sys
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from harness.definitions.programs.processes import run_to_end
from harness.definitions.programs.sources import cache_place, fingerprint
from harness.errors import InputError, RunError
from harness.files import read_text
from harness.progress import announce

Build = Literal["venv", "conda", "docker"]

_BUILD_LIMIT_S = 2 * 3600
_PROJECT_FILES = ("pyproject.toml", "setup.cfg", "setup.py")
_TOOLS = {"conda": ("mamba", "conda", "micromamba"), "docker": ("docker",)}
_OF_OUR_PYTHON = ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "__PYVENV_LAUNCHER__")


@dataclass(frozen=True)
class Environment:
    place: Path
    build: Build | None
    sha256: str
    """Of the files that it was made from."""
    failure: str | None = None
    """Why it could not be built. That fails its model when it is run, and no other."""

    @classmethod
    def of(cls, source: Path, files: list[Path], build: Build | None, role: str) -> "Environment":
        """Built once for each content of the files."""
        from filelock import FileLock

        try:
            sha256, python = fingerprint(source, files), (sys.base_prefix, sys.version)
            made = cls(cache_place("environments", sha256, build, *python), build, sha256)
            made.place.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(made.lock):
                if not made._is_ready():
                    announce(f"Building the environment of the {role}")
                    made._copy(source, files)
                    made._install()
                    (made.place / "ready").touch()
        except OSError as error:
            raise InputError(f"{role}: its files cannot be put in the cache ({error}).") from None
        except RunError as error:
            return replace(made, failure=f"its environment was not built: {error}")
        return made

    @property
    def folder(self) -> Path:
        return self.place / "model"

    @property
    def lock(self) -> Path:
        return self.place.with_suffix(".lock")

    @property
    def python(self) -> str:
        if self.build == "venv":
            return str(self._scripts / "python")
        return "python" if self.build else sys.executable

    def run(self, arguments: Sequence[str], time_limit_s: float) -> None:
        """In the working copy. A container runs its own command, on `input` and `forecasts`."""
        if self.failure:
            raise RunError(self.failure)
        if self.build == "docker":
            self._run_container(time_limit_s)
        else:
            run_to_end(self._within(arguments), self.folder, time_limit_s, self._variables)

    @property
    def _prefix(self) -> Path:
        return self.place / "environment"

    @property
    def _scripts(self) -> Path:
        return self._prefix / ("Scripts" if os.name == "nt" else "bin")

    @property
    def _image(self) -> str:
        return f"quake-harness-{self.place.name}"

    @property
    def _tool(self) -> str:
        names = _TOOLS[str(self.build)]
        if tool := next(filter(None, map(shutil.which, names)), None):
            return tool
        raise RunError(f"{' or '.join(names)} is not installed. Install it, or build with venv.")

    @property
    def _variables(self) -> Mapping[str, str | None]:
        variables: dict[str, str | None] = dict.fromkeys(_OF_OUR_PYTHON if self.build else ())
        if self.build == "venv":
            path = os.pathsep.join([str(self._scripts), os.environ.get("PATH", os.defpath)])
            variables |= {"VIRTUAL_ENV": str(self._prefix), "PATH": path}
        if os.environ.get("HARNESS_OFFLINE"):
            variables |= {"PIP_NO_INDEX": "1", "CONDA_OFFLINE": "true", "MAMBA_OFFLINE": "true"}
        return variables

    def _within(self, arguments: Sequence[str]) -> list[str]:
        if self.build == "conda":
            return [self._tool, "run", "--prefix", str(self._prefix), *arguments]
        # Windows looks for a program on our PATH, and not on the one that it is given.
        own = self.build and Path(arguments[0]).name == arguments[0]
        found = shutil.which(arguments[0], path=self._scripts) if own else None
        return [found or arguments[0], *arguments[1:]]

    def _is_ready(self) -> bool:
        if not (self.place / "ready").exists():
            return False
        if self.build == "docker":
            try:
                self._step(self._tool, "image", "inspect", self._image)
            except RunError:
                return False
        return True

    def _copy(self, source: Path, files: list[Path]) -> None:
        shutil.rmtree(self.place, ignore_errors=True)
        self.folder.mkdir(parents=True)
        for name in files:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            if (source / name).is_symlink() and not _stays_inside(source, name):
                (self.folder / name).symlink_to((source / name).resolve())
            else:
                shutil.copy2(source / name, self.folder / name, follow_symlinks=False)

    def _install(self) -> None:
        if self.build == "venv":
            self._install_in_venv()
        elif self.build == "conda":
            self._install_in_conda()
        elif self.build == "docker":
            if os.environ.get("HARNESS_OFFLINE"):
                raise RunError("HARNESS_OFFLINE is set, and building an image downloads.")
            ids = zip(("USER_UID", "USER_GID"), _user(), strict=False)
            options = [f"--build-arg={name}={number}" for name, number in ids]
            self._step(self._tool, "build", "--tag", self._image, *options, ".")

    def _install_in_venv(self) -> None:
        # Our own pip can fill another environment, which is quicker than giving that one a pip.
        ours, wanted = find_spec("pip") is not None, self._requirements()
        bare = ["--without-pip"] * (ours or not wanted)
        self._step(sys.executable, "-m", "venv", *bare, str(self._prefix))
        if wanted:
            pip = [sys.executable, "-m", "pip", "--python", self.python]
            self._step(*(pip if ours else [self.python, "-m", "pip"]), "install", *wanted)

    def _install_in_conda(self) -> None:
        place = "--yes", "--quiet", "--prefix", str(self._prefix)
        if (self.folder / "environment.yml").is_file():
            self._step(self._tool, "env", "create", *place, "--file", "environment.yml")
            if self._requirements():
                self._step(self._tool, "install", *place, "pip")
        else:
            self._step(self._tool, "create", *place, f"python{self._python_versions()}", "pip")
        if wanted := self._requirements():
            self._step(*self._within(["python", "-m", "pip", "install", *wanted]))

    def _requirements(self) -> list[str]:
        """Editable, since floatCSEP's models find their `input` folder from their own files."""
        is_project = any((self.folder / name).is_file() for name in ("pyproject.toml", "setup.py"))
        if is_project:
            return ["--editable", "."]
        return ["--requirement", "requirements.txt"] * (self.folder / "requirements.txt").is_file()

    def _python_versions(self) -> str:
        pattern = r"(?:requires-python|python_requires)\s*=\s*['\"]?([<>=~!][<>=~!\d.*, ]+)"
        for name in (name for name in _PROJECT_FILES if (self.folder / name).is_file()):
            if match := re.search(pattern, read_text(self.folder / name)):
                return match[1].replace(" ", "")
        return "={}.{}".format(*sys.version_info)

    def _step(self, *arguments: str) -> None:
        called = "pip" if "pip" in arguments[1:-1] else Path(arguments[0]).stem
        run_to_end(arguments, self.folder, _BUILD_LIMIT_S, self._variables, called)

    def _run_container(self, time_limit_s: float) -> None:
        name = f"{self._image}-{uuid.uuid4().hex[:8]}"
        options = [f"--volume={self.folder / part}:/app/{part}" for part in ("input", "forecasts")]
        options += ["--user={}:{}".format(*_user())] if _user() else []
        try:
            command = [self._tool, "run", "--rm", f"--name={name}", *options, self._image]
            run_to_end(command, self.folder, time_limit_s)
        except BaseException:
            with suppress(RunError):  # a container outlives the command that started it
                self._step(self._tool, "rm", "--force", name)
            raise


def _stays_inside(folder: Path, link: Path) -> bool:
    return (folder / link).resolve().is_relative_to(folder.resolve())


def _user() -> tuple[int, ...]:
    return (os.getuid(), os.getgid()) if hasattr(os, "getuid") else ()
