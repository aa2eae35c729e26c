"""A fluorescence movie of a scene."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from trimgui.data.arrays import Floats
from trimgui.data.calibration import Calibration
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.tracks import Tracks
from trimgui.simulation.randomness import random_stream, unit_vectors

SIMULATING = "Simulating the example"
BACKGROUND_PHOTONS = 100.0
VARIETY = 0.2
"""Organelles differ from the typical one by up to this share in width, and in brightness."""
AXIAL_BLUR = 2.5
"""A spot's extent along z over that along x, as in a confocal microscope."""
PROFILE_SIGMAS = 6
"""A spot gives no light beyond this many standard deviations."""


@dataclass(frozen=True)
class Camera:
    """`snr` is a typical spot's height over the noise at its peak; `spot_sigma_px` is its Gaussian width.

    With several `slices` it takes z-stacks, whose first slice lies at z = 0.
    """

    width: int = 512
    height: int = 512
    pixel_size_um: float = 0.2
    interval_s: float = 1.0
    snr: float = 7.0
    spot_sigma_px: float = 1.6
    slices: int = 1
    z_step_um: float = 0.5

    @property
    def peak_photons(self) -> float:
        """The root of snr = peak / √(peak + background)."""
        return float(self.snr**2 / 2 + self.snr * np.sqrt(self.snr**2 / 4 + BACKGROUND_PHOTONS))

    def in_pixels(self, truth: Tracks) -> Tracks:
        return truth.scaled(1 / self.pixel_size_um, "px")


def render(truth: Tracks, seed: int, camera: Camera) -> Movie:
    """A 16-bit movie of tracks in µm. A frame is drawn when it is read, so the movie may be larger than memory."""
    rng = random_stream("optics", seed)
    background = _haze(camera, rng)
    order = np.argsort(truth.frame, kind="stable")
    frames = truth.frame[order]
    xy = camera.in_pixels(truth).xy[order]
    sigma, peak = _looks(truth, camera, rng)[order].T

    def read_frame(frame: int) -> Image:
        rows = slice(*np.searchsorted(frames, [frame, frame + 1]))
        across = _profiles(camera.width, xy[rows, 0], sigma[rows])
        down = _profiles(camera.height, xy[rows, 1], sigma[rows])
        return _counted(background + (down.T * peak[rows]) @ across, seed, frame)

    calibration = Calibration(camera.pixel_size_um, camera.interval_s)
    return Movie(int(frames.max(initial=0)) + 1, camera.height, camera.width, read_frame, calibration)


def render_stack(truth: Tracks, seed: int, camera: Camera, progress: Progress = no_progress) -> Movie:
    """A 16-bit movie of z-stacks, held in memory, of three-dimensional tracks in µm."""
    rng = random_stream("optics", seed)
    background = _haze(camera, rng)
    sigma, peak = _looks(truth, camera, rng).T
    x, y, z = camera.in_pixels(truth).position.T
    z_scale = camera.z_step_um / camera.pixel_size_um
    frames = np.empty((int(truth.frame.max()) + 1, camera.slices, camera.height, camera.width), np.uint16)
    for frame in range(len(frames)):
        progress(SIMULATING, frame / len(frames))
        rows = truth.frame == frame
        across = _profiles(camera.width, x[rows], sigma[rows])
        down = _profiles(camera.height, y[rows], sigma[rows])
        deep = _profiles(camera.slices, z[rows] / z_scale, AXIAL_BLUR * sigma[rows] / z_scale)
        frames[frame] = _counted(background + (deep.T[:, None] * down.T * peak[rows]) @ across, seed, frame)
    return Movie.from_array(frames, Calibration(camera.pixel_size_um, camera.interval_s, camera.z_step_um))


def render_beads(
    beads: Sequence[Floats], spacing_um: float, seed: int, camera: Camera, progress: Progress = no_progress
) -> Movie:
    """A 16-bit movie, held in memory, of lines that each frame gives as (n, 3) beads: x and y in µm, and brightness.

    The camera's `snr` is that along a line of brightness 1.
    """
    background = _haze(camera, random_stream("optics", seed))
    beads_in_peak = np.sqrt(2 * np.pi) * camera.spot_sigma_px * camera.pixel_size_um / spacing_um
    frames = np.empty((len(beads), camera.height, camera.width), np.uint16)
    for frame, (x, y, brightness) in enumerate(each.T for each in beads):
        progress(SIMULATING, frame / len(frames))
        sigma = np.full(len(x), camera.spot_sigma_px)
        across = _profiles(camera.width, x / camera.pixel_size_um, sigma)
        down = _profiles(camera.height, y / camera.pixel_size_um, sigma)
        light = (down.T * (brightness * camera.peak_photons / beads_in_peak)) @ across
        frames[frame] = _counted(background + light, seed, frame)
    return Movie.from_array(frames, Calibration(camera.pixel_size_um, camera.interval_s))


def _looks(truth: Tracks, camera: Camera, rng: RandomState) -> Floats:
    """(n, 2): each row's Gaussian width in pixels and its peak in photons, the same all along a track."""
    looks = np.repeat(1 + rng.uniform(-VARIETY, VARIETY, (len(truth.ids), 2)), np.diff(truth.bounds), axis=0)
    scaled: Floats = looks * (camera.spot_sigma_px, camera.peak_photons)
    return scaled


def _counted(photons: Floats, seed: int, frame: int) -> Image:
    # At a hundred photons shot noise is as good as normal, which is much quicker to draw.
    photons = photons + np.sqrt(photons) * random_stream("shot noise", seed, frame).standard_normal(photons.shape)
    image: Image = np.clip(np.rint(photons), 0, np.iinfo(np.uint16).max).astype(np.uint16)
    return image


def _profiles(length: int, centre: Floats, sigma: Floats) -> Floats:
    distance = np.abs(np.arange(length) - centre[:, None]) / sigma[:, None]
    return np.where(distance < PROFILE_SIGMAS, np.exp(-0.5 * np.minimum(distance, PROFILE_SIGMAS) ** 2), 0.0)


def _haze(camera: Camera, rng: RandomState) -> Floats:
    """The uneven glow of the cytoplasm, as a few long waves."""
    pixels = np.stack(np.meshgrid(np.arange(camera.width), np.arange(camera.height)), axis=-1)
    wavelength_px = rng.uniform(25, 70, (5, 1)) / camera.pixel_size_um
    waves = 2 * np.pi * unit_vectors(rng.uniform(0, np.pi, 5)) / wavelength_px
    haze: Floats = BACKGROUND_PHOTONS * (1 + 0.06 * np.sin(pixels @ waves.T + rng.uniform(0, 7, 5)).sum(axis=-1))
    return haze
