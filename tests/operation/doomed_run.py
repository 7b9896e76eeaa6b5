"""Runs a project, and dies as by `kill -9` at a chosen moment: doomed_run.py FOLDER MOMENT.

MOMENT is a number, for the nth time that the run touches a file of the store, or the name of the
file that it is about to put in place. A run that lives prints how many moments it had.
"""

import itertools
import os
import signal
import sys
from pathlib import Path

from windledger import Project

folder, moment = sys.argv[1:]
store = f"{folder}/store"
touches = itertools.count(1)


def watch(event, arguments):
    if event in ("open", "os.rename", "os.remove") and str(arguments[0]).startswith(store):
        renamed_to = event == "os.rename" and str(arguments[1]).rpartition("/")[2]
        # A run that follows a crash also replaces the manifest at its start.
        is_publishing = Path(store, "scratch", "warehouse.duckdb").exists()
        if moment in (str(next(touches)), is_publishing and renamed_to):
            os.kill(os.getpid(), signal.SIGKILL)


sys.addaudithook(watch)
Project(folder).run()
print(next(touches) - 1)
