"""Farms that name their turbines alike."""

import shutil

import polars as pl
import pytest
from ingest.ingestion import ingest, said

from windledger import Project
from windledger.schemas.farms import FarmNames
from windledger.schemas.studies.base import Observed
from windledger.schemas.tables.inputs import TURBINES
from windledger.tasks.studies.observed.observations import Observations, UnknownNameError
from windledger.warehouse.records import partitions
from windledger.warehouse.snapshot import Snapshot

HEAD = "turbine_id,farm,rated_power_kw,aliases\n"
NORTH = HEAD + "T01,North,2000,WEA 1\nT07,North,2000,\n"
SOUTH = HEAD + "T01,South,3000,WEA 1\n"
LISTS = {"turbines/n.csv": NORTH, "turbines/s.csv": SOUTH}
BARE_LIST = "turbine_id,rated_power_kw\nT01,2000\n"


def log(*rows, farm=None):
    """Rows of turbine and code, all at one time. With `farm`, that column comes first."""
    head = f"{farm}," * bool(farm) + "turbine_id,code,started_at,downtime_h\n"
    return head + "".join(f"{row},2021-03-01 08:00,2\n" for row in rows)


def codes(run):
    return sorted(run.snapshot.frame("events").select("turbine_id", "code").rows())


def fleet(run):
    return sorted(run.snapshot.frame("turbines").select("turbine_id", "farm").rows())


def entry(path, text):
    return f'[[sources]]\npath = "{path}"\n{text}\n'


@pytest.mark.parametrize(
    ("path", "farm"),
    [
        ("north/log.csv", "North"),
        ("2021/Windpark NORTH/week 3/log.csv", "North"),
        ("status_north_2021.csv", "North"),
        ("NorthStatus.csv", "North"),
        ("north 2/log.csv", "North 2"),
        ("north_2_log.csv", "North 2"),
        ("gruenheide/log.csv", "Grünheide"),
        ("a/log.csv", "Farm A"),
        ("farm_a_2021.csv", "Farm A"),
        ("log_a.csv", None),
        ("northern.csv", None),
        ("north_east/log.csv", None),
        ("north/grünheide.csv", None),
    ],
)
def test_a_path_gives_a_farm_only_if_it_plainly_holds_one(path, farm):
    assert FarmNames(["North", "North 2", "Grünheide", "Farm A"]).in_path(path) == farm


def test_the_farm_comes_from_a_column_a_path_a_sheet_or_an_entry(inbox, workbook):
    sheet = [["turbine_id", "code", "started_at", "downtime_h"], ["T01", "h", "2021-03-01", 2]]
    files = {
        "events/both.csv": log("North,T01,a", "South Wind Farm,t 01,a", farm="Windpark"),
        "events/mapped.csv": log("South,T01,b", farm="Area"),
        "events/2021/south/march/log.csv": log("T01,c", "WEA 1,d"),
        "events/north_2021.csv": log("T01,e"),
        "events/third party.csv": log("T01,f"),
        "events/in full.csv": log("South/T01,g", "North T07,g", "T07,i"),
        "events/book.xlsx": workbook({"North": sheet, "South": sheet}),
    }
    settings = entry("events/third*", 'farm = "north"') + entry("*", 'columns.farm = "Area"')
    one_list = {"turbines/all.csv": (NORTH + SOUTH.removeprefix(HEAD)).replace("farm", "Area")}
    run = ingest(inbox(files | one_list, settings))
    assert fleet(run) == [("North T01", "North"), ("South T01", "South"), ("T07", "North")]
    assert codes(run) == [
        *(("North T01", code) for code in "aefh"),
        *(("South T01", code) for code in "abcdgh"),
        *(("T07", code) for code in "gi"),
    ]


