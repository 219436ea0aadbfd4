"""The review of many stocks at once.

>>> region = escgoal.region.read_region("stocks.csv", goals="goals.csv")
>>> for row in escgoal.region.review(region).rows:
...     print(row.name, row.method, row.goal)
"""

from escgoal.region.running import Review, review
from escgoal.region.settings import ReviewSettings
from escgoal.region.stocks import Region, example_region, read_region

__all__ = ["Region", "Review", "ReviewSettings", "example_region", "read_region", "review"]
