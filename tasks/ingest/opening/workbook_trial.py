"""Opens a workbook in a process that may die of it: workbook_trial.py FILE BYTES SECONDS.

It prints the rows and columns of each sheet. To start quickly, it imports nothing of Windledger.
"""

import sys
from contextlib import suppress
from pathlib import Path


def _limit(memory_bytes: int, seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    for kind, most in (
        (resource.RLIMIT_AS, memory_bytes),
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        # A lower limit may be in force already.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (most, most))


def _open(path: Path, memory_bytes: int, seconds: int) -> None:
    import fastexcel

    _limit(memory_bytes, seconds)
    print("begun", flush=True)
    # An error that can be caught is met again, and worded, by the run itself.
    with suppress(BaseException):
        book = fastexcel.read_excel(path.read_bytes())
        for name in book.sheet_names:
            with suppress(BaseException):
                sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
                print(sheet.total_height, sheet.width, flush=True)
                sheet.__arrow_c_array__()
                del sheet
    print("ended", flush=True)


if __name__ == "__main__":
    _open(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
