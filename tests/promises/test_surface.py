"""A program written against a release keeps working."""

from pathlib import Path

import pytest
from promises.breaches import breaches
from promises.surface import from_text, surface

from support import ROOT

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.txt"))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return surface(tmp_path_factory.mktemp("surface"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release, today):
    upgrading = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    found = breaches(from_text(release.read_text(encoding="utf-8")), today, upgrading)
    assert not found, "\n".join((f"This breaks programs written for {release.stem}:", *found))


@pytest.mark.parametrize(
    ("was", "now", "told"),
    [
        ("column t.a | type=BIGINT", "column t.b | type=BIGINT", "t.a is gone"),
        ("column t.a | type=BIGINT", "column t.a | type=DOUBLE", "was BIGINT and is DOUBLE"),
        ("python f(a) | position=1", "python f(a) | position=2", "'position' was 1"),
        ("python f(a) | position=1 | named=yes", "python f(a) | named=yes", "'position' was 1"),
        ("python f(a) | default=1", "python f(a) | default=2", "'default' was 1"),
        ("python f | needs=1", "python f | needs=2", "Make new ones optional"),
        ("python f returns | length=2", "python f returns | length=3", "'length' was 2"),
        ("python f returns | keys=a b", "python f returns | keys=a c", "has lost b"),
        ("setting s.a | choices=x y", "setting s.a | choices=x", "has lost y"),
        ("setting s.a", "setting s.a | choices=x", "'choices'"),
        ("setting s.a", "setting s.a | required=yes", "'required'"),
        ("setting s.a | least=0", "setting s.a | least=0 | most=9", "'most'"),
    ],
)
def test_a_breach_is_named(was, now, told):
    (found,) = breaches(from_text(was), from_text(now))
    assert told in found


def test_additions_and_announced_corrections_pass():
    was = from_text("setting s.gap | takes=integer | default=1 | required=yes\npython f | needs=1")
    now = from_text("setting s.gap | takes=integer string | default=2\npython f | needs=0\nnew")
    assert breaches(was, now, "`gap` is 2 by default") == []
    assert len(breaches(was, now, "A gap is a gap")) == 1
