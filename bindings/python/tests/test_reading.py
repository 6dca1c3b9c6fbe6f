"""Each kind of frame, in each form that an array takes."""

import _thread
import signal
import threading
import tracemalloc

import cv2
import numpy as np
import pandas as pd
import pytest

from onetrack import Encoder, Reading, Track, simulate

FIELDS = [name for name in dir(Reading) if not name.startswith("_")]


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


FORMS = {
    **{dtype: lambda a, t=dtype: a.astype(t) for dtype in ["i2", "i4", "i8", "u2", "u4", "u8"]},
    **{dtype: lambda a, t=dtype: a.astype(t) for dtype in ["f2", "f4", "f8", "g", ">u2", ">f8"]},
    "objects": lambda a: a.astype(object),
    "list": lambda a: a.tolist(),
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "backwards": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned": lambda a: unaligned(a.astype("f8")),
    "dataframe": pd.DataFrame,
    "masked": np.ma.array,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_scans_read_the_same_in_any_form(wheel, form):
    truth = [0.5, 100.25, 359.5]
    scans = simulate(wheel, truth)
    expected = Encoder(wheel).read_all(scans)["position"]
    assert expected == pytest.approx(truth, abs=0.01)
    assert Encoder(wheel).read_all(form(scans))["position"].tolist() == expected.tolist()


PICTURES = {
    "grey": lambda grey: grey,
    "bgr": lambda grey: cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR) // np.uint8([3, 1, 2]),
    "bgra": lambda grey: cv2.cvtColor(grey, cv2.COLOR_GRAY2BGRA),
    "rgb view": lambda grey: cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)[..., ::-1],
    "one channel": lambda grey: grey[..., None],
    "cropped": lambda grey: grey[7:-3, 11:],
    "fortran": np.asfortranarray,
    "12 bits": lambda grey: grey.astype(np.uint16) * 16,
    "0 to 1": lambda grey: grey / 255,
    "about 0": lambda grey: grey.astype(np.float32) - 128,
}


@pytest.fixture(scope="module")
def photograph():
    track = Track.disc(100, 80, code="manchester")
    return track, simulate(track, 42.5, "picture", size=(640, 480))


@pytest.mark.parametrize("form", PICTURES.values(), ids=PICTURES)
def test_a_picture_reads_in_any_form(photograph, form):
    track, grey = photograph
    assert Encoder(track).read(form(grey)).position == pytest.approx(42.5, abs=0.01)
    twice = Encoder(track).read_all([form(grey)] * 2)
    assert twice["position"] == pytest.approx([42.5] * 2, abs=0.01)


def test_a_window_reads_in_any_form(wheel):
    symbols, encoder = wheel.symbols(131, 18), Encoder(wheel)
    digits = "".join(map(str, symbols))
    readings = [
        encoder.read(digits),
        encoder.read(symbols.astype(bool)),
        encoder.read(symbols.tolist(), kind="window"),
        encoder.read(int(digits, 2), length=18),
        encoder.read(np.uint32(int(digits, 2)), 1.5, length=18),
    ]
    assert {(reading.degrees, reading.checked) for reading in readings} == {(131, True)}
    for batch in ([digits], pd.Series([digits]), np.array([digits], object)):
        assert encoder.read_all(batch)["index"].tolist() == [131]
    assert encoder.read_all([int(digits, 2)] * 3000, length=18)["index"].tolist() == [131] * 3000


def test_an_erasure_reads_in_any_form(plain):
    encoder, rest = Encoder(plain), [1] * 7
    for window in ("?1111111", [-1, *rest], [np.nan, *rest], [None, *rest]):
        assert encoder.read(window, kind="window").candidates == [0, 255]
    masked = np.ma.array([1, *rest], mask=[1] + [0] * 7)
    assert encoder.read(masked, kind="window").status == "ambiguous"


def test_cells_steps_levels_and_larger_alphabets(wheel, plain):
    cells = np.column_stack([wheel.symbols(40, 20), 1 - wheel.symbols(40, 20)]).ravel()[1:]
    assert Encoder(wheel).read(cells, kind="cells").position == 40.5
    word = int("".join(map(str, cells)), 2)
    assert Encoder(wheel).read(word, kind="cells", length=39).position == 40.5

    steps = [(symbol, -1) for symbol in plain.symbols(50, 40)[::-1]]
    assert Encoder(plain).read_all(steps, kind="step")["index"][-1] == 50

    path = 10 + 0.3 * np.arange(800)
    read = Encoder(plain, max_step=1).read_all(simulate(plain, path, "levels"), kind="levels")
    assert read["position"][400:] == pytest.approx(path[400:], abs=0.2)

    track = Track.disc(144, 50, alphabet=12)
    assert Encoder(track).read(track.symbols(77, 2), kind="window").index == 77


