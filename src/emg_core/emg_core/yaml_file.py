"""Reads users' YAML files."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from emg_core.errors import MyographError
from emg_core.text_encoding import detect_encoding

CONFIG_FORMAT_VERSION = 1


class _TextLoader(yaml.BaseLoader):
    """Leaves every value as text, so that `001` and `no` are not changed before their type is known."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"{key.value!r} is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    """Read a YAML file and return its top-level mapping, with every value as text."""
    try:
        data = path.read_bytes()
        content = yaml.load(data.decode(detect_encoding(data)), Loader=_TextLoader)
    except OSError as error:
        raise MyographError(f"cannot read {path}: {error.strerror}; check the path") from None
    except UnicodeDecodeError:
        raise MyographError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise MyographError(f"{path}{line}: {error.problem}; mend the YAML there") from None
    except RecursionError:
        raise MyographError(f"{path} is nested too deeply; check its brackets and its indentation") from None
    except yaml.YAMLError:
        raise MyographError(f"{path} is not YAML text; check the path") from None
    if content and not isinstance(content, dict):
        raise MyographError(f"{path} must hold lines of 'name: value'")
    return content or {}


def read_config(path: Path) -> dict[str, Any]:
    """Read one of Myograph's own YAML files, and check and remove its `format_version`, which is 1 if absent."""
    content = read_yaml(path)
    version = content.pop("format_version", "1")
    if version != str(CONFIG_FORMAT_VERSION):
        raise MyographError(
            f"{path} has format_version {version!r:.20}, but this Myograph reads version "
            f"{CONFIG_FORMAT_VERSION}; upgrade Myograph"
        )
    return content
