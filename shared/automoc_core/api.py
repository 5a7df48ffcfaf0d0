"""All that the SCons tool and the Waf tool use of the core."""

from .base.diagnostics import AutomocError, Diagnostic, error, render
from .base.files import MemoryStore, Pending, file_stamp, list_folder, unreadable
from .base.gc_pause import gc_paused
from .base.names import digest, flatten, is_header, is_source, relative
from .base.shell_words import PlatformShell
from .compile.command import parse_command
from .compile.shell import Outcome
from .engine.output_names import OutputNames
from .engine.plain_targets import class_without_qt
from .engine.runner import Runner
from .engine.session import Session
from .engine.shared_objects import SharedObjects
from .generators.registry import GENERATORS
from .model import folders
from .model.compiler_flags import Flags, parse_flags
from .model.plan import Compile, Extra, Job
from .model.settings import Settings
from .model.target import Config, NamedOutput, Target, Unit
from .model.trees import Tree, Trees
from .qt import api as qt

__all__ = [
    "GENERATORS",
    "AutomocError",
    "Compile",
    "Config",
    "Diagnostic",
    "Extra",
    "Flags",
    "Job",
    "MemoryStore",
    "NamedOutput",
    "Outcome",
    "OutputNames",
    "Pending",
    "PlatformShell",
    "Runner",
    "Session",
    "Settings",
    "SharedObjects",
    "Target",
    "Tree",
    "Trees",
    "Unit",
    "class_without_qt",
    "digest",
    "error",
    "file_stamp",
    "flatten",
    "folders",
    "gc_paused",
    "is_header",
    "is_source",
    "list_folder",
    "parse_command",
    "parse_flags",
    "qt",
    "relative",
    "render",
    "unreadable",
]
