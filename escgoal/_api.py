"""Where each of the public names comes from."""

# ruff: noqa: F401
from data.checks.table import check
from data.errors import InputError
from data.table import AgeOptions, Calibration, StockTable, YearSelection
from escgoal.admin.copying import copy_studies_in, copy_studies_out
from escgoal.admin.listing import list_studies
from escgoal.calibrating import calibrate
from escgoal.comparing.comparison import compare
from escgoal.comparing.previous import (
    previous_as_of,
    previous_from_draws,
    previous_from_recommendation,
    previous_from_values,
)
from escgoal.comparing.rules import compare_rules, read_rules
from escgoal.comparing.scoring import cross_validate, score_fits
from escgoal.comparing.usual_set import fit_usual_set
from escgoal.decisions.recommending import adopt, recommend
from escgoal.decisions.updating import update
from escgoal.decisions.what_changed import what_changed
from escgoal.fitting import fit
from escgoal.pooling.fishery import trade_off
from escgoal.pooling.fitting import pool
from escgoal.projection import Scenario, simulate
from escgoal.reading import example, read
from escgoal.record import FitRecord
from escgoal.refits.sensitivity import sensitivity
from escgoal.reports.formats import report, review_report, save_report
from escgoal.results import Results
from escgoal.studies.file import open_study, save_study
from escgoal.studies.recommendation import Recommendation
from escgoal.studies.study import Study
from escgoal.workers.batching import local_workers
from models.posterior.goals import Goal
from models.series.concern_rule import ConcernRule
from models.simulation.harvest_rule import HarvestRule
from models.spec.model_spec import Covariate, ModelSpec, Observations, Sampler
from models.spec.priors import Prior
