"""The stored runs are of the shipped settings. If one is not, run the `command` in its label."""

from small_cohorts import SOURCE_MODEL

from willisecho.pipeline.results import Results
from willisecho.pipeline.stored_runs import current_table, label_of
from willisecho.project import ROOT
from willisecho.settings.layers import read_shipped
from willisecho.studies.inference.preparation import make_inferred_model
from willisecho.studies.inference.settings import InferenceSettings
from willisecho.studies.stenosis import svsolver
from willisecho.studies.stenosis.settings import JetCase, SvSolverRun
from willisecho.studies.validation import svonedsolver
from willisecho.studies.validation.settings import ValidationSettings


def files(solver):
    return [ROOT / f"config/stored/{solver}.{kind}" for kind in ("json", "parquet")]


def is_current(solver, decks):
    return current_table(solver, files(solver), decks, Results()) is not None


def test_svonedsolver_was_run_on_the_second_pass_and_not_the_first():
    inferred = InferenceSettings(**read_shipped()["inference"])
    study = ValidationSettings(**read_shipped()["validation"])
    run = study.heart_rate_bpm, study.nonlinear.friction, study.svonedsolver
    second = make_inferred_model(SOURCE_MODEL, inferred.inflow, inferred.stenosis_mean)
    assert is_current("svonedsolver", svonedsolver.deck_texts(second, *run))
    assert not is_current("svonedsolver", svonedsolver.deck_texts(SOURCE_MODEL, *run))


def test_svsolver_was_run_on_the_shipped_tube():
    mesh = SvSolverRun(**label_of(files("svsolver")).settings)
    case = JetCase(**read_shipped()["stenosis"]["case"])
    assert is_current("svsolver", svsolver.deck_texts(SOURCE_MODEL, case, mesh))
