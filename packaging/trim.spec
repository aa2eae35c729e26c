# One folder with two programs, the window and the command. make_installer.py runs this and wraps the result.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

sys.path.insert(0, SPECPATH)
from contents import EXCLUDED_MODULES, is_wanted
from licences import write_licences

from trimgui.data.version import VERSION

ROOT = Path(SPECPATH).parent
ICON = str(ROOT / "resources" / "icon.png")

analysis = Analysis(
    ["entry.py"],
    pathex=[str(ROOT)],
    datas=[(str(ROOT / "resources"), "trimgui/resources")],
    # TRIM's commands and imagecodecs' codecs are both imported by name, when first needed.
    hiddenimports=[*collect_submodules("trimgui"), *collect_submodules("imagecodecs", lambda name: name not in EXCLUDED_MODULES)],
    excludes=EXCLUDED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)
analysis.binaries = [entry for entry in analysis.binaries if is_wanted(*entry)]
analysis.datas = [entry for entry in analysis.datas if is_wanted(*entry)]
licences = write_licences(Path(workpath), [entry[1] for entry in analysis.pure + analysis.binaries])
analysis.datas += [(licences.name, str(licences), "DATA"), ("LICENSE", str(ROOT / "LICENSE"), "DATA")]

archive = PYZ(analysis.pure)
programs = [
    EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else ICON,
        codesign_identity=os.environ.get("TRIM_MACOS_IDENTITY") or None,
    )
    for name, console in (("trimgui", False), ("trim", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="TRIM")

if sys.platform == "darwin":
    PROJECT_TYPE = "org.trimgui.project"
    BUNDLE(
        folder,
        name="TRIM.app",
        icon=ICON,
        version=VERSION,
        bundle_identifier="org.trimgui.TRIM",
        info_plist={
            "CFBundleExecutable": "trimgui",
            # The console program would otherwise make this a background application.
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "TRIM project",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [PROJECT_TYPE],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PROJECT_TYPE,
                    "UTTypeDescription": "TRIM project",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["trim"]},
                }
            ],
        },
    )
