"""Loaded into each Dask worker: notes the inbox files that it opens, and dies on request.

While the file `doom` lies in its working folder, the first worker to open SCADA is killed.
"""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path


def watch(event, arguments):
    if event == "open" and "/inbox/scada/" in str(arguments[0]):
        Path(f"read-{Path(arguments[0]).name}").touch()
        with suppress(FileNotFoundError):
            Path("doom").unlink()
            os.kill(os.getpid(), signal.SIGKILL)


sys.addaudithook(watch)
