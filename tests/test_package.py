import subprocess
import sys
from collections import Counter
from pathlib import Path

import harness


def test_every_public_name_resolves_and_is_documented():
    assert all(getattr(harness, name).__doc__ for name in harness.__all__)


def test_import_and_help_load_no_heavy_library():
    script = (
        "import sys, harness.cli.main as cli\n"
        "try: cli.main(['--help'])\n"
        "except SystemExit: print({'numba', 'matplotlib', 'csep', 'scipy'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "Commands:" in printed
    assert printed.endswith("set()\n")


def test_no_folder_holds_more_than_twenty_modules():
    modules = Path(harness.__file__).parent.rglob("[!_]*.py")
    sizes = Counter(path.parent for path in modules if "commands" not in path.parts)
    assert max(sizes.values()) <= 20, sizes.most_common(1)
