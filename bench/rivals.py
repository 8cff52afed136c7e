"""Times NumPy, SciPy and pandas: rivals.py COUNTS_FILE.

Each line of input is a job as JSON, [name, length, *arguments], and each line of output is its
timing. A job's function takes the first `length` counts as `x`, and returns a list of variants:
functions that each compute the same list of arrays. All are timed, and the fastest is reported.
"""

import json
import pathlib
import sys
import time

import numpy as np
import pandas as pd
import scipy.fft
import scipy.integrate
import scipy.ndimage
import scipy.signal

# The same as in timing.ts.
MIN_RUNS = 5
MIN_TOTAL_SECONDS = 0.4
CHECKSUM_PERIOD = 7

# Up to this ratio, one strided pass for each position in a block beats a reduction along rows.
MAX_STRIDED_RATIO = 16
# At such ratios, the reduction along rows is only worth timing on fewer samples than this.
MAX_ROWWISE_SAMPLES = 1e6


def reduce_blocks(x, ratio, ufunc, dtype):
    """Returns variants that reduce each block of `ratio` samples, a short last block included."""
    whole = len(x) - len(x) % ratio
    out = np.empty(whole // ratio, dtype)

    def append_last_block(values):
        if whole == len(x):
            return values
        return np.append(values, ufunc.reduce(x[whole:], dtype=dtype))

    def strided():
        ufunc(x[0:whole:ratio], x[1:whole:ratio], dtype=dtype, out=out)
        for position in range(2, ratio):
            ufunc(out, x[position:whole:ratio], out=out)
        return append_last_block(out)

    def rowwise():
        return append_last_block(ufunc.reduce(x[:whole].reshape(-1, ratio), axis=1, dtype=dtype))

    def at_indices():
        return ufunc.reduceat(x, np.arange(0, len(x), ratio), dtype=dtype)

    if ratio > MAX_STRIDED_RATIO:
        return [rowwise, at_indices]
    return [strided, rowwise] if len(x) < MAX_ROWWISE_SAMPLES else [strided]


def aggregate(x, ratio):
    minima = reduce_blocks(x, ratio, np.minimum, np.int16)
    maxima = reduce_blocks(x, ratio, np.maximum, np.int16)
    return [lambda low=low, high=high: [low(), high()] for low, high in zip(minima, maxima)]


def average(x, ratio):
    def divide(sums):
        means = ((sums + ratio // 2) // ratio).astype(np.int16)
        remainder = len(x) % ratio
        if remainder:
            means[-1] = (int(sums[-1]) + remainder // 2) // remainder
        return [means]

    return [lambda add=add: divide(add()) for add in reduce_blocks(x, ratio, np.add, np.int32)]


def volts(x, scale, offset):
    out = np.empty(len(x), np.float32)

    def into_given_array():
        np.multiply(x, np.float32(scale), out=out)
        np.subtract(out, np.float32(offset), out=out)
        return [out]

    return [into_given_array]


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

    if not overwrite:
        save.prepare = lambda: pathlib.Path(path).unlink(missing_ok=True)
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


def spectrum(x, scale):
    window = scipy.signal.get_window("hann", len(x))
    weights = (window * 2 * scale / window.sum()).astype(np.float32)

    def amplitudes():
        result = np.abs(scipy.fft.rfft(x * weights))
        # DC and the Nyquist frequency have no negative-frequency half to add.
        result[[0, -1]] /= 2
        return [result]

    return [amplitudes]


def calculate(x, formula, scale, margin):
    def arithmetic(a):
        out = a - 0.2
        out /= 0.1
        out *= a
        return out

    # The filter runs forwards and backwards, so its corner is raised to put -3 dB at 10 kHz.
    corner = np.arctan(np.tan(np.pi * 10e3 / 1e6) / (2**0.5 - 1) ** 0.25) * 1e6 / np.pi
    sections = scipy.signal.butter(2, corner, fs=1e6, output="sos")
    work = {
        "(A - 0.2) / 0.1 * A": arithmetic,
        "exp(A)": lambda a: np.exp(a, out=a),
        "derivative(A)": lambda a: np.gradient(a, 1e-6),
        "integral(A)": lambda a: scipy.integrate.cumulative_trapezoid(a, dx=1e-6, initial=0),
        "lowPass(A, 10e3)": lambda a: scipy.signal.sosfiltfilt(sections, a),
    }[formula]
    return [lambda: [work(x * scale)[margin:-margin]]]


def mask(x, settings, scale, reuses_mask):
    golden = x[: settings["length"]]
    tested = x[settings["testStart"] :]
    window = 2 * settings["toleranceSamples"] + 1
    tolerance = settings["toleranceVolts"]

    def create_bounds():
        lowest = scipy.ndimage.minimum_filter1d(golden, window)
        highest = scipy.ndimage.maximum_filter1d(golden, window)
        return lowest * scale - tolerance, highest * scale + tolerance

    reused_bounds = create_bounds()

    def count_violations():
        lower, upper = reused_bounds if reuses_mask else create_bounds()
        values = tested * scale
        return [[np.count_nonzero((values < lower) | (values > upper))]]

    return [count_violations]


def csv(_, path):
    def read():
        table = pd.read_csv(path, skiprows=[1], dtype=np.float64)
        return [table[name].to_numpy() for name in table.columns[1:]]

    return [read]


JOBS = {
    **{job.__name__: job for job in [aggregate, average, volts, statistics, ets, csv]},
    **{job.__name__: job for job in [new_volts, times, write, read, calculate, mask]},
    "scipy.fft": spectrum,
}


def time_variant(variant):
    """Returns the shortest run in milliseconds, and the result. `variant.prepare` is not timed."""
    durations = []
    earliest_end = time.perf_counter() + MIN_TOTAL_SECONDS
    while len(durations) < MIN_RUNS or time.perf_counter() < earliest_end:
        result = None  # Frees the last result, so that this run can reuse its memory.
        if hasattr(variant, "prepare"):
            variant.prepare()
        start = time.perf_counter()
        result = variant()
        durations.append(time.perf_counter() - start)
    return 1000 * min(durations), result


def compute_checksum(array):
    weights = np.arange(len(array)) % CHECKSUM_PERIOD + 1.0
    return float(np.asarray(array, np.float64) @ weights)


counts = np.fromfile(sys.argv[1], np.int16)
for line in sys.stdin:
    name, length, *args = json.loads(line)
    timings = [time_variant(variant) for variant in JOBS[name](counts[:length], *args)]
    milliseconds, arrays = min(timings, key=lambda timing: timing[0])
    digest = [compute_checksum(array) for array in arrays]
    print(json.dumps({"milliseconds": milliseconds, "digest": digest}), flush=True)
