"""Records a release, so that the tests beside this script hold every later commit to it.

    PYTHONPATH=<a checkout of the release> python tests/released/record.py <its commit>

This writes two files to tests/samples/released/<its commit>/, which are never edited afterwards:
interface.json describes its interface, and stored.zip holds files and pickles that it wrote, with what it
read from them.
"""

import json
import pickle
import sys
import tempfile
import zipfile
from pathlib import Path

from public_interface import SECTIONS
from specimens import RELEASES, contents, read_files, specimens, write_files

import drt_engine

PROTOCOLS = (2, 4, 5)  # 4 is the default up to Python 3.13, and 5 from then on


def record(target):
    interface = {}
    for name, describe in SECTIONS.items():
        with tempfile.TemporaryDirectory() as folder:
            interface[name] = describe(Path(folder))
    members = {
        f"pickles/{protocol}/{name}": pickle.dumps(specimen, protocol)
        for protocol in PROTOCOLS
        for name, specimen in specimens().items()
    }
    members["pickles.json"] = json.dumps({name: contents(one) for name, one in specimens().items()})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        members |= {f"files/{path.name}": path.read_bytes() for path in folder.iterdir()}
        members["files.json"] = json.dumps({name: contents(one) for name, one in read_files(folder).items()})

    target.mkdir()
    (target / "interface.json").write_text(json.dumps(interface, indent=1) + "\n", encoding="utf-8")
    with zipfile.ZipFile(target / "stored.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted(members.items()):
            archive.writestr(name, content)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if (RELEASES / sys.argv[1]).exists():
        sys.exit(f"{sys.argv[1]} is recorded already")
    print(f"Recording {Path(drt_engine.__file__).parent}")
    record(RELEASES / sys.argv[1])
