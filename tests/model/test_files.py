import os
import stat
import subprocess
import sys

import pytest

from gpu_aco.model.errors import InputError
from gpu_aco.model.files import ensure_writable, write_whole
from gpu_aco.model.text import printable


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match=r"plan\.json: No space left"):
        write_whole(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_new_file_gets_the_usual_permissions_and_an_old_one_keeps_its_own(tmp_path):
    usual, path = tmp_path / "usual", tmp_path / "file"
    usual.touch()
    write_whole(path, "é")
    assert path.read_bytes() == b"\xc3\xa9"
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o600)
    write_whole(path, b"bytes")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_link_stays_a_link(tmp_path):
    link = tmp_path / "link"
    link.symlink_to("target")
    write_whole(link, "text")
    assert link.is_symlink()
    assert (tmp_path / "target").read_text() == "text"


def test_a_pipe_is_written_in_place(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    ensure_writable(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_whole(pipe, "text")
        assert reader.read() == "text"


def test_standard_output_keeps_its_order_when_it_is_a_file(tmp_path):
    code = "from gpu_aco.model.files import *; print(1); write_whole('/dev/stdout', '2'); print(3)"
    with (tmp_path / "log").open("w") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "1\n23\n"


def test_trying_a_path_leaves_nothing_behind(tmp_path):
    ensure_writable(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("no/plan.json", "folder does not exist"),
        (".", "a folder"),
        ("new/", "a folder"),
        ("x" * 300, "too long"),
    ],
)
def test_a_path_that_cannot_be_written_is_refused_with_its_cause(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        ensure_writable(f"{tmp_path}/{name}")


def test_terminal_controls_are_spelled_out_and_letters_are_kept():
    assert printable("\x1b[2J\n\u202eé 济南") == "\\x1b[2J\\n\\u202eé 济南"
