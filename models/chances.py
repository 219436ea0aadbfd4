"""A chance in words."""


def percent(share: float) -> str:
    """Whole percents that never round an open question to 0% or 100%."""
    if 0 < share < 0.005:
        return "<1%"
    if -0.005 <= share <= 0:
        return "0%"
    return ">99%" if 0.995 <= share < 1 else f"{share:,.0%}"
