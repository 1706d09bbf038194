"""All that this package knows of Snakemake's internals. docs/development.md lists them, and why each is needed.

`Invocation` reads what the workflow cannot do without. The hooks below it serve only speed or looks: where what they
need is missing, they do nothing, and Snakemake runs as it does without them.
"""

import logging
import shlex
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TextIO

# What a hook meets when an internal has moved or changed.
_MISSING = (AttributeError, ImportError, KeyError, TypeError)
# A job that asks for any of these starts as Snakemake starts it.
_OWN_SURROUNDINGS = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")
SCRIPT_IMPORTS = ["snakemake.iocontainers"]  # by the lines that Snakemake puts before a script
_DEFAULT_RATE = (100, 1)  # jobs, and seconds
_ROUTINE_LINES = (
    "Building DAG",
    "Using shell",
    "Select jobs",
    "Conda environments: ignored",
    "Activating conda",
    "Job rate limit",
    "Reasons:",
)


@dataclass(frozen=True)
class LogEvent:
    """One of Snakemake's lines in our terms.

    Attributes:
        kind: planned, idle, started, finished, failed, progress, routine or other.
        outputs: those of the job, or of all that are due.
        done: with `total`, the count of jobs.
    """

    kind: str
    text: str
    job: int = 0
    outputs: list[str] = field(default_factory=list)
    logs: list[Path] = field(default_factory=list)
    done: int = 0
    total: int = 0


