"""The review of many stocks at once.

>>> region = escgoal.region.read_region("stocks.csv", goals="goals.csv")
>>> for row in escgoal.region.review(region).rows:
...     print(row.name, row.method, row.goal)
"""

from escgoal.reviews.batch import Review, review
from escgoal.reviews.region import Region, example_region, read_region
from escgoal.reviews.settings import ReviewSettings

__all__ = ["Region", "Review", "ReviewSettings", "example_region", "read_region", "review"]
