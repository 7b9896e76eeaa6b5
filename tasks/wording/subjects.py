"""The answers of a file with `for_each`, summed up so that a hundred stay readable."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from windledger.tasks.wording.doubts import IN_DOUBT
from windledger.tasks.wording.phrases import counted, listed

NOT_CLEAR = "The case is not clear"
# A file's subjects are told one by one up to the first number, and shown in full up to the second.
MOST_TOLD = 3
MOST_SHOWN = 12
_MOST_CHOICES = 3

# A file's name holds no slash, though a subject's may.
FILE_OF_STUDY = pl.col("study").str.split("/").list.first()


def by_file(studies: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """The rows of the table `studies`, file by file."""
    has_subjects = pl.col("scope").is_not_null()
    for (name, _), rows in studies.group_by(FILE_OF_STUDY, has_subjects, maintain_order=True):
        yield str(name), rows


def summed_up(rows: pl.DataFrame) -> str:
    """What one file advises for its subjects, and for which of them the answer is weak."""
    scope, answered = rows["scope"][0], rows.drop_nulls("finding")
    of_all = f"{answered.height:,} of " * (answered.height < rows.height)
    sentences = [f"It is answered for {of_all}{counted(rows.height, scope)}."]
    advice = Counter(answered.filter(status="ok")["recommendation"].drop_nulls()).most_common()
    told = [f"“{choice}” for {count:,}" for choice, count in advice[:_MOST_CHOICES]]
    if rest := sum(count for _, count in advice[_MOST_CHOICES:]):
        told.append(f"another choice for {rest:,}")
    sentences += [f"It advises {listed(told)}."] * bool(told)
    finding = pl.col("finding").str
    for words, which in (
        ("Nothing meets the limits", pl.col("status") == "infeasible"),
        (NOT_CLEAR, finding.contains(NOT_CLEAR, literal=True)),
        ("The answer rests on data that is in doubt", finding.contains(IN_DOUBT, literal=True)),
        ("The data is too thin", pl.col("status") == "unanswerable"),
        ("It failed", pl.col("status") == "failed"),
    ):
        if names := rows.filter(which)["scope_id"].to_list():
            sentences.append(f"{words} for {listed(names, 3)}.")
    return " ".join(sentences)
