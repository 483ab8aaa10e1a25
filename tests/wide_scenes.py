"""Scenes that differ with frequency, made in NumPy without the code under test."""

import numpy as np
from field_scenes import gaussian
from gnuradio import rjio

CARRIER, LIGHT = 1e9, 299_792_458


class WideScene:
    """Sources are (azimuth, dB of density over the noise, centre, width); the first is wanted.

    Frequencies are in cycles a sample. `stretch` is the sample rate over the carrier.
    """

    def __init__(self, sources, elements=4, length=1 << 17, stretch=0, ripple=0, seed=0):
        rng = np.random.default_rng(seed)
        self.sources, self.elements, self.stretch = sources, elements, stretch
        self.taps = ripple * gaussian(rng, 5, elements)
        self.taps[2] += 1
        frequency = np.fft.fftfreq(length)
        spectrum = gaussian(rng, length, elements)
        for k, (_, _, centre, width) in enumerate(sources):
            own = gaussian(rng, length) * (abs(frequency - centre) <= width / 2)
            spectrum += own[:, None] * self.vectors(k, frequency)
        self.x = (np.fft.ifft(spectrum, axis=0) * np.sqrt(length)).astype(np.complex64, order="C")
        _, _, centre, width = sources[0]
        self.band = (centre - width / 2, centre + width / 2)
        self.probes = centre + width * np.linspace(-0.48, 0.48, 37)

    def vectors(self, source, frequency):
        azimuth, level = self.sources[source][:2]
        phases = np.pi * np.sin(np.radians(azimuth)) * np.arange(self.elements)
        receivers = np.exp(-2j * np.pi * np.outer(frequency, np.arange(-2, 3))) @ self.taps
        waves = np.exp(1j * np.outer(1 + self.stretch * frequency, phases))
        return 10 ** (level / 20) * receivers * waves

    def create(self, algorithm="auto", look=None, band=True, **options):
        rate = self.stretch * CARRIER or 1
        array = rjio.ula(self.elements, LIGHT / CARRIER / 2, frequency=CARRIER)
        edges = tuple(rate * edge for edge in self.band) if band else None
        look = self.sources[0][0] + 1 if look is None else look
        return rjio.create(algorithm, array, look, sample_rate=rate, band=edges, **options)

    def weights(self, beamformer):
        return np.array([beamformer.weights_at(f * beamformer.sample_rate) for f in self.probes])

    def gains(self, weights):
        """For the wanted signal, at each probe."""
        level = 10 ** (self.sources[0][1] / 20)
        return np.sum(weights.conj() * self.vectors(0, self.probes), axis=1) / level

    def loss(self, weights):
        """In dB, as the mean over the band."""
        unwanted = np.eye(self.elements, dtype=complex)
        for k, (_, _, centre, width) in enumerate(self.sources[1:], 1):
            v = self.vectors(k, self.probes) * (abs(self.probes - centre) <= width / 2)[:, None]
            unwanted = unwanted + v[:, :, None] * v[:, None].conj()
        wanted = self.vectors(0, self.probes)

        def sinr(w):
            rest = np.einsum("fm,fmn,fn->f", w.conj(), unwanted, w).real
            return abs(np.sum(w.conj() * wanted, axis=1)) ** 2 / rest

        best = np.linalg.solve(unwanted, wanted[..., None])[..., 0]
        return np.mean(10 * np.log10(sinr(best) / sinr(weights)))

    def loss_of(self, beamformer):
        beamformer.process(self.x)
        return self.loss(self.weights(beamformer))
