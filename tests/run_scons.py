"""SCons's command line, with this checkout's tool ahead of an installed one."""

from pathlib import Path

import SCons.Script
import SCons.Tool

SCons.Tool.DefaultToolpath.append(str(Path(__file__).parent.parent / "site_scons/site_tools"))
SCons.Script.main()
