"""Plain NumPy versions of the equations. Each gives the weights after the last snapshot."""

import numpy as np
from numpy.linalg import norm, solve


def covariance(x, memory=np.inf):
    taper = (1 - 1 / memory) ** np.arange(len(x))[::-1]
    return (x.T * taper) @ x.conj().astype(complex) / taper.sum()


def mvdr(R, a):
    direction = solve(R, a)
    return direction / np.vdot(a, direction)


def lcmv(R, C, gains):
    directions = solve(R, C)
    return directions @ solve(C.conj().T @ directions, np.conj(gains))


def within(S, R, a):
    return S @ mvdr(S.conj().T @ R @ S, S.conj().T @ a)


def absorb(P, r, forgetting):
    gain = P @ r / (forgetting + np.vdot(r, P @ r))
    return (P - np.outer(gain, r.conj() @ P)) / forgetting


def lcmv_rls(x, a, memory, initial_loading):
    P = np.eye(len(a)) / (initial_loading * np.mean(abs(x[0]) ** 2))
    for r in x.astype(complex):
        P = absorb(P, r, 1 - 1 / memory)
    return P @ a / np.vdot(a, P @ a)


def lcmv_sg(x, a, step, memory):
    w = a / len(a)
    for n, r in enumerate(x.astype(complex)):
        power = np.trace(covariance(x[: n + 1], memory)).real
        w = w - step / (power + step * norm(r) ** 2) * r * np.vdot(r, w)
        w = w + a * (1 - np.vdot(a, w)) / len(a)
    return w


def krylov(R, a, rank):
    return np.linalg.qr(np.column_stack([np.linalg.matrix_power(R, k) @ a for k in range(rank)]))[0]


def avf(R, a, steps):
    w = a / len(a)
    for _ in range(steps):
        g = R @ w - a * np.vdot(a, R @ w) / len(a)
        w = w - g * np.vdot(g, R @ w) / np.vdot(g, R @ g)
    return w


def published_start(a, rank):
    return np.eye(len(a), rank, dtype=complex), np.eye(rank)[0] / a[0].conj()


def published_sg(x, a, rank, matrix_step, filter_step, loading_step, initial_loading):
    (S, w), loading = published_start(a, rank), initial_loading
    for r in x.astype(complex):
        y = np.vdot(S @ w, r).conj()
        S = S - matrix_step * np.outer(
            y * r + loading * S @ w - a * (y * np.vdot(a, r) + loading) / len(a), w.conj()
        )
        b = S.conj().T @ a
        gradient = S.conj().T @ (y * r + loading * S @ w)
        w = w - filter_step * (gradient - b * np.vdot(b, gradient) / np.vdot(b, b))
        loading = max(loading - loading_step * norm(S @ w) ** 2, 0)
    return S, w, loading


def published_rls(x, a, rank, forgetting, delta, reduced_delta, loading_step, initial_loading):
    (S, w), loading = published_start(a, rank), initial_loading
    P, short = delta * np.eye(len(a)), reduced_delta * np.eye(rank)
    for r in x.astype(complex):
        P = absorb(P, r, forgetting) + loading * np.eye(len(a))
        b = S.conj().T @ a
        S = np.outer(P @ a, b.conj()) / np.vdot(a, P @ a)
        short = absorb(short, S.conj().T @ r, forgetting) + loading * np.eye(rank)
        w = short @ b / np.vdot(b, short @ b)
        loading = max(loading - loading_step * norm(S @ w) ** 2, 0)
    return S, w, loading


