import gc
import os
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["LIFETAB_WORK_KEY"] = "so that the tests leave no key in the home folder"

import pandas as pd
import pytest
from hypothesis import settings

gc.set_threshold(200_000)  # As in a job, so that little time goes in searching for cycles.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share slow fixtures go to one worker: those of a file, and all of the report's."""
    for item in items:
        folder, file = item.path.parent.name, item.path.stem
        item.add_marker(pytest.mark.xdist_group(folder if folder == "report" else folder + file))


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and reference values, which the repository may not hold."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("LIFETAB_SHARED", default)).resolve()
    if not (folder / "data").is_dir():
        reason = f"no real data in {folder}; set LIFETAB_SHARED"
        (pytest.fail if os.environ.get("LIFETAB_REQUIRE_SHARED") else pytest.skip)(reason)
    return folder


@pytest.fixture(scope="session")
def peer(shared):
    """peer(case, name): the R packages' values, in the order of their index."""
    table = pd.read_csv(shared / "reference" / "peers.csv")

    def values(case, name):
        found = table[(table["case"] == case) & (table["name"] == name)]["value"].to_numpy()
        assert len(found), f"no reference values for {case} {name}"
        return found

    return values
