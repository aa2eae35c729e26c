"""The bundle as a .tar.gz and a .deb."""

import platform
import shutil
import tarfile

from building import BUILD, BUNDLE, DIST, HERE, ROOT, STEM, fresh, run
from debian import dependencies, output_of

from trimgui.data.version import VERSION

LARGEST_DEB = 200_000_000


def wrap() -> None:
    with tarfile.open(DIST / f"{STEM}-linux-{platform.machine()}.tar.gz", "w:gz", compresslevel=6) as archive:
        archive.add(BUNDLE, "TRIM")
    if shutil.which("dpkg-deb"):
        _make_deb()


def _make_deb() -> None:
    root = fresh(BUILD / "deb")
    shutil.copytree(BUNDLE, root / "opt/trim", symlinks=True)
    for source, destination in (
        (HERE / "linux/trimgui.desktop", "applications/trimgui.desktop"),
        (HERE / "linux/trimgui.xml", "mime/packages/trimgui.xml"),
        (ROOT / "resources/icon.svg", "icons/hicolor/scalable/apps/trimgui.svg"),
        (ROOT / "resources/icon.png", "icons/hicolor/512x512/apps/trimgui.png"),
        (ROOT / "LICENSE", "doc/trimgui/copyright"),
    ):
        (root / "usr/share" / destination).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, root / "usr/share" / destination)
    for program in ("trim", "trimgui"):
        (root / "usr/bin").mkdir(exist_ok=True)
        (root / "usr/bin" / program).symlink_to(f"/opt/trim/{program}")
    architecture = output_of("dpkg", "--print-architecture").strip()
    control = (
        (HERE / "linux/control")
        .read_text(encoding="utf-8")
        .format(
            version=VERSION,
            architecture=architecture,
            size=sum(path.lstat().st_size for path in root.rglob("*")) // 1024,
            depends=", ".join(dependencies(BUNDLE)),
        )
    )
    (fresh(root / "DEBIAN") / "control").write_text(control, encoding="utf-8")
    run("chmod", "-R", "u+rwX,go+rX,go-w", root)
    deb = DIST / f"trimgui_{VERSION}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", root, deb)
    if deb.stat().st_size > LARGEST_DEB:
        raise SystemExit(f"{deb.name} has grown past {LARGEST_DEB // 10**6} MB; see what the bundle has taken in.")
