"""``config/console.json``: what was chosen in the browser, beside the hand-written settings."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, StringConstraints, ValidationError

from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.settings.data import DataSettings
from reporter.settings.intake import Source
from reporter.settings.report import ReportSettings
from reporter.settings.section import Section
from reporter.workspace import Workspace

if TYPE_CHECKING:
    from reporter.settings import Settings

UploadName = Annotated[str, StringConstraints(pattern=r"^data/uploads/[0-9]{6}/[^./\\*][^/\\*]*$")]


class FileMapping(Section):
    """How one upload is read."""

    source: Source
    """Its ``file`` is the upload's name, with ``*`` for the month."""
    form: tuple[str, ...] = ()
    """The words of its headings, by which a later upload of the same form is known."""
    serves_folder: bool = False
    """Whether a file of that name is also read so when it is put straight into ``data/``."""


class Choices(Section):
    version: Literal[1] = 1
    report: ReportSettings = Field(default_factory=ReportSettings)
    data: DataSettings = Field(default_factory=DataSettings)
    mappings: dict[UploadName, FileMapping] = Field(default_factory=dict)
    withdrawn: tuple[UploadName, ...] = ()

    def standing(self) -> dict[str, FileMapping]:
        """The mappings of uploads that were not withdrawn, the oldest first."""
        return {name: m for name, m in sorted(self.mappings.items()) if name not in self.withdrawn}

    def with_mapping(self, name: str, mapping: FileMapping) -> "Choices":
        return self.model_copy(update={"mappings": self.mappings | {name: mapping}})

    def without(self, name: str) -> "Choices":
        return self.model_copy(update={"withdrawn": (*self.withdrawn, name)})

    def sources(self) -> tuple[Source, ...]:
        """An upload keeps its own mapping, so that a later one never changes how it is read."""
        standing = self.standing()
        named = {f"data/{m.source.file}": m for m in standing.values() if m.serves_folder}
        mapped = (m.source.model_copy(update={"file": f}) for f, m in (named | standing).items())
        return (*mapped, *(Source(file=name, skip=True) for name in self.withdrawn))

    def applied_to(self, written: "Settings") -> "Settings":
        """A value that ``reporter.toml`` states is kept."""
        update: dict[str, object] = {}
        for name in ("report", "data"):
            ours, theirs = getattr(self, name), getattr(written, name)
            if free := ours.model_fields_set - theirs.model_fields_set:
                update[name] = theirs.model_copy(update={key: getattr(ours, key) for key in free})
        if sources := self.sources():
            update["sources"] = (*written.sources, *sources)
        return written.model_copy(update=update)


def load_choices(workspace: Workspace) -> Choices:
    try:
        return Choices.model_validate_json(workspace.choices_file.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return Choices()
    except OSError as error:
        cause = error.strerror
    except ValidationError as error:
        fault = error.errors()[0]
        cause = ": ".join(filter(None, (".".join(map(str, fault["loc"])), fault["msg"])))
    raise RefusedError(N_("%(file)s: %(cause)s."), file="config/console.json", cause=cause)
