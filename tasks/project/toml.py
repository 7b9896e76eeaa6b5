"""Reading the TOML files that users write."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from windledger.schemas.errors import SettingsError


def read_toml(path: Path, shown_as: str) -> dict[str, Any]:
    """The file's keys, whichever byte-order mark and line ends an editor gave it."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"{shown_as}: {error.strerror}. Check the path.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise SettingsError(f"{shown_as}, line {line}: not UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{shown_as}: {error}. Mend the TOML there.") from None
    except ValueError:
        raise SettingsError(f"{shown_as}: a number has thousands of digits. Correct it.") from None
    except RecursionError:
        raise SettingsError(f"{shown_as}: tables are nested too deeply. Flatten them.") from None
