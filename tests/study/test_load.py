import pytest
import yaml

from lifetab import InputError
from lifetab.home import HOME
from lifetab.study.load import load_study

INPUTS = "deaths: {path: d.csv}\nexposure: {path: e.csv}\n"


def load(folder, text, encoding="utf-8"):
    (folder / "s.yaml").write_bytes(text.encode(encoding))
    return load_study(folder / "s.yaml")


@pytest.mark.parametrize("path", sorted(HOME.glob("config/studies/*.yaml")), ids=lambda p: p.stem)
def test_a_shipped_study_loads_again_once_its_defaults_are_filled_in(path, tmp_path):
    resolved = load_study(path).model_dump(mode="json", exclude_none=True)
    again = load(tmp_path, yaml.safe_dump(resolved))
    assert again.model_dump(mode="json", exclude_none=True) == resolved


def test_a_projection_alone_brings_the_recommended_model_and_intervals(tmp_path):
    plain, projected = (load(tmp_path, INPUTS + more) for more in ("", "projection: {to: 2050}"))
    assert (plain.model, plain.graduation.method, plain.closure.to) == (None, "whittaker", 110)
    assert (projected.model.method, projected.bootstrap.replicates) == ("recommended", 1000)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_reads_like_a_clean_one(encoding, tmp_path):
    text = (INPUTS + "title: Año\n").replace("\n", "\r\n")
    assert load(tmp_path, text, encoding).title == "Año"


def test_norway_and_a_code_with_a_leading_zero_stay_text(tmp_path):
    assert load(tmp_path, INPUTS + "populations: [NO, 024, 7]").populations == ["NO", "024", "7"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("projetion: {to: 2030}", "line 3, `projetion`: unknown key. Did you mean `projection`"),
        ("bootstrap: {to: 2030}", "line 3, `bootstrap.to`: unknown key. It belongs under"),
        ("model: {method: leecarter}", "no method 'leecarter'. Choose from"),
        ("years: [2000, 1990]", r"line 3, `years`: write the lower end first: \[1990, 2000\]"),
        ("deaths: {path: x.csv}", "line 3: `deaths` is given twice"),
        ("ages: [0, 100", "this is not valid YAML"),
        (" completeness: 0.9", "line 3: .* in the same column"),
        ("reference: *standard", "line 3: .* marked `&standard`, and there is none above"),
        ("rates: {path: q.csv}", "Give `deaths` with `exposure`"),
        ("projection: {order: [1, 1, 0]}", "`order` is for `index: arima`"),
        ("graduation: automatic", "there is no method 'automatic'"),
        ("years: 2012-2020", r"as in \[2012, 2020\]"),
        ("years: [2020]", "both its ends"),
        ("sexes: male", r"in brackets.*\[male\]"),
        ("valuation: {interest: 0,04}", "decimals with a point"),
        ("valuation: {interest: 0,25}", "decimals with a point"),
        ("valuation: {interest: 4%}", "such as 0.04"),
        ("projection:", "line 3: `projection` has no value"),
        ("sexes: [male, male]", "`sexes` names one twice"),
        ("clusters: {groups: 2}", "`clusters` needs simulated paths"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_cure(line, message, tmp_path):
    with pytest.raises(InputError, match=f"s.yaml.*{message}"):
        load(tmp_path, INPUTS + line)


def test_aliases_that_multiply_are_refused(tmp_path):
    levels = [f"k{i}: &k{i} [{', '.join([f'*k{i - 1}'] * 10)}]" for i in range(1, 12)]
    with pytest.raises(InputError, match="Remove the aliases"):
        load(tmp_path, "\n".join(["k0: &k0 x", *levels]))


def test_a_slice_of_a_study_refuses_the_other_keys(tmp_path):
    study = load(tmp_path, INPUTS + "projection: {to: 2050}").only(["ages", "projection.index"])
    assert (study.ages, study.projection.index) == (None, "random_walk")
    for section, key in ((study, "closure"), (study.projection, "to")):
        with pytest.raises(AttributeError):
            getattr(section, key)


def test_no_break_spaces_lay_out_a_study_as_plain_ones_do(tmp_path):
    text = "title: 85_años\nsexes: [female, male] # both\ndeaths:\n  path: a.csv \n"
    text += "exposure: { path: b.csv }\n"
    (path := tmp_path / "a.yaml").write_text(
        text.replace(" ", "\xa0").replace("_", "\xa0"), "utf-8"
    )
    study = load_study(path)
    assert (study.title, study.deaths.path, study.exposure.path) == ("85\xa0años", "a.csv", "b.csv")


NESTED = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [*a{k - 1}, *a{k - 1}]\n" for k in range(1, 60))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NESTED + "? *a59\n: 1\n", "a key must be a plain name"),
        (NESTED + "b: {*a59 : 1}\n", "a key must be a plain name"),
        (f"a: &a {'x' * 10**4}\nb: [{'*a, ' * 200}]\n", "Remove the aliases"),
    ],
    ids=["a key", "an inner key", "a long text"],
)
def test_aliases_of_keys_and_of_long_texts_are_refused(tmp_path, text, cause):
    (path := tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_study(path)
