"""Which rows of logs are one event, and which only look alike."""

import pytest

ORDERS = "turbine,date,component,cost,Ordrenr\n"
EXPORT = "Row,turbine,start,end,code,Blade,State of ticket,Pulled\n"


def orders(turbine, *rows):
    return ORDERS + "".join(f"{turbine},2022-03-14,yaw,{cost},{number}\n" for cost, number in rows)


def export(turbine, stamp, *rows):
    return EXPORT + "".join(
        f"{row},{turbine},2022-03-{day} 08:15,{end and f'2022-03-{day} {end}'},41,{blade},"
        f"{'closed' if end else 'open'},{stamp}\n"
        for row, (day, end, blade) in enumerate(rows, start=1)
    )


FILES = {
    # Orders 1 to 4 of one day, in exports that overlap; the later one corrects a cost.
    "orders_a.csv": orders("orders", (100, "0051"), (200, "0052"), (200, "0053")),
    "orders_b.csv": orders("orders", (250, "53"), (400, "54")),
    "unnumbered_a.csv": "turbine,date,component,cost,By\n"
    + "".join(f"unnumbered,2022-03-14,yaw,{row}\n" for row in ("10,Al", "20,Al", "20,Bo", "20,Bo")),
    "unnumbered_b.csv": "turbine,date,component,cost,By\nunnumbered,2022-03-14,yaw,20,Bo\n",
    "lengths.csv": "turbine,date,component,downtime_h\n"
    "lengths,2022-03-14,yaw,2\nlengths,2022-03-14,yaw,5\n",
    # Two blades fail at once. The second export renumbers its rows and closes the open stop.
    "rolling_a.csv": export(
        "rolling",
        "2022-03-16 09:00",
        *((14, "09:15", "A"), (15, "10:15", "A"), (15, "10:15", "B"), (16, "", "C")),
    ),
    "rolling_b.csv": export(
        "rolling",
        "2022-03-18 09:00",
        *((15, "10:15", "B"), (15, "10:15", "A"), (16, "12:15", "C"), (17, "09:15", "A")),
    ),
    "twice.csv": export(
        "twice",
        "2022-03-18 09:00",
        *((14, "09:15", "A"), (14, "09:15", "A"), (15, "", "A"), (15, "11:15", "A")),
    ),
    # Only the second shows that its last column holds messages.
    "texts_a.csv": "turbine,start,component,x\ntexts,2022-03-14 08:15,yaw,Stuck\n",
    "texts_b.csv": "turbine,start,component,x\ntexts,2022-03-14 08:15,yaw,Stuck\n"
    "texts,2022-03-15 08:15,yaw,Motor too hot\ntexts,2022-03-16 08:15,yaw,Brake is worn\n",
}


@pytest.fixture(scope="module")
def project(inbox):
    return inbox({f"events/{name}": text for name, text in FILES.items()}).run()


def values(project, turbine, column):
    return project.values(f"SELECT {column} FROM events WHERE turbine_id = '{turbine}' ORDER BY 1")


def test_orders_of_one_day_are_told_apart_by_their_numbers_also_across_files(project):
    assert values(project, "orders", "cost") == [100, 200, 250, 400]
    assert values(project, "orders", "occurrence") == [1, 2, 3, 4]
    assert project.files["events/orders_a.csv"]["conflicts"] == 1


def test_rows_that_differ_in_cost_length_or_an_unread_column_are_no_repeats(project):
    assert values(project, "unnumbered", "details || ' ' || cost::INT") == [
        *("By: Al 10", "By: Al 20", "By: Bo 20")
    ]
    assert values(project, "lengths", "downtime_h") == [2, 5]


def test_row_numbers_and_export_stamps_make_no_second_event(project):
    hours = "epoch(ended_at - started_at) / 3600"
    assert values(project, "rolling", hours) == [1, 1, 2, 2, 4]
    assert values(project, "twice", hours) == [1, 3]
    assert project.files["events/rolling_a.csv"]["conflicts"] == 0


def test_a_message_that_only_one_export_shows_makes_no_second_event(project):
    assert values(project, "texts", "day(started_at)") == [14, 15, 16]


def test_files_lists_the_columns_that_were_not_read(project):
    unread = project.files["events/twice.csv"]["unread_columns"]
    assert unread == "Row | Blade | State of ticket | Pulled"


def test_forgetting_an_export_leaves_the_others_events_whole(project):
    project.forget("events/orders_b.csv")
    assert values(project, "orders", "cost") == [100, 200, 200]