class Invocation:
    """How Snakemake was called. `workflow` is the object of that name in a Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        # These two describe the file that is being read, so they are taken at once.
        self.is_module = not workflow.modifier.is_main_snakefile()
        self.has_prefix = bool(workflow.modifier.path_modifier.prefix)

    @property
    def is_main_process(self) -> bool:
        """Whether this is the process that the user started, and not a cluster job."""
        return bool(self._workflow.is_main_process)

    @property
    def is_dry_run(self) -> bool:
        """Whether no job will run."""
        return bool(self._workflow.dryrun)

    @property
    def local_cores(self) -> int:
        """How many jobs run at once on this machine: none, on a cluster."""
        return 0 if self._workflow.non_local_exec else int(self._workflow.cores)

    @property
    def storage_provider(self) -> str | None:
        """The one that is to hold all files in place of the working folder, if any."""
        return self._workflow.storage_settings.default_storage_provider or None

    @property
    def snakefile_folder(self) -> Path:
        """The folder of the main Snakefile."""
        return Path(self._workflow.basedir)

    @property
    def configfiles_on_command_line(self) -> list[Path]:
        """The files of `--configfile`."""
        return list(map(Path, self._workflow.overwrite_configfiles))

    @property
    def configfiles_in_snakefile(self) -> list[Path]:
        """The files of `configfile:` lines."""
        return [path for path in map(Path, self._workflow.configfiles) if path not in self.configfiles_on_command_line]

    @property
    def typed_config(self) -> Mapping[str, Any]:
        """The values of `--config`."""
        return self._workflow.config_settings.config or {}

    def rules_without(self, module: str) -> list[str]:
        """Return the rules that take no input and no param from a function of this module."""
        names = []
        for rule in self._workflow.rules:
            functions = [getattr(value, "_file", value) for value in [*rule.input, *rule.params]]  # inputs are wrapped
            if module not in {getattr(function, "__module__", None) for function in functions}:
                names.append(rule.name)
        return names

    def lift_rate_limit(self) -> None:
        """Hook: under the default limit on jobs per second, each pass of the scheduler plans one more, forever."""
        try:
            settings = self._workflow.scheduling_settings
            rate = settings.max_jobs_per_timespan
            if self.local_cores and (rate.max_jobs, rate.timespan) == _DEFAULT_RATE:
                settings.max_jobs_per_timespan = None
        except _MISSING:
            pass

    def filter_terminal(self, is_replaced: Callable[[LogEvent, TextIO], bool]) -> bool:
        """Hook: ask `is_replaced` about each line for the terminal, and hide those. Return whether that is possible."""
        try:
            from snakemake.logging import logger

            handlers = [handler for handler in logger.handlers if handler.name == "DefaultStreamHandler"]
            stream = handlers[0].stream
            is_verbose = self._workflow.output_settings.verbose
            self._workflow.dag  # noqa: B018
        except (*_MISSING, IndexError):
            return False

        def is_shown(record: logging.LogRecord) -> bool:
            try:
                event = self._event(record)
            except _MISSING:
                return True
            return not is_replaced(event, stream) or is_verbose

        handlers[0].addFilter(is_shown)
        return True

    def _event(self, record: logging.LogRecord) -> LogEvent:
        text = str(record.msg)
        fields = vars(record)
        kind = getattr(fields.get("event"), "value", "")
        if kind == "run_info" or text.startswith("Nothing to be done"):
            due = [[str(file) for file in job.output] for job in self._workflow.dag.needrun_jobs()]
            outputs = [file for files in due for file in files]
            return LogEvent("planned" if kind == "run_info" else "idle", text, outputs=outputs, total=len(due))
        if kind == "job_info":
            title = fields["rule_msg"] or fields["rule_name"]
            return LogEvent("started", title, fields["jobid"], list(map(str, fields["output"])))
        if kind == "job_error":
            return LogEvent("failed", text, outputs=list(fields["output"]), logs=list(map(Path, fields["log"])))
        if kind == "job_finished":
            return LogEvent("finished", text, fields["job_id"])
        if kind == "progress":
            return LogEvent("progress", text, done=fields["done"], total=fields["total"])
        is_routine = kind in ("workflow_started", "job_started", "resources_info") or text.startswith(_ROUTINE_LINES)
        return LogEvent("routine" if is_routine else "other", text)


@dataclass(frozen=True)
class ScriptStart:
    """A rule's script that is about to run.

    Attributes:
        file: the script as Snakemake wrote it for this job.
        start_as_usual: runs it as Snakemake would.
        has_own_surroundings: whether it needs a conda environment, several threads or the like.
    """

    file: str
    outputs: list[str]
    start_as_usual: Callable[[], None]
    has_own_surroundings: bool


def intercept_scripts(folder: Path, start: Callable[[ScriptStart], None]) -> None:
    """Hook: have `start` run the Python scripts of this folder. Those of a user's own rules pass through."""
    try:
        from snakemake.script import PythonScript

        usual = getattr(PythonScript.execute_script, "__wrapped__", PythonScript.execute_script)
    except _MISSING:
        return

    def execute_script(script: Any, *arguments: Any, **options: Any) -> None:
        def start_as_usual() -> None:
            usual(script, *arguments, **options)

        try:
            is_ours = Path(script.path.get_path_or_uri(secret_free=True)).parent == folder
            is_special = script.threads > 1 or any(getattr(script, name) for name in _OWN_SURROUNDINGS)
            request = ScriptStart(arguments[0], list(map(str, script.output)), start_as_usual, is_special)
        except (*_MISSING, IndexError):
            is_ours = False
        if is_ours:
            start(request)
        else:
            start_as_usual()

    vars(execute_script)["__wrapped__"] = usual
    PythonScript.execute_script = execute_script


def read_as_snakemake_does(path: Path) -> Any:
    """Return a config file as Snakemake has put it into `config`."""
    from snakemake.common.configfile import load_configfile

    return load_configfile(path)


class _QuotedInCommands(str):
    def __format__(self, _: str) -> str:
        return shlex.quote(str(self))


def quote_interpreter_path() -> None:
    """Make jobs start even if the path of Python has a space.

    Snakemake puts `sys.executable` into a script's shell command unquoted, which breaks on a space.
    """
    if shlex.quote(sys.executable) != sys.executable:
        sys.executable = _QuotedInCommands(sys.executable)
