import pytest

from emg_core.errors import MyographError
from emg_core.plugins import Registry
from support.plugins import install_plugin


def test_another_package_adds_names_but_replaces_none(tmp_path, monkeypatch):
    points = "[myograph.tools]\nsaw = more_tools:SAW\nhammer = more_tools:SAW\nbroken = more_tools:missing\n"
    install_plugin(tmp_path, "more_tools", "SAW = 2", points)
    monkeypatch.syspath_prepend(tmp_path)
    tools = Registry("tool", "myograph.tools", {"hammer": 1})
    assert (list(tools), tools["hammer"], tools["saw"]) == (["hammer", "broken", "saw"], 1, 2)
    with pytest.raises(MyographError, match="'broken' cannot be loaded from more_tools:missing"):
        tools["broken"]
    with pytest.raises(MyographError, match="unknown tool 'sow'; did you mean 'saw'"):
        tools["sow"]
