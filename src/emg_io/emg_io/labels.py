"""Gives each label the name of its class: the one that `--labels` asks for, or else its usual spelling.

A model keeps the class names that it was trained with. So the labels can also be read for a model, and a label that is
spelled like one of its classes then stays as the file has it.
"""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from emg_core.arrays import runs
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.recording import REST, Block, Recording, is_rest
from emg_io.options import ReadOptions
from emg_io.side_files import is_from_take

_OTHER_WORDS_FOR_REST = re.compile(
    r"no(?:motion|movement|move|gesture|action|activity)|(?:hand|arm)?(?:(?:at)?rest(?:ing)?|relax(?:ed)?|neutral|idle)"
    r"(?:hand|pose|position|state)?"
)
_DECIMAL = re.compile(r"[+-]?\d{1,15}(?=[.,]|[eE][+-])(?:[.,]\d*)?(?:[eE][+-]?0?\d)?")

TitledBlocks = Callable[[], Iterable[tuple[Block, str]]]  # each with the name that a side file gives its class, or ""


def usual_spelling(label: str) -> str:
    """Return `rest` for `No_Motion` and the like, `2` for `2.0`, and any other label unchanged."""
    if not is_rest(label) and _OTHER_WORDS_FOR_REST.fullmatch(re.sub(r"[\s_-]", "", label.casefold())):
        return REST
    return _without_decimals(label)


def with_class_names(
    recording: Recording, file: Path, options: ReadOptions, titled: TitledBlocks | None = None
) -> Recording:
    """Return the recording with its labels renamed.

    `file` is its first file. `titled` reads it in its place where a side file names its classes.
    """
    if not recording.has_labels:
        if options.labels:
            raise MyographError(f"{recording.name} has no labels to rename; name their column with --label-column")
        return recording
    blocks = titled or (lambda: ((block, "") for block in recording))
    return replace(recording, read=_Renaming(recording.name, blocks, options.new_labels, as_given=is_from_take(file)))


def labelled_for(classes: Collection[str], recording: Recording) -> Recording:
    """Return the recording with its labels spelled as a model with these classes spells them."""
    if isinstance(recording.read, _Renaming):
        return replace(recording, read=replace(recording.read, classes=classes))
    return recording


def _without_decimals(label: str) -> str:
    if _DECIMAL.fullmatch(label.strip()) and (number := float(label.replace(",", "."))).is_integer():
        return str(int(number))
    return label


def _folded(label: str) -> str:
    return _without_decimals(label).strip().casefold()


@dataclass(frozen=True)
class _Renaming:
    name: str
    blocks: TitledBlocks
    new_labels: dict[str, str]
    as_given: bool = False  # the console's classes are named on purpose, with rest on offer
    classes: Collection[str] = ()

    def __call__(self) -> Iterator[Block]:
        names: dict[tuple[str, str], str] = {}
        for block, title in self.blocks():
            labels = block.labels
            for start, end in () if labels is None else runs(labels):
                assert labels is not None
                if (key := (labels[start], title)) not in names:
                    names[key] = self._name_of(*key)
                if names[key] != labels[start]:
                    labels = labels.copy() if labels is block.labels else labels
                    labels[start:end] = names[key]
            yield block if labels is block.labels else replace(block, labels=labels)
        self._warn(names)

    def _asked_for(self, label: str, title: str) -> str | None:
        """Find the OLD of `--labels` that means this label. An exact spelling comes before a loose one."""
        spellings = [label, title or label, usual_spelling(title or label)]
        exact = (old for old in spellings if old in self.new_labels)
        loose = (old for old in self.new_labels if _folded(old) in map(_folded, spellings))
        return next(exact, next(loose, None))

    def _name_of(self, label: str, title: str) -> str:
        if (old := self._asked_for(label, title)) is not None:
            return self.new_labels[old]
        if known := [spelling for spelling in (label, title) if spelling in self.classes or self.as_given]:
            return known[0]
        usual = usual_spelling(title or label)
        same_number = (name for name in self.classes if _without_decimals(name) == usual)
        return usual if usual in self.classes else next(same_number, usual)

    def _warn(self, names: dict[tuple[str, str], str]) -> None:
        asked = {key: self._asked_for(*key) for key in names}
        others = {title or label: name for (label, title), name in names.items() if asked[label, title] is None}
        others.pop("", None)
        # One option may serve several files with a few classes each, so only a label that is left over hints at a slip.
        if others and (unused := [repr(old) for old in self.new_labels if old not in asked.values()]):
            message = (
                f"{self.name}: --labels finds no {listing(unused)}, and leaves {listing(sorted(others))} as they are"
            )
            warnings.warn(message, MyographWarning, stacklevel=1)
        rests = sorted((label for label, name in others.items() if name == REST), key=is_rest)
        if len(rests) > 1:
            message = f"{self.name}: {listing(rests)} all count as rest; --labels {rests[0]}={rests[0]} keeps it apart"
            warnings.warn(message, MyographWarning, stacklevel=1)
