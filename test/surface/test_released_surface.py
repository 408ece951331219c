"""What a release offered stays as it was. The files beside this one are never written anew."""

import json
from pathlib import Path

import pytest

from support.paths import ROOT
from support.surface import leaves, surface

RELEASES = sorted(Path(__file__).parent.glob("release_*.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_unchanged(release):
    released, today = json.loads(release.read_text()), leaves(surface())
    assert {name: today.get(name, "gone") for name in released} == released


def test_the_reference_still_lists_every_name_of_the_first_release():
    manual = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    names = Path(__file__).with_name("documented_1.txt").read_text().split()
    assert [name for name in names if name not in manual] == []
