"""Scenes harder than plane waves of white noise, built with NumPy and SciPy alone."""

from dataclasses import dataclass, field

import numpy as np
from gnuradio import rjio
from scipy import signal

LENGTH = 60_000


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def unit_power(waveform):
    return waveform / np.sqrt(np.mean(abs(waveform) ** 2))


def oversampled(symbols, factor, count):
    return unit_power(signal.resample_poly(symbols, factor, 1)[:count])


def bpsk(factor):
    return lambda rng, n: oversampled(rng.choice([-1, 1 + 0j], n // factor + 1), factor, n)


def qpsk(factor):
    return lambda rng, n: oversampled(1j ** rng.integers(4, size=n // factor + 1), factor, n)


def fm(factor):
    def draw(rng, n):
        audio = oversampled(rng.normal(size=n // (4 * factor) + 1), 4 * factor, n)
        return np.exp(1j * np.cumsum(audio) / factor)

    return draw


def ofdm(factor):
    def draw(rng, n):
        carriers = 1j ** rng.integers(4, size=(n // (80 * factor) + 1, 64))
        symbols = np.fft.ifft(carriers)
        return oversampled(np.hstack([symbols[:, -16:], symbols]).ravel(), factor, n)

    return draw


def gated(waveform, period, duty):
    def draw(rng, n):
        return waveform(rng, n) * ((np.arange(n) + rng.integers(period)) % period < duty * period)

    return draw


def tone(rng, n):
    return np.exp(2j * np.pi * (rng.uniform(-0.1, 0.1) * np.arange(n) + rng.random()))


def sweep(rng, n):
    return np.exp(2j * np.pi * np.cumsum((np.arange(n) + rng.integers(5000)) % 5000 / 5000 - 0.5))


@dataclass(frozen=True)
class Scene:
    """The wanted signal has power 1; jammers are (azimuth, dB, waveform)."""

    array: rjio.Array = field(default_factory=lambda: rjio.ula(8))
    look: float = 10
    wanted: object = gaussian
    jammers: tuple = ((-35, 20, gaussian), (50, 10, gaussian))
    snr: float = 15
    gain_error: float = 0.05
    length: int = LENGTH
    travel: float = 0  # of the first jammer, in degrees
    reflection: float = 0  # amplitude, 35 degrees away
    noise_spread: float = 0  # dB either way
    dead: tuple = ()

    def losses(self, algorithms, seed, **options):
        """dB short of the optimum over the second half, judged every 1,000 snapshots."""
        rng = np.random.default_rng(seed)
        elements, n = len(self.array), self.length
        gains = 1 + self.gain_error * gaussian(rng, elements)
        gains[list(self.dead)] = 0
        azimuth = self.look + rng.uniform(-2, 2)
        echo = self.reflection * np.exp(2j * np.pi * rng.random())
        wanted = gains * (self.array.steering(azimuth) + echo * self.array.steering(azimuth + 35))
        noise = 10 ** ((rng.uniform(-1, 1, elements) * self.noise_spread - self.snr) / 10)
        x = np.outer(self.wanted(rng, n), wanted)
        x += gaussian(rng, n, elements) * np.sqrt(noise) * (gains != 0)
        paths = []
        for k, (start, level, waveform) in enumerate(self.jammers):
            track = start + np.linspace(0, self.travel * (k == 0), n if self.travel else 1)
            path = np.broadcast_to(gains * self.array.steering(track) * 10 ** (level / 20), x.shape)
            x += waveform(rng, n)[:, None] * path
            paths.append(path)

        beamformers = [rjio.create(name, self.array, self.look, **options) for name in algorithms]
        shortfalls = []
        for end in range(1000, n + 1, 1000):
            for beamformer in beamformers:
                beamformer.process(x[end - 1000 : end])
            if end > n // 2:
                now = np.array([path[end - 1] for path in paths]).reshape(-1, elements)
                unwanted = now.T @ now.conj() + np.diag(noise)
                best = np.vdot(wanted, np.linalg.solve(unwanted, wanted)).real
                shortfalls.append([best / sinr(b.weights, wanted, unwanted) for b in beamformers])
        return 10 * np.log10(np.mean(shortfalls, axis=0))


def sinr(weights, wanted, unwanted):
    return abs(np.vdot(weights, wanted)) ** 2 / np.vdot(weights, unwanted @ weights).real


def jammed_by(waveform):
    return ((-35, 30, waveform), (50, 10, gaussian))


PLANAR = [(x / 2, y / 2, 0) for x in range(4) for y in range(3)]
FIELD_SCENES = {
    "circle of 5": Scene(rjio.uca(5, 0.35), 200, jammers=((80, 20, gaussian), (300, 10, gaussian))),
    "planar 4 x 3": Scene(rjio.Array(PLANAR), jammers=((-60, 20, gaussian), (120, 10, gaussian))),
    "BPSK, oversampled 2": Scene(wanted=bpsk(2)),
    "BPSK, oversampled 10": Scene(wanted=bpsk(10), jammers=jammed_by(bpsk(10))),
    "FM, oversampled 5": Scene(wanted=fm(5), jammers=jammed_by(fm(5))),
    "OFDM, oversampled 2": Scene(wanted=ofdm(2)),
    "OFDM, oversampled 10": Scene(wanted=ofdm(10), jammers=jammed_by(ofdm(10))),
    "bursts, oversampled 4": Scene(wanted=gated(qpsk(4), 7000, 0.2)),
    "tone jammer": Scene(jammers=jammed_by(tone)),
    "swept jammer": Scene(jammers=jammed_by(sweep)),
    "pulsed jammer": Scene(jammers=jammed_by(gated(gaussian, 3000, 0.05))),
    "moving jammer": Scene(travel=10, length=100_000),
    "coherent reflection": Scene(reflection=0.71, jammers=((-35, 20, gaussian),)),
    "unequal noise": Scene(noise_spread=3),
    "dead channel": Scene(dead=(3,)),
    "3 jammers on 4 elements": Scene(
        rjio.ula(4), jammers=tuple((a, 10, gaussian) for a in (-55, -20, 45))
    ),
    "7 jammers on 8 elements": Scene(
        jammers=tuple((a, 10, gaussian) for a in (-70, -42, -23, -6, 27, 43, 65))
    ),
}

if __name__ == "__main__":
    NAMES = ("auto", "loaded-smi", "delay-sum")
    print("| scene | `auto` | its worst seed | `loaded-smi` | `delay-sum` |\n" + "| --- " * 5 + "|")
    for title, scene in FIELD_SCENES.items():
        table = np.array([scene.losses(NAMES, seed) for seed in range(10)])
        row = np.insert(table.mean(axis=0), 1, table[:, 0].max())
        print(f"| {title} | " + " | ".join(f"{value:.1f}" for value in row) + " |")
