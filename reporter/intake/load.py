"""Every file under ``data/``, as one dataset."""

from reporter.intake.dataset import Dataset
from reporter.intake.survey import survey
from reporter.messages import Progress, quiet
from reporter.settings import Settings
from reporter.workspace import Workspace


def load_dataset(workspace: Workspace, settings: Settings, progress: Progress = quiet) -> Dataset:
    """Never raises for a bad file: that is an ``error`` fault."""
    return survey(workspace, settings, progress).dataset
