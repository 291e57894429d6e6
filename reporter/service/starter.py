"""New workspaces: an empty one to fill, and the demo."""

from reporter.archive.disk import share_with_group
from reporter.errors import RefusedError
from reporter.intake.schema import TABLES
from reporter.messages import N_
from reporter.settings import load_settings
from reporter.settings.reference import commented_toml
from reporter.workspace import Workspace


def init_workspace(workspace: Workspace) -> list[str]:
    """Add the settings and blank sheets that are not there yet, and name them."""
    share_with_group(workspace)
    present = [path.name.lower() for path in workspace.data.glob("*")]
    files = {workspace.settings_file: commented_toml()} | {
        workspace.data / f"{name}.csv": ",".join(table.columns) + "\n"
        for name, table in TABLES.items()
        if not any(file.startswith(name) for file in present)
    }
    made = []
    for path, text in files.items():
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")
            made.append(path.relative_to(workspace.root).as_posix())
    return made


def init_demo(workspace: Workspace) -> None:
    """Fill an empty folder with a simulated system. An earlier demo is kept as it is."""
    from reporter.simulation import simulate, simulate_log, write_workspace

    if workspace.root.exists() and any(workspace.root.iterdir()):
        if workspace.data.is_dir() and load_settings(workspace).data.simulated:
            return
        raise RefusedError(
            N_(
                "%(root)s is not empty and is not a demo. Name a new folder, so that "
                "simulated figures cannot mix with real ones."
            ),
            root=workspace.root,
        )
    share_with_group(workspace)
    dataset = simulate()
    write_workspace(dataset, workspace, simulate_log(dataset))
