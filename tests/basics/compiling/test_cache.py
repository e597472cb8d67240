"""The cache of compiled code, on a small package of its own."""

import errno
import importlib
import os
import sys

import pytest
from filelock import FileLock
from numba.core import config
from numba.core.caching import IndexDataCacheFile

HEAD = "from turnback.basics.compiled import compiled\n"
FILES = {
    "__init__": "",
    "constants": "import numpy as np\nSTEP = 1\nOTHER = 20\nTABLE = np.array([300, 0])\nUNUSED = 0\n",
    "shapes": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    left: int\n    right: int\n",
    "inner": HEAD + "from toy import constants\nfrom toy.constants import STEP, TABLE\n"
    "@compiled\ndef inner(pair):\n    return pair.left + STEP + constants.OTHER + TABLE[0] + 4000\n",
    "outer": HEAD + "from toy.inner import inner\n@compiled\ndef outer(pair):\n    return inner(pair)\n",
}
LINKED = FILES | {
    "shapes": "from turnback.basics.compiled import by_reference\n"
    + FILES["shapes"].replace("class", "@by_reference\nclass"),
    "inner": FILES["inner"].replace("import compiled", "import compiled_apart as compiled"),
}
ANSWER = 54_321


class Toy:
    def __init__(self, folder, files):
        self.files = files
        self.source, self.cache = folder / "toy", folder / "cache"
        self.source.mkdir()
        for name, text in files.items():
            (self.source / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        assert old in self.files[name]
        (self.source / f"{name}.py").write_text(self.files[name].replace(old, new))

    def run(self):
        """Import it afresh, and return its answer and whether the code for that came from the disk."""
        importlib.import_module("turnback.basics.compiling.stamps")._source_digest.cache_clear()
        try:
            outer = importlib.import_module("toy.outer").outer
            answer = outer(importlib.import_module("toy.shapes").Pair(left=50_000, right=0))
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
                del sys.modules[name]
        return answer, bool(outer.stats.cache_hits)


@pytest.fixture(params=[FILES, LINKED], ids=["plain", "apart and by reference"])
def toy(request, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(config, "reload_config", lambda: None)
    monkeypatch.syspath_prepend(tmp_path)
    return Toy(tmp_path, request.param)


def fail(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("inner", "4000", "5000", (55_321, False)),
        ("constants", "STEP = 1", "STEP = 2", (54_322, False)),
        ("constants", "OTHER = 20", "OTHER = 30", (54_331, False)),
        ("constants", "300", "400", (54_421, False)),
        ("shapes", "left: int\n    right: int", "right: int\n    left: int", (ANSWER, False)),
        ("constants", "UNUSED = 0", "UNUSED = 1", (ANSWER, True)),
    ],
)
def test_code_is_compiled_again_just_when_something_in_it_has_changed(toy, file, old, new, expected):
    assert toy.run() == (ANSWER, False)
    toy.edit(file, old, new)
    assert toy.run() == expected


def test_code_that_checks_no_bounds_is_not_used_once_they_are_to_be_checked(toy, monkeypatch):
    toy.run()
    monkeypatch.setattr(config, "BOUNDSCHECK", 1)
    assert toy.run() == (ANSWER, False)


def with_a_flipped_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize("damaged", [lambda _: b"", lambda content: content[:-9], with_a_flipped_bit])
def test_a_damaged_cache_is_passed_over_and_made_again(toy, kind, damaged):
    toy.run()
    for path in toy.cache.rglob(f"*.{kind}"):
        path.write_bytes(damaged(path.read_bytes()))
    assert [toy.run(), toy.run()] == [(ANSWER, False), (ANSWER, True)]


def test_a_caller_on_disk_still_runs_when_its_callee_is_no_longer_there(toy):
    toy.run()
    for path in toy.cache.rglob("inner.*"):
        path.unlink()
    assert toy.run() == (ANSWER, True)


def test_a_lock_that_is_never_given_up_only_delays_the_run(toy, monkeypatch):
    toy.run()
    toy.edit("inner", "4000", "5000")
    monkeypatch.setattr("turnback.basics.compiling.cache._LONGEST_WAIT_S", 0.1)
    (index,) = toy.cache.rglob("outer.*.nbi")
    with FileLock(index.with_suffix(".lock")):
        assert toy.run() == (55_321, False)


def test_a_full_disk_is_passed_over_and_leaves_no_old_code_in_use(toy, monkeypatch):
    toy.run()
    toy.edit("inner", "4000", "5000")
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", fail)
    assert [toy.run(), toy.run()] == [(55_321, False)] * 2


def test_with_no_folder_that_can_be_written_nothing_is_kept(toy, monkeypatch):
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: fail())
    assert [toy.run(), toy.run()] == [(ANSWER, False)] * 2
