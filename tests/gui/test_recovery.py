"""Real processes are killed, and the next window offers their work back."""

import errno
import os
import subprocess
import sys

import pytest

import arraysmith

PROJECT = """format = 1
[[design]]
name = "Row" # as delivered
kind = "wire"
frequency = "300 MHz"
element = { type = "dipole" }
layout = { type = "linear", count = 2 }
"""

# Makes an edit, waits for the autosave, goes on to the moment named, says so, and stays there.
VICTIM = """
import os, pathlib, sys, time
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
import arraysmith
from arraysmith_gui import solving
from arraysmith_gui.window import MainWindow

path, moment = pathlib.Path(sys.argv[1]), sys.argv[2]
def arrive(*_):
    print("there", flush=True)
    time.sleep(600)
def turn_until(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)

application = QApplication([])
window = MainWindow(QSettings(str(path.with_suffix(".ini")), QSettings.Format.IniFormat))
window.set_live(False)
window.files.adopt(arraysmith.load(path), path)
window.document.edit({"layout.count": 5, "deck": {"text": "CE\\nGW 9 5 0 3 0 0 3 0.4 0.001\\nGE\\nEN"}}, "")
window.workspace.go_to("deck.text")
window.workspace.tabs.editor.editor.setPlainText("GW half a card")
turn_until(lambda: window.recovery.settled)
if moment == "save":
    os.fsync = arrive
    window.files.save()
elif moment == "solve":
    solving.solve = arrive
    window.solver.solve()
    turn_until(lambda: False)
arrive()
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "row.toml").write_text(PROJECT)
    return tmp_path / "row.toml"


@pytest.mark.parametrize("moment", ["edit", "save", "solve"])
def test_work_comes_back_after_a_kill(user, path, moment):
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen(
        [sys.executable, "-c", VICTIM, path, moment], stdout=subprocess.PIPE, env=environment
    ) as victim:
        try:
            assert victim.stdout.readline().strip() == b"there"
            assert not user.window.recovery.offer(), "a window that is alive keeps its work to itself"
        finally:
            victim.kill()
    assert path.read_text() == PROJECT
    user.answers += ["later", "recover"]
    assert not user.window.recovery.offer()
    assert user.window.recovery.offer()
    assert user.design.layout.count == 5
    assert user.window.isWindowModified()
    (draft,) = user.window.document.drafts.values()
    assert draft.endswith("half a card")
    user.commands.save.trigger()
    assert arraysmith.load(path).designs == (user.design,)
    assert "# as delivered" in path.read_text()


def left_behind(user, path, state_folder):
    """As if this window had died with an edit."""
    user.open(path)
    user.type("layout.count", "3")
    user.wait_until(lambda: user.window.recovery.settled)
    (own,) = (state_folder / "recovery").glob("*.json")
    own.with_stem("dead").write_bytes(own.read_bytes())
    user.answers.append("discard")
    user.window.close()
    assert not own.exists()
    user.start()
    return own.with_stem("dead")


def test_recovered_work_does_not_overwrite_a_file_that_changed_since(user, path, state_folder):
    left_behind(user, path, state_folder)
    path.write_text(newer := PROJECT.replace("300", "400"))
    user.answers += ["recover", False, None]
    user.window.recovery.offer()
    user.commands.save.trigger()
    assert path.read_text() == newer


def test_discarded_work_is_not_offered_again(user, path, state_folder):
    left_behind(user, path, state_folder)
    user.answers.append("discard")
    assert not user.window.recovery.offer()
    assert not user.window.recovery.offer()


def test_a_damaged_record_is_kept_and_named(user, path, state_folder):
    record = left_behind(user, path, state_folder)
    record.write_bytes(record.read_bytes()[:50])
    assert not user.window.recovery.offer()
    assert "dead.unreadable" in user.errors[0]
    assert record.with_suffix(".unreadable").exists()


def test_saved_work_leaves_no_record(user, path, state_folder):
    user.open(path)
    for act, records in ((lambda: user.type("layout.count", "3"), 1), (user.commands.save.trigger, 0)):
        act()
        user.wait_until(lambda: user.window.recovery.settled)
        assert len(list(state_folder.glob("recovery/*.json"))) == records


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_disk_that_takes_nothing_gives_a_message_and_keeps_the_file(user, path, monkeypatch, code):
    def refuse(descriptor):
        raise OSError(code, os.strerror(code))

    user.open(path)
    monkeypatch.setattr(os, "fsync", refuse)
    user.type("layout.count", "3")
    user.wait_until(lambda: user.window.recovery.settled)
    assert "Autosave has failed" in user.window.status.message.text()
    user.commands.save.trigger()
    assert os.strerror(code) in user.errors[0]
    assert user.window.isWindowModified()
    assert path.read_text() == PROJECT
    assert not list(path.parent.glob(".*.tmp"))
