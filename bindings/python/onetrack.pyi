from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "Calibration",
    "Encoder",
    "Reading",
    "Track",
    "__version__",
    "next_symbol",
    "previous_symbol",
    "sequence",
    "simulate",
]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_File: TypeAlias = _Path | Sequence[_Path] | bytes | bytearray
_Prefer: TypeAlias = Literal["max", "min"]
_Code: TypeAlias = Literal["plain", "manchester"]
_Kind: TypeAlias = Literal["window", "cells", "levels", "scan", "picture", "step"]
_Distance: TypeAlias = float | tuple[float, Literal["symbols", "degrees", "turns", "mm"]]
_Columns: TypeAlias = dict[str, NDArray[Any]]

class _Design(TypedDict, total=False):
    width: float
    code: _Code
    alphabet: int
    order: int
    prefer: _Prefer

class _Export(TypedDict, total=False):
    kerf: float
    margin: float
    flat: float
    min_feature: float
    bolts: tuple[int, float, float]
    palette: Sequence[tuple[int, int, int]]
    invert: bool
    mirror: bool
    bare: bool
    clock: bool
    centre_mark: bool
    dpi: float
    one_bit: bool
    paper: Literal["a4", "letter"]
    flatten: bool
    masked: bool
    thickness: float
    memory: int

class _Log(TypedDict, total=False):
    kind: _Kind
    format: str
    column: str
    packed: Literal["dec", "hex", "bin"]
    length: int
    raw: str

class _Lap(_Log, total=False):
    reference_unit: float

class _Sensor(TypedDict, total=False):
    pixels: int
    scale: float
    blur: float
    noise: float
    dirt: float
    size: tuple[int, int]
    tilt: float
    clutter: bool
    length: int
    skew: float
    aperture: float
    error_rate: float
    erasure_rate: float
    off_centre: float
    towards: float
    stretch: float
    ragged: float

def sequence(
    order: int,
    *,
    alphabet: int = 2,
    prefer: _Prefer = "max",
    start: int = 0,
    count: int | None = None,
) -> NDArray[np.uint8]: ...
def next_symbol(window: ArrayLike, *, alphabet: int = 2, prefer: _Prefer = "max") -> int: ...
def previous_symbol(window: ArrayLike, *, alphabet: int = 2, prefer: _Prefer = "max") -> int: ...
def simulate(
    track: Track,
    positions: ArrayLike,
    kind: Literal["window", "levels", "scan", "picture"] = "scan",
    *,
    seed: int = 1,
    **options: Unpack[_Sensor],
) -> NDArray[np.integer[Any]]: ...

@final
class Track:
    @staticmethod
    def disc(
        positions: int | ArrayLike,
        diameter: float,
        *,
        bore: float | None = None,
        **options: Unpack[_Design],
    ) -> Track: ...
    @staticmethod
    def strip(positions: int | ArrayLike, pitch: float, **options: Unpack[_Design]) -> Track: ...
    @staticmethod
    def drum(positions: int | ArrayLike, diameter: float, **options: Unpack[_Design]) -> Track: ...
    @staticmethod
    def load(path: _Path) -> Track: ...
    def save(self, path: _Path, *, overwrite: bool = False) -> None: ...
    def export(self, path: _Path, **options: Unpack[_Export]) -> None: ...
    def calibrated(self, calibration: Calibration) -> Track: ...
    def symbols(self, start: int = 0, count: int | None = None) -> NDArray[np.uint8]: ...
    @property
    def shape(self) -> Literal["disc", "strip", "drum"]: ...
    @property
    def positions(self) -> int: ...
    @property
    def order(self) -> int: ...
    @property
    def alphabet(self) -> int: ...
    @property
    def code(self) -> _Code: ...
    @property
    def pitch(self) -> float: ...
    @property
    def smallest_mark(self) -> float: ...
    @property
    def fingerprint(self) -> str: ...

@final
class Encoder:
    def __new__(
        cls,
        track: Track,
        *,
        max_step: float | None = None,
        max_speed: _Distance | None = None,
        zero: _Distance | Literal["first"] | None = None,
        count_down: bool = False,
        reversed: bool = False,
        inverted: bool = False,
        max_errors: int | None = None,
        pixels: tuple[int, int] | None = None,
        scale: float | None = None,
        quick: bool = False,
        max_age: float | None = None,
        signed: bool = False,
        turns: int = 0,
    ) -> Encoder: ...
    @property
    def track(self) -> Track: ...
    def read(
        self,
        frame: ArrayLike,
        seconds: float | None = None,
        *,
        kind: _Kind | None = None,
        length: int | None = None,
    ) -> Reading: ...
    def read_all(
        self,
        frames: ArrayLike,
        seconds: ArrayLike | None = None,
        *,
        kind: _Kind | None = None,
        length: int | None = None,
    ) -> _Columns: ...
    def read_file(self, file: _File, **options: Unpack[_Log]) -> _Columns: ...
    def read_log(self, log: _File, **options: Unpack[_Log]) -> _Columns: ...
    def calibrate(
        self,
        frames: ArrayLike | _File,
        seconds: ArrayLike | None = None,
        *,
        reference: ArrayLike | str | None = None,
        steady: bool = False,
        **options: Unpack[_Lap],
    ) -> Calibration: ...
    def predict(self, seconds: float) -> Reading: ...
    def miss(self, frames: int = 1) -> None: ...
    def restart(self) -> None: ...

@final
class Calibration:
    @staticmethod
    def load(path: _Path) -> Calibration: ...
    def save(self, path: _Path) -> None: ...
    @property
    def before(self) -> float | None: ...
    @property
    def after(self) -> float | None: ...
    @property
    def off_centre(self) -> float | None: ...
    @property
    def towards(self) -> float | None: ...
    @property
    def pitch(self) -> float | None: ...

@final
class Reading:
    def __bool__(self) -> bool: ...
    @property
    def ok(self) -> bool: ...
    @property
    def status(self) -> Literal["ok", "ambiguous", "unreadable"]: ...
    @property
    def reason(self) -> str | None: ...
    @property
    def candidates(self) -> list[int] | None: ...
    @property
    def index(self) -> int | None: ...
    @property
    def position(self) -> float | None: ...
    @property
    def degrees(self) -> float | None: ...
    @property
    def mm(self) -> float | None: ...
    @property
    def turns(self) -> int | None: ...
    @property
    def seconds(self) -> float | None: ...
    @property
    def speed(self) -> float | None: ...
    @property
    def velocity(self) -> float | None: ...
    @property
    def checked(self) -> bool: ...
    @property
    def reacquired(self) -> bool: ...
    @property
    def turns_in_doubt(self) -> bool: ...
    @property
    def between(self) -> bool: ...
    @property
    def corrected(self) -> int | None: ...
    @property
    def uncertainty(self) -> float | None: ...
    @property
    def margin(self) -> float | None: ...
    @property
    def scale(self) -> float | None: ...
    @property
    def contrast(self) -> float | None: ...
    @property
    def blur(self) -> float | None: ...
    @property
    def symbols(self) -> int | None: ...