class Rjio:
    """What the default recursions share, for a half-wavelength line and a fixed loading."""

    def __init__(self, elements, look, rank, loading):
        def steering(azimuths):
            return np.exp(1j * np.pi * np.outer(np.arange(elements), np.sin(np.radians(azimuths))))

        points = int(17 + 8 * np.radians(7.2) * (elements - 1) / 2) | 1
        fan = steering(look + np.linspace(-3.6, 3.6, points))
        a = steering([look]) / np.sqrt(elements)
        self.B = np.hstack([a, np.linalg.svd(fan - a @ a.conj().T @ fan)[0][:, : rank - 1]])
        powers = norm(self.B.conj().T @ fan, axis=1) ** 2
        self.penalty = np.append(0, powers[0] / powers[1:])
        everywhere = steering(look + np.arange(180) * 2)
        response = abs(steering(look + np.array([-3.6, 0, 3.6])).conj().T @ everywhere).max(axis=0)
        beyond = everywhere[:, response < 0.2 * elements]
        self.shape = np.eye(elements) + 9 * beyond @ beyond.conj().T / 180
        self.v, self.loading = np.eye(rank, dtype=complex)[0], loading

    def turn(self, Q):
        stiffness = 0.08 * np.vdot(self.v, Q @ self.v).real
        for attempt in range(8):
            v = solve(Q + 4**attempt * stiffness * np.diag(self.penalty), self.v)
            v = v / norm(v) * abs(v[0]) / v[0]
            if self.penalty @ abs(v) ** 2 < 9:
                break
        self.v = v

    def least_squares(self, x):
        B, w = self.B, self.B[:, 0]
        for n in (1, 1, 1, *range(1, len(x) + 1)):
            R = covariance(x[:n])
            power = max(np.vdot(w, R @ w).real, 1e-9 * np.trace(R).real)
            self.turn(B.conj().T @ solve(R + 0.15 * power * np.eye(len(R)), B))
            load, h = self.loading * power * self.shape, B @ self.v
            w = mvdr(R + load, h)
            pull = solve(R + load, load @ w)
            w = pull + (1 - np.vdot(h, pull)) * w
        return w / np.sqrt(len(w))

    def gradient(self, x):
        B, inv = self.B, np.linalg.inv
        cost = inv(B.conj().T @ solve(self.shape, B))
        S = rest = solve(self.shape, B) @ cost
        reduced, mean_blocked, load, c = 0, 0, 0, self.v
        for n, r in enumerate(x.astype(complex), 1):
            y, blocked, rate = (
                S.conj().T @ r,
                norm(r) ** 2 - abs(np.vdot(B[:, 0], r)) ** 2,
                4 / (n + 3),
            )
            reduced = reduced + rate * (np.outer(y, y.conj()) - reduced)
            mean_blocked += rate * (blocked - mean_blocked)
            step = 6 / (36 + n) / (max(mean_blocked, blocked) + load)
            S = S - step * (np.outer(r - B @ B.conj().T @ r, y.conj()) + load * (S - rest))
            power = np.vdot(c, reduced @ c).real
            load = self.loading * power
            self.turn(inv(reduced + 0.15 * power * S.conj().T @ S))
            c = mvdr(reduced + load * (cost + (S - rest).conj().T @ (S - rest)), self.v)
        return S @ c / np.sqrt(len(S))


class Tile:
    """One tile of `auto`, scaled to a power of 1. A cell is (x - a y, e, y): the channels less the
    signal, the innovation and the output. One cell in `redundancy` is independent."""

    RESOLUTION = 3e-7
    #: The share of an interferer that a matched filter passes, times the elements.
    OVERLAP = 0.5

    def __init__(self, cells, a, noise, noise_bound, redundancy):
        C = covariance(cells)
        power = C.trace().real
        C, self.noise, self.noise_bound = C / power, noise / power, noise_bound / power
        self.a, self.M, self.identity = a, len(a), np.eye(len(a))
        self.P = self.identity - np.outer(a, a.conj()) / norm(a) ** 2  # the blocking matrix
        self.R, self.with_e, self.with_y = C[:-2, :-2], self.P @ C[:-2, -2], self.P @ C[:-2, -1]
        self.B = self.P @ self.R @ self.P
        self.e, self.y = C[-2, -2].real, C[-1, -1].real
        self.N = len(cells) / redundancy

    def solve(self, doubt):
        """A sidelobe canceller with a Wiener gain on each direction: the weights, the number of
        directions cancelled, and the share of the innovation lost to the response's `doubt`."""
        a, B, P, noise = self.a, self.B, self.P, self.noise
        doubt, fixed = P @ doubt @ P, a / norm(a) ** 2
        caution = norm(a) ** 2 * self.M / self.OVERLAP * self.e * (B / self.N + self.e * doubt)
        least = 0.1 * noise**2 + self.RESOLUTION**2
        inverse = P @ solve(B @ B + caution + least * self.identity + (self.identity - P), P)
        gain = (B - noise * self.identity) @ inverse
        weights = fixed - gain @ (self.R @ fixed + self.with_e)
        freedom, cancelled = (B @ gain).trace().real, self.e * (doubt @ gain).trace().real
        return weights, np.clip(freedom, 0, self.M - 1), np.clip(cancelled, 0, 1)

    def weigh(self, repeats, plausible):
        """A and b of the cost d^H A d - 2 Re(b^H d) on the response's error d, the part of d seen
        where nothing else arrives, and the share of the output that is other sources'."""
        P, y, with_y, with_e = self.P, self.y, self.with_y, self.with_e
        e = np.clip(self.e, y / 1000, y)
        explained = np.vdot(with_y, solve(self.B + plausible * y * self.identity, with_y)).real
        leak = explained / y - (self.M - 1) / 4 / max(self.N, 1)

        least = 0.3 * self.noise_bound + self.RESOLUTION
        rest = self.B - np.outer(with_y, with_y.conj()) / y
        others = rest - self.noise * self.identity
        loaded = rest + least * self.identity
        wary = loaded + others @ others * self.N * repeats * self.OVERLAP / self.M / e
        A = self.N * P @ ((y - e) * solve(loaded, P) + e * solve(wary, P))
        b = self.N * P @ (solve(loaded, with_y - with_e) + solve(wary, with_e))
        return A, b, loaded @ solve(wary, with_y) / y, leak
