"""The files of one commit of a git repository."""

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from harness.definitions.programs.processes import run_to_end
from harness.errors import InputError, RunError

_TIME_LIMIT_S = 3600
_VARIABLES = {
    "GIT_ALLOW_PROTOCOL": "file:git:http:https:ssh",
    "GIT_TERMINAL_PROMPT": "0",
    **dict.fromkeys(("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")),
}


def checked_address(address: str) -> str:
    if re.match(r"https?://[^/]*@|\w+://[^/@]*:[^/@]*@", address):
        raise InputError(
            "the address holds a password or token, which results would record. Leave it to "
            "git's credential helper."
        )
    if not address or address.startswith("-") or "::" in address.partition("/")[0]:
        raise InputError(f"{address!r} is not the address or the path of a git repository.")
    return address


def checked_revision(revision: str) -> str:
    if not re.fullmatch(r"\w[\w./+@-]*", revision):
        raise InputError(f"{revision!r} is not the name of a commit, a tag or a branch.")
    return revision


def is_path(address: str) -> bool:
    """Neither SCHEME://... nor HOST:PATH. One letter before a colon is a drive."""
    return not re.match(r"[^/\\]{2,}:", address)


def is_commit(revision: str | None) -> bool:
    return re.fullmatch(r"[0-9a-f]{40}|[0-9a-f]{64}", revision or "") is not None


def check_out(address: str, revision: str | None, folder: Path) -> str:
    """Fill `folder`, and return the commit. Git checks each file against its hash."""
    if shutil.which("git") is None:
        raise InputError("git is not installed.")
    if not (is_path(address) or address.startswith("file://")):
        if os.environ.get("HARNESS_OFFLINE"):
            raise InputError("HARNESS_OFFLINE is set, which forbids downloads; unset it first.")
        if address.startswith("http"):
            from harness.datasets.transfer import mirrored

            address = mirrored(address)
    with TemporaryDirectory(prefix="harness-", ignore_cleanup_errors=True) as name:
        try:
            _git(name, "init", "--quiet", "--bare")
            commit = _fetch(name, address, revision)
            tree = f"--work-tree={folder.resolve()}"
            _git(name, "-c", "core.autocrlf=false", tree, "read-tree", "--reset", "-u", commit)
        except RunError as error:
            raise InputError(str(error)) from None
    return commit


def _fetch(repository: str, address: str, revision: str | None) -> str:
    try:
        _git(repository, "fetch", "--quiet", "--depth=1", "--", address, revision or "HEAD")
        fetched = "FETCH_HEAD"
    except RunError:
        # Not every server sends a single commit, and none knows a commit by a part of its hash.
        refs = "+refs/heads/*:refs/heads/*", "+HEAD:refs/default"
        wanted = refs[:1] if revision else refs[1:]
        _git(repository, "fetch", "--quiet", "--tags", "--", address, *wanted)
        fetched = revision or "refs/default"
    try:
        commit = _git(repository, "rev-parse", "--verify", f"{fetched}^{{commit}}").split()[-1]
    except RunError:
        commit = ""
    if not commit or (is_commit(revision) and commit != revision):
        raise InputError(f"it has no commit, tag or branch {revision!r}.")
    return commit


def _git(repository: str, *arguments: str) -> str:
    command = ["git", f"--git-dir={repository}", *arguments]
    return run_to_end(command, Path(repository), _TIME_LIMIT_S, _VARIABLES, "git")
