"""Where each of the public names comes from."""

# ruff: noqa: F401
from data.checks.table import check
from data.errors import InputError
from data.table import AgeOptions, Calibration, StockTable, YearSelection
from escgoal.answers.answer import Answer
from escgoal.checks.harvest_rules import compare_rules, read_rules
from escgoal.checks.sensitivity import sensitivity
from escgoal.checks.simulation import Scenario, simulate
from escgoal.comparisons.comparison import compare
from escgoal.comparisons.previous import (
    previous_as_of,
    previous_from_draws,
    previous_from_recommendation,
    previous_from_values,
)
from escgoal.comparisons.scores import cross_validate, score_fits
from escgoal.comparisons.usual_set import fit_usual_set
from escgoal.fits.fitting import fit
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.library.copying import copy_studies_in, copy_studies_out
from escgoal.library.listing import list_studies
from escgoal.methods.calibration import calibrate
from escgoal.reading import example, read
from escgoal.reports.formats import report, review_report, save_report
from escgoal.reports.record import recommend
from escgoal.reviews.fishery import trade_off
from escgoal.reviews.pooling import pool
from escgoal.stocks.answering import answer
from escgoal.stocks.files.archive import open_study, save_study
from escgoal.stocks.recommendation import Recommendation
from escgoal.stocks.recommending import adopt, withdraw
from escgoal.stocks.study import Study
from escgoal.stocks.updating import update
from escgoal.stocks.what_changed import what_changed
from escgoal.workers.batching import local_workers
from models.posterior.goals import Goal
from models.series.concern_rule import ConcernRule
from models.simulation.harvest_rule import HarvestRule
from models.spec.model_spec import Covariate, ModelSpec, Observations, Sampler
from models.spec.priors import Prior