def test_identical_files_of_two_farms_are_four_turbines_failures(inbox):
    same, listed = log("T01,a", "T02,a"), BARE_LIST + "T02,2000\n"
    files = {f"events/{farm}/log.csv": same for farm in ("north", "south", "south/copy")}
    files |= {f"turbines/{farm}/2021/list.csv": listed for farm in ("North", "South")}
    project = inbox(files, entry("events", "covers = [2021-01-01, 2022-01-01]")).run()
    assert project.rows(
        "SELECT scope_id, failures, turbine_years FROM failure_rates "
        "WHERE scope IN ('fleet', 'farm') AND component = 'all' ORDER BY 1"
    ) == [("North", 2, 2), ("South", 2, 2), ("all", 4, 4)]
    assert project.files["events/south/copy/log.csv"]["status"] == "duplicate"


@pytest.mark.parametrize(
    ("lists", "settings", "expected"),
    [
        (("a.csv", "b.csv"), entry("*/a.csv", 'farm = "X"') + entry("*/b.csv", 'farm = "Y"'), "XY"),
        (("moor_list.csv", "fen_list.csv"), "", ("fen", "moor")),
        (("uk/moor/vestas/a.csv", "uk/fen/vestas/a.csv"), "", ("fen", "moor")),
        (("2023/a.csv", "2024/a.csv"), "", None),
        (("old/a.csv", "new v2/a.csv"), "", None),
        (("ratings.csv", "positions.csv"), "", None),
    ],
)
def test_lists_without_a_farm_column(inbox, lists, settings, expected):
    files = {f"turbines/{name}": BARE_LIST + "\n" * n for n, name in enumerate(lists)}
    files |= {
        f"power_curves/{farm}/M.csv": "wind speed,power_kw\n8,900\n" for farm in ("moor", "fen")
    }
    run = ingest(inbox(files, settings))
    assert fleet(run) == ([(f"{f} T01", f) for f in expected] if expected else [("T01", None)])


def test_each_farm_s_scada_is_held_against_its_own_rating(inbox, monkeypatch):
    monkeypatch.setattr(partitions, "ROWS_PER_FILE", 1)
    times = [f"2021-03-01 00:{minute}0" for minute in range(3)]
    wide = "timestamp,T01 power (kW)\n" + "".join(map("{},{}\n".format, times, (900, 2900, 800)))
    long = "site,turbine,timestamp,power_kw\n"
    long += f"North,T01,{times[0]},901\nSouth,WEA 1,{times[0]},2950\nNorth,T01,{times[2]},2950\n"
    files = {"scada/north/w.csv": wide, "scada/south/w.csv": wide, "scada/long.csv": long}
    scada = ingest(inbox(LISTS | files)).snapshot.frame("scada").sort("turbine_id", "timestamp")
    assert scada.select("turbine_id", "power_kw").rows() == [
        *(("North T01", kw) for kw in (901, None, 800)),
        *(("South T01", kw) for kw in (2950, 2900, 800)),
    ]


def test_only_what_is_ambiguous_is_refused_and_an_entry_settles_it_later(inbox):
    files = {"events/log.csv": log("T01,a", "T07,a"), "events/plain.csv": log("T07,b")}
    project = inbox(LISTS | files)
    run = ingest(project, problems=1)
    assert "events/log.csv: 'T01' may be North T01 or South T01" in run.problems[0]
    assert 'farm = "North"' in run.problems[0]
    assert codes(run) == [("T07", "b")]
    project.remove("events/log.csv").configure(entry("events/log.csv", 'farm = "North"'))
    assert codes(ingest(project)) == [("North T01", "a"), ("T07", "a"), ("T07", "b")]


@pytest.mark.parametrize("first_list", [NORTH, BARE_LIST], ids=("with a farm", "without"))
def test_a_second_farm_leaves_the_first_its_rows(inbox, first_list):
    project = inbox({"turbines/n.csv": first_list, "events/gone.csv": log("T01,a")})
    assert codes(ingest(project.put({"events/here.csv": log("T01,b")}))) == [
        ("T01", "a"),
        ("T01", "b"),
    ]
    project.remove("events/gone.csv").put(LISTS | {"events/south/log.csv": log("T01,c")})
    expected = [("North T01", "a"), ("North T01", "b"), ("South T01", "c")]
    run = ingest(project)
    assert "as in North T01 and South T01" in said(run)
    assert codes(run) == codes(ingest(project, full=True)) == expected

    run = ingest(project, forget=("turbines/s.csv",), problems=1)
    assert codes(run) == [("T01", "a"), ("T01", "b")], "South's rows do not become North's"
    assert "'T01' of South" in run.problems[0]


