"""Errors that a user can mend. Each message names the file, the place and the remedy."""


class WindledgerError(Exception):
    """A mistake in the user's files or request, shown without a traceback."""


class SettingsError(WindledgerError):
    """The project file, the component map or a study file is wrong."""


class FileRefusedError(WindledgerError):
    """An input file cannot be read without guessing, so none of it is loaded."""


class StudyError(WindledgerError):
    """A study cannot be run as its file describes it."""


class QueryError(WindledgerError):
    """A SQL query is wrong, or there is no warehouse to ask."""


class StoreError(WindledgerError):
    """The store is busy, damaged, or cannot be written."""


class ServerError(WindledgerError):
    """The Prefect server or the Dask scheduler cannot be started or reached."""
