"""Times NumPy, SciPy and pandas. Each line of input is a job, and each line of output its result.

Where there are several sensible ways, all are timed and the quickest counts.
"""

import json
import pathlib
import sys
import time
from functools import reduce

import numpy as np
import pandas as pd
import scipy.fft
import scipy.integrate
import scipy.ndimage
import scipy.signal


def blockwise(x, ratio, ufunc, dtype):
    """Ways to reduce each block, a short last one included."""
    whole = len(x) - len(x) % ratio

    def finish(part):
        return np.append(part, ufunc.reduce(x[whole:], dtype=dtype)) if whole < len(x) else part

    kept = np.empty(whole // ratio, dtype)

    def strided():
        first = ufunc(x[0:whole:ratio], x[1:whole:ratio], dtype=dtype, out=kept)
        return finish(reduce(lambda out, i: ufunc(out, x[i:whole:ratio], out=out), range(2, ratio), first))

    ways = [lambda: finish(ufunc.reduce(x[:whole].reshape(-1, ratio), axis=1, dtype=dtype))]
    if ratio <= 16:
        return [strided] + (ways if len(x) < 1e6 else [])
    return ways + [lambda: ufunc.reduceat(x, np.arange(0, len(x), ratio), dtype=dtype)]


def aggregate(x, ratio):
    pairs = zip(blockwise(x, ratio, np.minimum, np.int16), blockwise(x, ratio, np.maximum, np.int16))
    return [lambda low=low, high=high: [low(), high()] for low, high in pairs]


def average(x, ratio):
    def divide(sums):
        means = ((sums + ratio // 2) // ratio).astype(np.int16)
        rest = len(x) % ratio
        if rest:
            means[-1] = (int(sums[-1]) + rest // 2) // rest
        return [means]

    return [lambda way=way: divide(way()) for way in blockwise(x, ratio, np.add, np.int32)]


def volts(x, scale, offset):
    out = np.empty(len(x), np.float32)
    return [lambda: [np.subtract(np.multiply(x, np.float32(scale), out=out), np.float32(offset), out=out)]]


def new_volts(x, scale, offset):
    def in_place():
        out = np.multiply(x, np.float32(scale), dtype=np.float32)
        out -= np.float32(offset)
        return [out]

    return [in_place, lambda: [x * np.float32(scale) - np.float32(offset)]]


def times(x, step, start):
    def in_place():
        out = np.arange(len(x), dtype=np.float64)
        out *= step
        out += start
        return [out]

    return [in_place, lambda: [np.arange(start, start + (len(x) - 0.5) * step, step)]]


def write(x, path, overwrite):
    def save():
        np.savez(path, A_counts=x)
        return [x]

    save.prepare = lambda: overwrite or pathlib.Path(path).unlink(missing_ok=True)
    return [save]


def read(_, path):
    return [lambda: [np.load(path)["A_counts"]]]


def statistics(x):
    def by_dot():
        wide = x.astype(np.float64)
        return [[x.min(), x.max(), wide.mean(), np.sqrt(wide @ wide / len(x))]]

    def by_einsum():
        squares = np.einsum("i,i", x, x, dtype=np.int64)
        return [[x.min(), x.max(), x.sum(dtype=np.int64) / len(x), np.sqrt(squares / len(x))]]

    return [by_dot, by_einsum]


def ets(x, path):
    times = np.fromfile(path, np.int64)

    def sort():
        order = np.argsort(times, kind="stable")
        return [times.take(order), x.take(order)]

    return [sort]


def spectrum(x, scale, fft, dtype):
    window = scipy.signal.get_window("hann", len(x))
    weights = (window * 2 * scale / window.sum()).astype(dtype)

    def amplitudes():
        result = np.abs(fft(x * weights))
        result[[0, -1]] /= 2
        return [result]

    return [amplitudes]


def calculate(x, text, scale, end):
    def arithmetic(a):
        out = a - 0.2
        out /= 0.1
        out *= a
        return out

    corner = np.arctan(np.tan(np.pi * 10e3 / 1e6) / (2**0.5 - 1) ** 0.25) * 1e6 / np.pi
    sections = scipy.signal.butter(2, corner, fs=1e6, output="sos")
    work = {
        "(A - 0.2) / 0.1 * A": arithmetic,
        "exp(A)": lambda a: np.exp(a, out=a),
        "derivative(A)": lambda a: np.gradient(a, 1e-6),
        "integral(A)": lambda a: scipy.integrate.cumulative_trapezoid(a, dx=1e-6, initial=0),
        "lowPass(A, 10e3)": lambda a: scipy.signal.sosfiltfilt(sections, a),
    }[text]
    return [lambda: [work(x * scale)[end:-end]]]


def mask(x, shape, scale, is_kept):
    golden, tested = x[: shape["length"]], x[shape["later"] :]

    def make():
        size, volts = 2 * shape["reach"] + 1, shape["volts"]
        lowest = scipy.ndimage.minimum_filter1d(golden, size)
        highest = scipy.ndimage.maximum_filter1d(golden, size)
        return lowest * scale - volts, highest * scale + volts

    def test(lower, upper):
        values = tested * scale
        return [[np.count_nonzero((values < lower) | (values > upper))]]

    kept = make()
    return [lambda: test(*(kept if is_kept else make()))]


def csv(_, path):
    def read():
        table = pd.read_csv(path, skiprows=[1], dtype=np.float64)
        return [table[name].to_numpy() for name in table.columns[1:]]

    return [read]


JOBS = {
    **{job.__name__: job for job in [aggregate, average, volts, statistics, ets, csv]},
    **{job.__name__: job for job in [new_volts, times, write, read, calculate, mask]},
    "scipy.fft": lambda x, scale: spectrum(x, scale, scipy.fft.rfft, np.float32),
}


def best(way):
    """The same rule as in timing.ts."""
    times, began = [], time.perf_counter()
    while len(times) < 5 or time.perf_counter() - began < 0.4:
        result = None
        getattr(way, "prepare", lambda: None)()
        start = time.perf_counter()
        result = way()
        times.append(time.perf_counter() - start)
    return 1000 * min(times), result


samples = np.fromfile(sys.argv[1], np.int16)
for line in sys.stdin:
    name, length, *args = json.loads(line)
    timed = [best(way) for way in JOBS[name](samples[:length], *args)]
    milliseconds, arrays = min(timed, key=lambda pair: pair[0])
    digest = [float(np.asarray(array, np.float64) @ (np.arange(len(array)) % 7 + 1.0)) for array in arrays]
    print(json.dumps({"milliseconds": milliseconds, "digest": digest}), flush=True)
