# One folder with two programs, the window and the command. make_installer.py runs this and wraps the result.
import logging
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

sys.path.insert(0, SPECPATH)
from contents import EXCLUDED_MODULES, is_wanted
from for_macos import LEAST_VERSION
from licences import write_licences
from make_kernels import build

from trimgui.data.version import VERSION
from trimgui.io.movies.video.libraries import library_files
from trimgui.kernels.naming import sources

ROOT = Path(SPECPATH).parent
ICON = str(ROOT / "resources" / "icon.png")

# Under Wine these are no files, and thousands of warnings about them would hide the others.
logging.getLogger("PyInstaller.depend.bindepend").addFilter(lambda record: "api-ms-win-" not in record.getMessage())

analysis = Analysis(
    ["entry.py"],
    pathex=[str(ROOT)],
    binaries=[(str(build()), "trimgui/kernels"), *((str(root / name), str(name.parent)) for root, name in library_files())],
    datas=[
        (str(ROOT / "resources"), "trimgui/resources"),
        # The kernels' library is found by a digest of these.
        *((str(source), "trimgui/kernels") for source in sources()),
        *copy_metadata("zarr"),
        *copy_metadata("numcodecs"),
    ],
    # TRIM's commands and these libraries' codecs are imported by name, when first needed.
    hiddenimports=[
        module
        for package in ("trimgui", "imagecodecs", "numcodecs", "zarr.codecs")
        for module in collect_submodules(package, lambda name: name not in EXCLUDED_MODULES and ".tests" not in name)
    ],
    excludes=EXCLUDED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)
analysis.binaries = [entry for entry in analysis.binaries if is_wanted(*entry)]
analysis.datas = [entry for entry in analysis.datas if is_wanted(*entry)]
licences = write_licences(Path(workpath), [entry[1] for entry in analysis.pure + analysis.binaries])
analysis.datas += [(licences.name, str(licences), "DATA"), ("LICENSE", str(ROOT / "LICENSE"), "DATA")]


def version_resource():
    """Without it, Windows calls the program trimgui.exe in "Open with" and in the Task Manager."""
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {"FileDescription": "TRIM", "ProductName": "TRIM", "FileVersion": VERSION, "ProductVersion": VERSION}
    english, unicode = 0x0409, 0x04B0
    table = info.StringTable(f"{english:04X}{unicode:04X}", [info.StringStruct(*text) for text in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [english, unicode])])
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language])


archive = PYZ(analysis.pure)
programs = [
    EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else ICON,
        version=version_resource() if sys.platform == "win32" else None,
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
            "LSMinimumSystemVersion": ".".join(map(str, LEAST_VERSION)),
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