def test_a_second_farm_joins_a_released_store(inbox, request):
    project = inbox({})
    release = request.config.rootpath / "tests/promises/releases/0.1.0.zip"
    shutil.unpack_archive(release, project.folder)
    project.folder /= "project"
    before = Project(project.folder)
    name, farm = before.sql("SELECT turbine_id, farm FROM turbines ORDER BY 1").row(0)
    stored = before.sql(f"SELECT count(*) FROM scada WHERE turbine_id = '{name}'").item()
    project.put({"turbines/new.csv": f"{HEAD}{name},Fenwick,2000,\n"})
    run = ingest(project.put({"events/fenwick/log.csv": log(f"{name},new")}))
    assert run.snapshot.frame("scada").filter(turbine_id=f"{farm} {name}").height == stored > 0
    assert run.snapshot.frame("events").filter(turbine_id=f"Fenwick {name}")["code"].item() == "new"


@pytest.mark.parametrize("name", ["turbines/n.csv", "turbines/n_2022.csv"])
def test_a_turbine_that_moves_to_another_farm_is_no_clash(inbox, name):
    files = {"events/north/a.csv": log("T07,a"), "events/b.csv": log("North,T07,b", farm="farm")}
    project = inbox({"turbines/n.csv": NORTH} | files)
    ingest(project)
    moved = {name: NORTH.replace("T07,North", "T07,South")}
    run = ingest(project.put(moved | {"events/c.csv": log("South,T07,c", farm="farm")}))
    assert fleet(run) == [("T01", "North"), ("T07", "South")]
    assert codes(run) == [("T07", code) for code in "abc"]


def test_a_farm_that_the_list_lacks_is_not_merged_into_another(inbox):
    project = inbox({"turbines/n.csv": NORTH, "events/a.csv": log("NRT,T07,a", farm="site")})
    run = ingest(project.put({"events/b.csv": log("North,T01,b", "South,T01,c", farm="site")}))
    assert codes(run) == [("T01", "b"), ("T07", "a")]
    assert "does not have 'T01' of South (it has T01 of North)" in said(run)
    assert "has no farm 'NRT'" in said(run)


def test_without_a_list_a_farm_column_parts_the_namesakes(inbox):
    project = inbox({"events/a.csv": log("North,T01,a", "North,T07,a", farm="farm")})
    assert codes(ingest(project.put({"events/b.csv": log("T01,b")}))) == [
        ("T01", "a"),
        ("T01", "b"),
        ("T07", "a"),
    ]
    project.put({"events/c.csv": log("South,T01,c", farm="farm")}).run()
    assert project.rows(
        "SELECT turbine_id, farm, string_agg(code, '' ORDER BY code) "
        "FROM fleet JOIN events USING (turbine_id) GROUP BY ALL ORDER BY 1"
    ) == [("North T01", "North", "ab"), ("South T01", "South", "c"), ("T07", "North", "a")]


def test_an_id_with_the_farm_never_takes_another_turbine_s(inbox):
    listed = HEAD + "1,North,2000,\n1,South,2000,\nNorth 1,East,2000,\n"
    ids = [id_ for id_, _ in fleet(ingest(inbox({"turbines/a.csv": listed})))]
    assert ids == ["1 (North)", "North 1", "South 1"]


def test_a_study_must_say_which_namesake_it_means(tmp_path):
    ids = ("North T01", "South T01")
    turbines = TURBINES.frame(
        {"turbine_id": id_, "farm": id_[:5], "name_in_farm": "T01"} for id_ in ids
    )
    members = turbines.select("turbine_id", scope=pl.lit("turbine"), scope_id="turbine_id")
    data = Observations(Snapshot.of({"turbines": turbines, "scope_members": members}, tmp_path))
    assert data.scope_id(Observed(scope="turbine", id="south/t01")) == "South T01"
    with pytest.raises(UnknownNameError, match="Say which: 'North T01', 'South T01'"):
        data.scope_id(Observed(scope="turbine", id="T01"))
