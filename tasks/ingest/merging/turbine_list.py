"""Which turbine each row of the turbine lists is about, when farms name their turbines alike."""

from collections.abc import Collection, Mapping

import polars as pl

from windledger.schemas.farms import FarmNames, farm_key, without_ending, words_of
from windledger.schemas.names import name_key
from windledger.tasks.ingest.merging.namesakes import ids_by_farm

# Folders and files are named so for their age, their origin or their content.
_NO_FARM = frozenset(
    words_of(
        "old new current latest previous archive backup copy final draft update updated corrected "
        "correction corrections fix v rev version alt neu aktuell archiv kopie ancien nouveau "
        "antiguo nuevo oem owner operator manufacturer vendor list lists liste lista turbine "
        "turbines wt wtg wea anlagen static master data daten stammdaten export exports import raw "
        "extra more other misc all fleet log logs csv xlsx sheet jan feb mar apr may jun jul aug "
        "sep oct nov dec q"
    )
)
_PLACE = ("file", "member")
_FARM = pl.col("farm")


def folder_names(file: str) -> list[str]:
    """The folders below the kind's that may be named after a farm, the deepest first."""
    return [part for part in reversed(file.split("/")[1:-1]) if _own_words(part)]


def stem_name(file: str) -> str:
    """What is left of a file's or a sheet's name without dates and words such as "list"."""
    parts = without_ending(file.rpartition("/")[2]).replace("_", " ").replace("-", " ").split()
    return " ".join(part for part in parts if _own_words(part) or len(part) == 1)


def _own_words(text: str) -> list[str]:
    return [word for word in words_of(text) if not word.isdecimal() and word not in _NO_FARM]


class OtherFiles:
    """What the files of the other kinds call their farms, in paths and source entries."""

    def __init__(self, files: Collection[str], farms: Collection[str]) -> None:
        self._files, self._farms = files, set(map(farm_key, farms))

    def know(self, name: str) -> bool:
        if not _own_words(name):
            return False
        return farm_key(name) in self._farms or any(map(FarmNames([name]).in_file, self._files))


def identified(
    rows: pl.DataFrame, stated: Mapping[str, str], age: Mapping[str, int], others: OtherFiles
) -> pl.DataFrame:
    """For each row's place: `turbine_id`, `farm`, and `name_in_farm` if the id is another.

    `stated` has the farms of source entries, and `age` orders the files.
    """
    keys = {name: name_key(name) for name in rows["turbine_id"].unique()}
    rows = rows.select(
        *_PLACE,
        "line",
        "latitude",
        "longitude",
        name="turbine_id",
        key=pl.col("turbine_id").replace(keys),
        farm=_FARM.fill_null(pl.col("file").replace_strict(stated, default=None).cast(pl.String)),
    )
    if rows["key"].is_duplicated().any():
        rows = _with_latest_farms(_with_farms_from_paths(rows, others), age)
    else:
        rows = rows.with_columns(latest_farm=_FARM)
    pairs = rows.select("latest_farm", "name").rows()
    ids = ids_by_farm(pairs)
    rows = rows.with_columns(turbine_id=pl.Series([ids[pair] for pair in pairs], dtype=pl.String))
    is_shared = pl.col("turbine_id").n_unique().over("key") > 1
    own_name = pl.when(is_shared).then(pl.col("name").min().over("key"))
    return rows.select(*_PLACE, "line", "turbine_id", "farm", name_in_farm=own_name).sort(pl.all())


def _with_farms_from_paths(rows: pl.DataFrame, others: OtherFiles) -> pl.DataFrame:
    """A list that names no farm gets that of its path, if that tells it from a rival list."""
    lists = {
        place: (set(own["key"]), set(own["farm"].drop_nulls()))
        for place, own in rows.group_by(_PLACE)
    }
    known = FarmNames(rows["farm"].drop_nulls().unique())
    rivals = {
        place: [other for other in lists if other != place and keys & lists[other][0]]
        for place, (keys, farms) in lists.items()
        if not farms
    }
    guesses = {}
    for (file, member), against in rivals.items():
        folders = [
            name
            for name in folder_names(str(file))
            if not all(name in folder_names(str(other)) for other, _ in against)
        ]
        names = [stem_name(str(member or "")), *folders, stem_name(str(file))]
        guess = against and (known.in_file(str(file)) or next(filter(others.know, names), None))
        # A folder's name alone may part two lists that say no more, but not one that does.
        if not guess and folders and not all(lists[other][1] for other in against):
            guess = folders[0]
        if guess:
            guesses[file, member] = guess
    for (file, member), guess in guesses.items():
        farms = {guesses.get(o, farm) for o in rivals[file, member] for farm in lists[o][1] or [""]}
        if {farm_key(farm) for farm in farms if farm} - {farm_key(guess)}:
            is_here = (pl.col("file") == file) & pl.col("member").eq_missing(member)
            rows = rows.with_columns(farm=pl.when(is_here).then(pl.lit(guess)).otherwise(_FARM))
    return rows


def _with_latest_farms(rows: pl.DataFrame, age: Mapping[str, int]) -> pl.DataFrame:
    """`latest_farm` differs from `farm` where a later list moves the turbine to another farm.

    That list does so if it gives the same coordinates, or if it is a new edition: it repeats most
    other rows of the earlier list, farm and all.
    """
    keys = {farm: farm_key(farm) for farm in rows["farm"].drop_nulls().unique()}
    place = pl.struct("latitude", "longitude")
    rows = rows.with_columns(
        farm_key=_FARM.replace(keys),
        age=pl.col("file").replace_strict(age, return_dtype=pl.Int64),
        spot=pl.when(pl.col("latitude") * pl.col("longitude") != 0, place.is_unique().over("file"))
        .then(place.hash()),
        listed=pl.len().over("file"),
    )  # fmt: skip
    named = rows.drop_nulls("farm")
    pairs = named.join(named, on="key", suffix="_later").filter(pl.col("age") < pl.col("age_later"))
    is_same = pl.col("farm_key") == pl.col("farm_key_later")
    is_edition = is_same.sum().over("file", "file_later") >= pl.col("listed") / 2
    moves = (
        pairs.filter(
            is_edition | (pl.col("spot") == pl.col("spot_later")).fill_null(False),
            ~is_same.any().over("file", "key", "farm_key", "file_later"),
            pl.col("farm_key_later").n_unique().over("file_later", "key") == 1,
        )
        .sort("age_later")
        .group_by("file", "key", "farm_key")
        .agg(latest_farm=pl.col("farm_later").last())
    )
    rows = rows.join(moves, on=("file", "key", "farm_key"), how="left")
    return rows.with_columns(pl.col("latest_farm").fill_null(_FARM))
