"""Logs, pictures and video, against the command."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from onetrack import Encoder, simulate


def assert_alike(columns, objects):
    assert objects
    for row, expected in zip(pd.DataFrame(columns).to_dict("records"), objects, strict=True):
        expected.pop("micros", None)
        for name, value in expected.items():
            within = 1e-9 if name in ("position", "degrees") else 1e-3
            is_real = isinstance(value, float)
            assert row[name] == (pytest.approx(value, rel=within, abs=within) if is_real else value)


def test_a_serial_log_reads_from_a_path_or_bytes(wheel, command, root):
    log = root / "examples/serial.log"
    expected = command("decode", "wheel.toml", log, "--follow", "--max-step", 4, "--json")
    for source in (log, str(log), log.read_bytes()):
        assert_alike(Encoder(wheel, max_step=4).read_file(source), expected)
    assert_alike(Encoder(wheel, max_step=4).read_log(log=log), expected)


@pytest.mark.parametrize(
    ("made", "options", "flags"),
    [
        ("--as scans", {}, ""),
        ("--as scans --binary", {}, ""),
        ("--as cells", {"kind": "cells"}, "--cells"),
        ("--as steps", {"kind": "step"}, "--as steps"),
    ],
)
def test_each_kind_of_log(wheel, command, made, options, flags):
    command("simulate", "wheel.toml", "--frames", 40, "-o", "log", *made.split())
    expected = command("decode", "wheel.toml", "log", "--json", *flags.split())
    assert_alike(Encoder(wheel).read_file("log", **options), expected)


def test_a_devices_own_readings_are_passed_on(wheel, command, root):
    log = root / "tests/frozen/reports-2.bin"
    assert_alike(Encoder(wheel).read_file(log), command("decode", "wheel.toml", log, "--json"))
    assert Encoder(wheel, max_step=3).read_file(log)["ok"].any()
    with pytest.raises(ValueError, match="own readings"):
        Encoder(wheel, zero=5).read_file(log)


def test_options_say_how_a_log_is_laid_out(wheel):
    words = [int("".join(map(str, wheel.symbols(index, 18))), 2) for index in range(50)]
    lines = [f"{5 * at},{word},{words[9]}" for at, word in enumerate(words)]
    Path("log").write_text("\n".join(["ms,a,b", *lines]))
    by_name = Encoder(wheel).read_file("log", column="b", packed="dec", length=18)
    assert by_name["index"].tolist() == [9] * 50
    by_template = Encoder(wheel).read_file("log", format="{time ms},{window 18 dec},{_}")
    assert by_template["index"].tolist() == list(range(50))
    assert by_template["seconds"][-1] == 0.245


def test_a_doubtful_log_gives_a_warning(wheel):
    backwards = simulate(wheel, range(30), "window", length=40)[:, ::-1]
    log = "\n".join("".join(map(str, window)) for window in backwards).encode()
    with pytest.warns(UserWarning, match="reversed=True and inverted=False"):
        Encoder(wheel).read_file(log)
    with pytest.warns(UserWarning, match="no frame"):
        assert len(Encoder(wheel).read_file(b"booting\n")["ok"]) == 0
    with pytest.raises(FileNotFoundError):
        Encoder(wheel).read_file("missing.log")


def test_a_hint_about_skipped_lines_names_pythons_own_keywords(wheel):
    with pytest.warns(UserWarning, match='packed="dec".*`format`') as warnings:
        Encoder(wheel).read_file(b"317\n25\n")
    assert "--" not in str(warnings[0].message)


def test_bare_samples_are_read_by_their_type_and_length(wheel):
    scans = simulate(wheel, [10.25, 200.5]).astype("<u2").tobytes()
    columns = Encoder(wheel).read_file(scans, raw="u16le:128")
    assert columns["position"] == pytest.approx([10.25, 200.5], abs=0.01)
    with pytest.warns(UserWarning, match="not whole"):
        Encoder(wheel).read_file(scans[:-2], raw="u16le:128")


def test_pictures_and_video_read_as_in_the_command(wheel, command, root):
    command("simulate", "wheel.toml", "--frames", 2, "--start", 7.5, "-o", "clip.y4m")
    files = [root / "examples/photo.jpg", "clip.y4m"]
    expected = command("decode", "wheel.toml", *files, "--json")
    assert [each["status"] for each in expected] == ["ok"] * 3
    assert_alike(Encoder(wheel).read_file(files), expected)
    from_bytes = Encoder(wheel).read_file(files[0].read_bytes())
    assert from_bytes["degrees"][0] == pytest.approx(42.5, abs=0.01)
    assert from_bytes["file"][0] is None


def test_a_damaged_picture_keeps_its_row_and_gives_a_warning(wheel, root):
    photo = root / "examples/photo.jpg"
    Path("cut.jpg").write_bytes(photo.read_bytes()[:200])
    with pytest.warns(UserWarning, match=r"cut\.jpg"):
        columns = Encoder(wheel).read_file(["cut.jpg", photo])
    assert columns["ok"].tolist() == [False, True]
    assert np.isnan(columns["frame"]).all()