def test_following_gives_turns_speed_and_predictions(wheel):
    encoder = Encoder(wheel, max_speed=(10, "turns"), zero=(90, "degrees"), max_age=0.01)
    windows = simulate(wheel, np.arange(100, 1001, 2), "window", length=18)
    seconds = np.arange(len(windows)) / 1000 - 0.2
    last = pd.DataFrame(encoder.read_all(windows, seconds, kind="window")).iloc[-1]
    assert (last.turns, last.degrees, last.speed, last.seconds) == (2, 190, 2000, 0.45)
    assert encoder.predict(0.259).degrees == 208
    assert not encoder.predict(0.261)
    encoder.restart()
    assert not encoder.predict(0.251)


def test_settings_reach_the_encoder(wheel):
    scan, window = simulate(wheel, 100), wheel.symbols(100, 45).astype(bool)
    askew = Encoder(
        wheel, reversed=True, inverted=True, count_down=True, pixels=(2, 130), scale=5.5
    )
    assert askew.read([0, 0, *(1023 - scan[::-1])]).degrees == pytest.approx(260, abs=0.01)
    assert Encoder(wheel, zero="first").read(scan).degrees == 0
    assert Encoder(wheel, quick=True).read(scan).position == pytest.approx(100, abs=0.02)
    window[3] ^= True
    assert Encoder(wheel).read(window).corrected == 1
    assert not Encoder(wheel, max_errors=0).read(window)


@pytest.mark.parametrize(("missed", "is_placed"), [(0, False), (20, True)])
def test_lost_frames_widen_the_search(wheel, missed, is_placed):
    encoder, windows = Encoder(wheel, max_step=2), simulate(wheel, range(99), "window", length=18)
    encoder.read_all(windows[:70], kind="window")
    encoder.miss(missed)
    assert encoder.read(windows[90], kind="window").ok is is_placed


def test_columns_hold_what_readings_do(wheel):
    scans, seconds = simulate(wheel, np.arange(8)), np.arange(8.0)
    scans[[0, 3, 7]], seconds[5] = 0, np.nan
    table = pd.DataFrame(Encoder(wheel, max_step=3).read_all(scans, seconds))
    assert sorted(table.columns) == FIELDS
    assert table.ok.sum() == 5
    encoder = Encoder(wheel, max_step=3)
    for scan, at, row in zip(scans, seconds, table.to_dict("records"), strict=True):
        reading = encoder.read(scan, at)
        found = {name: None if pd.isna(value) else value for name, value in row.items()}
        assert found == {name: getattr(reading, name) for name in FIELDS}


def test_a_refusal_is_a_value(wheel, plain):
    for frame in (np.zeros(128), np.full(128, np.nan), [], np.full((50, 50), np.inf), "01"):
        reading = Encoder(wheel).read(frame)
        assert (reading.ok, reading.degrees, bool(reading)) == (False, None, False)
        assert reading.reason in repr(reading)
    columns = Encoder(plain).read_all(["?1111111", "11111111"])
    assert columns["candidates"].tolist() == [[0, 255], None]
    assert pd.DataFrame(Encoder(wheel).read_all([])).shape == (0, len(FIELDS))


@pytest.mark.parametrize("dtype", ["u2", "f8"])
@pytest.mark.parametrize("order", "CF")
def test_numpy_makes_no_copy(wheel, dtype, order):
    scans = np.zeros((500, 2048), dtype, order)
    tracemalloc.start()
    Encoder(wheel).read_all(scans)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < scans.nbytes / 10


def test_other_threads_run_during_a_batch_and_ctrl_c_ends_it(wheel):
    # A job that a shell started in the background ignores Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    scan, encoder = simulate(wheel, 7), Encoder(wheel)

    def interrupt_once_it_is_reading():
        while True:
            try:
                _ = encoder.track
            except RuntimeError:
                return _thread.interrupt_main()

    thread = threading.Thread(target=interrupt_once_it_is_reading, daemon=True)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        encoder.read_all(np.broadcast_to(scan, (1_000_000, 128)))
    thread.join()
    assert encoder.read(scan).ok


def test_a_joint_is_signed_starts_from_a_saved_turn_and_tells_of_a_gap(wheel):
    windows = [wheel.symbols(index, 27) for index in range(178, 183)]
    encoder = Encoder(wheel, max_speed=(1, "turns"), signed=True, turns=3)
    columns = encoder.read_all(np.array(windows, bool), [0, 0.01, 0.02, 5, 5.01])
    assert columns["degrees"].tolist() == [178, 179, -180, -179, -178]
    assert columns["turns"].tolist() == [3, 3, 4, 4, 4]
    assert columns["turns_in_doubt"].tolist() == [False, False, False, True, True]
    with pytest.raises(ValueError, match="a disc or a drum"):
        Encoder(Track.strip(64, 1), signed=True)
