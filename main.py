"""Starts the app; PyInstaller's entry."""

import multiprocessing
import os
import sys

from platformdirs import user_cache_path

if __name__ == "__main__":
    multiprocessing.freeze_support()
    # The app's own folder may be read-only, and without these both libraries would rebuild their caches at every start.
    cache = user_cache_path("EpiDesk", appauthor=False)
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache / "compiled"))
    os.environ["MPLCONFIGDIR"] = str(cache / "fonts")
    for name in ("stdout", "stderr"):  # a windowed program on Windows has neither
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115, PTH123

    from epidesk.cli import main

    sys.exit(main())
