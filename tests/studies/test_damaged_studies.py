"""A study with a damaged part opens without it, and a newer release's is called newer."""

import json
import zipfile
from pathlib import Path

import pytest

import escgoal
from escgoal import InputError
from escgoal.reviews.screening import review_from_study
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.files.parts import assemble
from tests.studies.test_saved_checks import VERSION_2
from tests.studies.test_study_files import altered

REVIEW = Path(__file__).parents[1] / "region" / "review-version-1.escgoal"


@pytest.fixture(scope="module")
def whole():
    return escgoal.open_study(VERSION_2)


def edited(start, change, path=VERSION_2):
    """The file with `change` made to the first JSON part whose name starts so."""

    def edit(parts):
        name = next(name for name in parts if name.startswith(start) and name.endswith(".json"))
        change(stated := json.loads(parts[name]))
        parts[name] = json.dumps(stated)

    return altered(edit, path)


def cut_short(start):
    def cut(parts):
        name = next(name for name in parts if name.startswith(start))
        parts[name] = parts[name][:40]

    return altered(cut, VERSION_2)


def figures(study):
    return {refit["label"]: (refit["S_msy"], refit["lower"]) for refit in study.sensitivity().to_dict()["refits"]}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda refits: refits[3].update(converged="perhaps"),
        lambda refits: refits[3]["summaries"].pop("median"),
        lambda refits: refits[3]["summaries"]["mean"].update(points=None),
        lambda refits: refits[3].pop("summaries"),
    ],
)
def test_one_damaged_refit_costs_no_other(whole, spoil):
    opened = unpack(edited("refits-", lambda stated: spoil(stated["refits"])))
    expected = figures(whole)
    del expected[label := whole.refits[0].refits[3].variation.label]
    assert figures(opened) == expected
    (sentence,) = opened.unreadable
    assert sentence.startswith(f"The refit of “Ricker, AR1” {label} could not be read")
    assert opened.refits[0].key != whole.refits[0].key
    assert unpack(pack(opened)).unreadable == ()


@pytest.mark.parametrize(
    ("part", "named", "left"),
    [
        ("refits-", "sensitivity refits", (2, 0, 4, True)),
        ("predictions-", "predictive scores", (2, 1, 3, True)),
        ("previous-", "previous analysis", (2, 1, 4, False)),
        ("fit-", "The fit “", (1, 1, 4, True)),
    ],
)
def test_a_damaged_part_is_named_and_the_rest_opens(whole, part, named, left):
    opened = unpack(cut_short(part))
    assert (len(opened.fits), len(opened.refits), len(opened.predictions), bool(opened.previous)) == left
    assert named in opened.unreadable[0]
    assert opened.choices == whole.choices


def test_a_changed_byte_in_the_zip_costs_only_its_part():
    with zipfile.ZipFile(VERSION_2) as archive:
        part = next(info for info in archive.infolist() if info.filename.startswith("source-"))
    content = bytearray(VERSION_2.read_bytes())
    content[part.header_offset + 200] ^= 1
    opened = unpack(bytes(content))
    assert (opened.sources, len(opened.fits)) == ((), 2)
    assert opened.unreadable[0].startswith("The data of ")


def test_another_fit_never_stands_in_for_the_active_one_in_silence(whole):
    opened = unpack(cut_short(f"fit-{whole.fit().key}.json"))
    assert opened.unreadable[1] == f"“{whole.fits[1].name}” takes the place of “Ricker, AR1” as the active fit."
    with pytest.raises(InputError, match="“Ricker, AR1” could not be read"):
        opened.fit("Ricker, AR1")


def test_a_passing_fault_of_the_disk_gives_up_no_part():
    with zipfile.ZipFile(VERSION_2) as archive:

        def read(name):
            if name.startswith("refits-"):
                raise OSError(24, "Too many open files")
            return archive.read(name)

        with pytest.raises(InputError, match="cannot be read: Too many open files"):
            assemble(read)


def test_the_api_warns_and_keeps_a_damaged_original(tmp_path):
    path = tmp_path / "river.escgoal"
    path.write_bytes(original := cut_short("refits-"))
    with pytest.warns(UserWarning, match="sensitivity refits could not be read"):
        study = escgoal.open_study(path)
    with pytest.warns(UserWarning, match="kept as .*river.earlier-1.escgoal"):
        escgoal.save_study(study, path)
    escgoal.save_study(study, path)
    assert [copy.read_bytes() for copy in tmp_path.glob("*earlier*")] == [original]
    assert escgoal.open_study(path).unreadable == ()


def with_a_later_version(stated):
    stated["versions"]["escgoal"] = "99.0.0"
    stated["fits"] *= 20


@pytest.mark.parametrize(
    ("part", "change", "sign"),
    [
        ("study", lambda stated: stated.update(recommendation={}), "the field 'recommendation'"),
        ("study", lambda stated: stated["choices"].update(basis="mode"), "the option 'mode'"),
        ("study", lambda stated: stated["choices"]["spec"].update(curve="hockey"), "the curve 'hockey'"),
        ("study", with_a_later_version, "version 99.0.0"),
        ("fit-", lambda stated: stated["spec"].update(errors="ar2"), "the error process 'ar2'"),
        ("fit-", lambda stated: stated["spec"].update(moons=2), "the field 'moons'"),
        ("fit-", lambda s: s["spec"].update(priors={"nu": {"family": "normal", "a": 0, "b": 1}}), "a prior on 'nu'"),
    ],
)
def test_a_newer_release_is_called_newer(part, change, sign):
    with pytest.raises(InputError, match=f"saved by a newer escgoal.*{sign}.*Update") as refusal:
        unpack(edited(part, change))
    assert "damaged" not in str(refusal.value)


def test_a_newer_kind_of_refit_is_called_newer_and_the_rest_opens(whole):
    opened = unpack(edited("refits-", lambda stated: stated["refits"][0].update(check="bootstrap")))
    assert "newer escgoal, with the option 'bootstrap'" in opened.unreadable[0]
    assert len(opened.refits[0].refits) == len(whole.refits[0].refits) - 1


@pytest.mark.parametrize(
    ("change", "message"),
    [({"status": "green"}, "review was saved by a newer escgoal"), ({"name": None}, "review is damaged")],
)
def test_a_newer_review_is_told_from_a_damaged_one(change, message):
    content = edited("study", lambda stated: stated["choices"]["sections"]["review"]["rows"][0].update(change), REVIEW)
    with pytest.raises(InputError, match=message):
        review_from_study(unpack(content))
