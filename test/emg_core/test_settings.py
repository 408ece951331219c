import codecs
from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import MyographError
from emg_core.settings import Settings, parse_settings, setting
from emg_core.yaml_file import read_config


@dataclass(frozen=True)
class Example(Settings):
    window_s: float = setting(0.25, "", 0, 10)
    votes: int = setting(1, "", 1, 9)
    loop: bool = setting(False, "")
    path: str = setting("", "")
    names: tuple[str, ...] = setting((), "", choices=("left", "right"))


def test_the_declared_type_decides_how_a_value_reads():
    parsed = parse_settings(
        Example, {"window_s": 1, "votes": "3", "loop": "True", "path": "001", "names": "[left, right]"}, ""
    )
    assert parsed == Example(1.0, 3, True, "001", ("left", "right"))
    assert isinstance(parsed.window_s, float)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"windows": 1}, "unknown setting 'windows'; did you mean 'window_s'?"),
        ({"zzz": 1}, "choose from: window_s, votes"),
        ({"window_s": "nan"}, "window_s must be a number"),
        ({"window_s": True}, "window_s must be a number"),
        ({"window_s": 11}, "window_s must be from 0 to 10, not 11"),
        ({"votes": 1.5}, "votes must be a whole number"),
        ({"loop": "maybe"}, "loop must be true or false"),
        ({"names": ["lefft"]}, "did you mean 'left'?"),
    ],
)
def test_a_wrong_value_names_its_file_and_setting(values, message):
    with pytest.raises(MyographError, match=r"^my\.yaml: ") as caught:
        parse_settings(Example, values, "my.yaml")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "encode", [str.encode, lambda text: codecs.BOM_UTF8 + text.encode(), lambda text: text.encode("utf-16")]
)
def test_yaml_values_stay_text_in_any_unicode(encode, tmp_path):
    (tmp_path / "c.yaml").write_bytes(encode("format_version: 1\r\npath: 001\r\nname: no\r\nunit: µV\r\n"))
    assert read_config(tmp_path / "c.yaml") == {"path": "001", "name": "no", "unit": "µV"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2: 'a' is given twice"),
        ("a:\n\tb: 1", "line 2"),
        ("- a", "name: value"),
        pytest.param("a: " + "[" * 600, "nested too deeply", id="deep"),
        ("format_version: 2", "upgrade"),
    ],
)
def test_a_wrong_config_is_refused(text, message, tmp_path):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(MyographError, match=message):
        read_config(tmp_path / "c.yaml")


@given(
    st.lists(
        st.sampled_from(
            ["window_s", "names", "votes", ": ", "\n", " ", "[", "]", "{", "}", "1", "-", "&a", "*a", "?", ",", "\0"]
        )
    )
)
def test_any_config_gives_settings_or_our_error(tmp_path, pieces):
    (tmp_path / "c.yaml").write_text("".join(pieces))
    try:
        parsed = parse_settings(Example, read_config(tmp_path / "c.yaml"), "c.yaml")
    except MyographError as error:
        parsed = error
    assert isinstance(parsed, Example) or "c.yaml" in str(parsed)
