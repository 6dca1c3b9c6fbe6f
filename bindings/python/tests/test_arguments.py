"""A wrong argument is an exception that names it."""

import numpy as np
import pytest

from onetrack import Encoder, Track, next_symbol, sequence, simulate

DISC = Track.disc(256, 100)
STRIP = Track.strip(100, 1, code="manchester")
read, read_all = Encoder(DISC).read, Encoder(DISC).read_all

CASES = [
    ("prefer", lambda: sequence(3, prefer="most")),
    ("count", lambda: sequence(64)),
    ("start", lambda: sequence(3, start=8)),
    ("order", lambda: sequence(-1)),
    ("window", lambda: next_symbol("012")),
    ("window", lambda: next_symbol("0?1")),
    ("alphabet", lambda: next_symbol("01", alphabet=1)),
    ("positions", lambda: Track.disc(-5, 50)),
    ("positions", lambda: Track.disc(36.5, 50)),
    ("diameter", lambda: Track.disc(360, float("nan"))),
    ("diameter", lambda: Track.drum(360, "80")),
    ("bore", lambda: Track.strip(360, 1, bore=3)),
    ("code", lambda: Track.disc(360, 50, code="gray")),
    ("order", lambda: Track.disc(360, 50, order=3)),
    ("path", lambda: DISC.export("disc.jpg")),
    ("path", lambda: DISC.save("disc.svg")),
    ("dpi", lambda: DISC.export("disc.svg", dpi=300)),
    ("kerf", lambda: DISC.export("disc.svg", kerf="1mm")),
    ("track", lambda: Encoder("wheel.toml")),
    ("max_step", lambda: Encoder(DISC, max_step=200)),
    ("max_speed", lambda: Encoder(DISC, max_speed=(1, "mm"))),
    ("max_speed", lambda: Encoder(DISC, max_speed=(1, "rpm"))),
    ("zero", lambda: Encoder(DISC, zero="last")),
    ("pixels", lambda: Encoder(DISC, pixels=(5, 5))),
    ("max_age", lambda: Encoder(DISC, max_age=-1)),
    ("frame", lambda: read(None)),
    ("frame", lambda: read(1.5)),
    ("frame", lambda: read("photo.jpg")),
    ("frame", lambda: read(np.zeros(128, complex))),
    ("frame", lambda: read(np.zeros((3, 90, 90)))),
    ("frame", lambda: read(np.zeros((0, 90)))),
    ("frame", lambda: read(np.zeros((2, 90)), kind="scan")),
    ("frame", lambda: read([0.5] * 8, kind="window")),
    ("frame", lambda: read((1, 0), kind="step")),
    ("frame", lambda: read(0x1FF, length=8)),
    ("frame", lambda: read(-1, length=64)),
    ("frame", lambda: read([0] * 16, kind="cells")),
    ("frames", lambda: read_all([[1, 2], [3]])),
    ("frames", lambda: read_all("01101001")),
    ("frames", lambda: Encoder(STRIP).read_all(np.zeros((5, 8)), kind="levels")),
    ("length", lambda: read_all(np.zeros(128, np.uint16))),
    ("length", lambda: read("01101001", length=8)),
    ("kind", lambda: read([1], kind="photo")),
    ("seconds", lambda: read_all(["01101001"], [1, 2])),
    ("seconds", lambda: read("01101001", np.inf)),
    ("seconds", lambda: read_all(["01101001"], np.zeros(1, "m8[s]"))),
    ("log", lambda: Encoder(DISC).read_log(7)),
    ("file", lambda: Encoder(DISC).read_file([7])),
    ("raw", lambda: Encoder(DISC).read_file(b"", raw="u24:128")),
    ("format", lambda: Encoder(DISC).read_log(b"", format="{nothing}")),
    ("colum", lambda: Encoder(DISC).read_log(b"", colum="a")),
    ("steady", lambda: Encoder(DISC).calibrate([], reference=[], steady=True)),
    ("reference", lambda: Encoder(DISC).calibrate(["01101001"], reference=[1, 2])),
    ("reference", lambda: Encoder(DISC).calibrate(["01101001"], reference="stage")),
    ("seconds", lambda: Encoder(DISC).calibrate(b"", [1])),
    ("positions", lambda: simulate(DISC, np.nan)),
    ("positions", lambda: simulate(STRIP, 99, "window")),
    ("positions", lambda: simulate(DISC, range(9999), "picture")),
    ("scale", lambda: simulate(DISC, 1, scale=0)),
    ("tilt", lambda: simulate(DISC, 1, tilt=5)),
    ("track", lambda: simulate(STRIP, 1, "levels")),
]


@pytest.mark.parametrize(("name", "call"), CASES)
def test_the_exception_names_the_argument(name, call):
    with pytest.raises((TypeError, ValueError, OverflowError), match=rf"\b{name}\b"):
        call()
