from pathlib import Path

import pytest

from lifetab import InputError
from lifetab.study.files import DataFolder
from lifetab.study.reading import Origin


@pytest.mark.parametrize(
    ("path", "cure"),
    [
        ("fondo", r"a folder, not a file.*fondo/\*.csv"),
        ("data/fondo/Año.csv", "so write fondo/Año.csv"),
        ("fondo/ano.CSV", "but there is Año.csv"),
        ("fondo/Año", "but there is Año.csv"),
        ("fondo\\Año.csv", "with `/`"),
        ("{population}/Año.csv", "`mine` comes from `populations`"),
        ("fondo/otro.csv", "no such file. Put the file there"),
    ],
)
def test_a_path_that_nearly_names_a_file_gets_its_own_cure(path, cure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data/fondo").mkdir(parents=True)
    Path("data/fondo/Año.csv").touch()
    with pytest.raises(InputError, match=cure):
        DataFolder(Path("data")).files(Origin(path=path), "mine")
