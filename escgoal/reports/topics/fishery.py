"""The sentences, figures and tables of one harvest rate on several stocks. `at` is that rate, in whole percents."""

from escgoal.fits.labels import in_the_long_run
from escgoal.reports.chart import BLUE, BROWN, INK, ORANGE, Axis, Chart
from escgoal.reports.table import Column, Table
from escgoal.reports.topics.goals import interval_text
from escgoal.reviews.fishery import BENCHMARKS, TradeOff
from models.numbers import number, percent
from models.posterior.mixed_fishery import RATES


def assumptions(made: TradeOff) -> str:
    on_mean = (
        " Whether it can is judged on median recruitment, as on either basis. The mean basis overstates the long-run "
        "average yield, most for a stock that returns at one age."
    )
    return (
        "Each stock is where it would settle if the one harvest rate were kept up, with no good or poor years. A stock "
        "that cannot replace itself at that rate is lost: it yields nothing, and counts as under its benchmark."
    ) + on_mean * (made.basis == "mean")


def fishery_sentence(made: TradeOff, at: int) -> str:
    outcomes = made.outcomes
    middle, low, high = map(number, outcomes.total_yield[:, at].tolist())
    under, lost = (
        "{:.0f} ({:.0f} to {:.0f})".format(*own[:, at]) for own in (outcomes.stocks_under, outcomes.stocks_lost)
    )
    unit = "fish" if made.unit == "fish" else "thousand fish"
    return (
        f"At a harvest rate of {at}%, the {len(made.stocks)} stocks yield {middle} {unit} "
        f"{in_the_long_run(made.basis)} (90% interval {low} to {high}). The number of stocks under "
        f"{BENCHMARKS[made.benchmark]} is {under}, and the number lost is {lost}. The chance of losing at least one is "
        f"{percent(outcomes.chance_any_lost[at])}."
    )


def rates_chart(made: TradeOff, at: int) -> Chart:
    outcomes = made.outcomes
    sentence = f"Lines are medians, and bands are 90% credible intervals. {assumptions(made)}"
    chart = Chart("Yield and weak stocks by harvest rate", sentence, share_x=True, alerts=made.warnings)
    rates = Axis("Harvest rate", "percent", (0, RATES[-1]))
    yields, counts = (
        chart.panel(rates, Axis("Total yield")),
        chart.panel(rates, Axis("Stocks", range=(0, 1.05 * len(made.stocks)))),
    )
    for panel, values, name, colour, dash in (
        (yields, outcomes.total_yield, "Total yield", BLUE, "solid"),
        (counts, outcomes.stocks_under, f"Under {BENCHMARKS[made.benchmark]}", ORANGE, "dash"),
        (counts, outcomes.stocks_lost, "Lost", INK, "dot"),
    ):
        panel.band(RATES, values[1], values[2], "", colour, 0.15)
        panel.line(RATES, values[0], name, colour, dash)
    for panel in chart.panels:
        panel.rule("x", RATES[at], f"Harvest rate of {at}%", BROWN, "solid")
    return chart


def frontier_chart(made: TradeOff, at: int) -> Chart:
    outcomes, benchmark = made.outcomes, BENCHMARKS[made.benchmark]
    sentence = (
        "The line follows the harvest rate upward. Past its top, fishing harder gives less yield and more weak stocks. "
        "The cross is the 90% interval at the chosen rate."
    )
    chart = Chart("Total yield against weak stocks", sentence, alerts=made.warnings)
    panel = chart.panel(Axis(f"Expected number of stocks under {benchmark}", "number"), Axis("Total yield"))
    expected, yields = outcomes.chance_under.sum(axis=0), outcomes.total_yield
    panel.line(expected, yields[0], "Median yield", BLUE)
    panel.points(
        expected[10::10], yields[0, 10::10], "", BLUE, labels=[*map(percent, RATES[10::10])], show_labels=True, size=6
    )
    _, fewest, most = outcomes.stocks_under[:, at]
    panel.line([fewest, most], [yields[0, at]] * 2, "", BROWN, width=1.2, hover=False)
    panel.line([expected[at]] * 2, yields[1:, at], "", BROWN, width=1.2, hover=False)
    panel.points([expected[at]], [yields[0, at]], f"Harvest rate of {at}%", BROWN, "diamond", size=14)
    return chart


def stocks_table(made: TradeOff, at: int) -> Table:
    outcomes = made.outcomes
    columns = (outcomes.escapement[:, at], outcomes.chance_under[:, at], outcomes.chance_lost[:, at])
    rows = sorted(zip(made.stocks, *(own.tolist() for own in columns), strict=True), key=lambda row: (-row[2], -row[3]))
    chances = (Column(title, "percent") for title in (f"Chance under {BENCHMARKS[made.benchmark]}", "Chance lost"))
    note = f"The stocks most at risk come first. Escapements are long-run medians, based on {made.basis} recruitment."
    return Table(
        f"Each stock at a harvest rate of {at}%",
        [Column("Stock", "text"), Column("Escapement"), *chances],
        rows,
        note,
        made.warnings,
    )


def aggregate_table(made: TradeOff) -> Table:
    outcomes, best = made.outcomes, made.outcomes.best_rate
    rate = f"{percent(best.median)} ({percent(best.low)} to {percent(best.high)})"
    note = (
        "One harvest rate cannot hold every stock at its own S_msy, so the sum of the stocks' S_msy is not the "
        f"aggregate's. Brackets hold 90% credible intervals. Based on {made.basis} recruitment."
    )
    if best.high >= RATES[-1]:
        note += f" No rate above {percent(RATES[-1])} was tried."
    return Table(
        "The aggregate against the sum of its stocks",
        [Column("Quantity", "text"), Column("With one harvest rate"), Column("With each stock fished by itself")],
        [
            ["S_msy", interval_text(outcomes.best_escapement), interval_text(outcomes.summed_s_msy)],
            ["MSY", interval_text(outcomes.best_yield), interval_text(outcomes.summed_msy)],
            ["U_msy", rate, None],
        ],
        note,
        made.warnings,
    )
