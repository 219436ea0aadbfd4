"""Rank-normalised R-hat and bulk and tail ESS (Vehtari et al. 2021) of many quantities at once.

ArviZ gives the same numbers one element at a time, and importing it takes longer than most fits.
"""

import numpy as np

from data.values import Floats


def rhat_and_ess(draws: Floats) -> Floats:
    """[element, (R-hat, bulk ESS, tail ESS)] of draws [element, chain, draw]."""
    from scipy.special import ndtri

    half = draws.shape[2] // 2
    halves = np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)
    count = halves[0].size
    # The normal score of each rank and half rank, since tied draws share their mean rank.
    scores = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    bulk, ordered = _normal_scores(halves, scores)
    median = ordered[:, count // 2 - 1 : count // 2 + 1].mean(axis=1)
    folded, _ = _normal_scores(np.abs(halves - median[:, None, None]), scores)
    everything = ordered if count == draws[0].size else np.sort(draws.reshape(len(draws), -1), axis=1)
    tails = [_ess(halves <= everything[:, int(p * (everything.shape[1] - 1)), None, None]) for p in (0.05, 0.95)]
    return np.column_stack([np.maximum(_rhat(bulk), _rhat(folded)), _ess(bulk), np.minimum(*tails)])


def _normal_scores(draws: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """The draws' normal scores, and the draws in order."""
    flat = draws.reshape(len(draws), -1)
    order = np.argsort(flat, axis=1) + flat.shape[1] * np.arange(len(flat))[:, None]
    ordered = flat.ravel()[order]
    is_first = np.ones(flat.shape, dtype=bool)
    is_first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    firsts = np.flatnonzero(is_first)
    ties = np.diff(firsts, append=flat.size)
    scored = np.empty(flat.size)
    scored[order.ravel()] = np.repeat(scores[2 * (firsts % flat.shape[1]) + ties - 1], ties)
    return scored.reshape(draws.shape), ordered


def _rhat(chains: Floats) -> Floats:
    length = chains.shape[2]
    between, within = chains.mean(axis=2).var(axis=1, ddof=1), chains.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt(between / within + (length - 1) / length)


def _ess(chains: np.ndarray) -> Floats:
    """From Geyer's initial monotone sequence of paired autocorrelations."""
    from scipy import fft

    length, total = chains.shape[2], chains[0].size
    means = chains.mean(axis=2)
    size = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft((chains - means[..., None]).astype(np.float32), size)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1, dtype=np.float64)
    covariance = fft.irfft(power, size)[:, :length] / length
    within = covariance[:, :1] * length / (length - 1)
    rho = 1 - (within - covariance) / (covariance[:, :1] + means.var(axis=1, ddof=1)[:, None])
    rho[:, 0] = 1
    even, odd = (rho[:, start : 2 * ((length - 1) // 2) : 2] for start in (0, 1))
    pairs, rows = even + odd, np.arange(len(rho))
    stop = np.where((pairs <= 0).any(axis=1), np.argmax(pairs <= 0, axis=1), pairs.shape[1] - 1)
    summed = np.sum(np.minimum.accumulate(pairs, axis=1), axis=1, where=np.arange(pairs.shape[1]) < stop[:, None])
    last = np.where(pairs[rows, stop] >= 0, even[rows, stop], np.maximum(even[rows, stop], 0))
    return total / np.maximum(2 * summed - 1 + last, 1 / np.log10(total))
