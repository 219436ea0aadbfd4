"""Several stocks under one harvest rate: where each settles in the long run, and what they yield together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data.values import Floats
from models.posterior.goals import Estimate
from models.spec.curves import Curve

RATES = np.arange(96) / 100
_BAND = (0.5, 0.05, 0.95)


class FishedStock(NamedTuple):
    """Its arrays are by draw, and the draws of all stocks are matched."""

    curve: Curve
    ln_alpha: Floats
    beta: Floats
    benchmark: Floats
    ln_alpha_median: Floats
    """With no correction for bias. Survival is a product over generations, so this decides it on either basis."""

    def escapement(self, rates: Floats) -> Floats:
        """[rate, draw]. A harvest rate U leaves 1 − U of the recruits, which is the same as an α of α(1 − U)."""
        left = np.log1p(-rates)[:, None]
        return np.where(self.ln_alpha_median + left > 0, self.curve.s_eq(self.ln_alpha + left, self.beta), 0)


@dataclass(frozen=True)
class MixedFishery:
    """The first three are the median and the limits of the 90% interval, as [quantile, rate] at `RATES`."""

    total_yield: Floats
    stocks_under: Floats
    stocks_lost: Floats
    escapement: Floats
    """Medians [stock, rate]."""
    chance_under: Floats
    chance_lost: Floats
    """With the one above, [stock, rate]. A stock that is lost counts as under its benchmark."""
    chance_any_lost: Floats
    """By rate."""
    best_rate: Estimate
    best_yield: Estimate
    best_escapement: Estimate
    """With the two above, the aggregate's U_msy, MSY and S_msy."""
    summed_s_msy: Estimate
    summed_msy: Estimate
    """With the one above, what the stocks would have if each could be fished by itself."""


def mixed_fishery(stocks: Sequence[FishedStock]) -> MixedFishery:
    total, under, lost = np.zeros((3, len(RATES), len(stocks[0].beta)))
    by_stock = []
    for stock in stocks:
        settled = stock.escapement(RATES)
        is_lost = settled <= 0
        is_under = is_lost | (settled < stock.benchmark)
        total, under, lost = total + settled, under + is_under, lost + is_lost
        by_stock.append((np.median(settled, axis=1), is_under.mean(axis=1), is_lost.mean(axis=1)))
    yields = total * (RATES / (1 - RATES))[:, None]
    best = yields.argmax(axis=0), np.arange(yields.shape[1])
    any_lost = (lost > 0).mean(axis=1)
    # A count's quantiles are counts.
    under, lost = (np.quantile(own, _BAND, axis=1, method="inverted_cdf") for own in (under, lost))
    escapement, chance_under, chance_lost = np.moveaxis(np.array(by_stock), 1, 0)
    return MixedFishery(
        np.quantile(yields, _BAND, axis=1),
        under,
        lost,
        escapement,
        chance_under,
        chance_lost,
        any_lost,
        best_rate=Estimate.of(RATES[best[0]]),
        best_yield=Estimate.of(yields[best]),
        best_escapement=Estimate.of(total[best]),
        summed_s_msy=Estimate.of(np.sum([own.curve.s_msy(own.ln_alpha, own.beta) for own in stocks], axis=0)),
        summed_msy=Estimate.of(np.sum([own.curve.msy(own.ln_alpha, own.beta) for own in stocks], axis=0)),
    )
