"""A fluorescence movie of a scene."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.calibration import Calibration
from trimgui.data.movie import Image, Movie
from trimgui.data.tracks import Tracks
from trimgui.simulation.chance import Chance, chance_for, unit_vectors

BACKGROUND_PHOTONS = 100.0
VARIETY = 0.2
"""Organelles differ from the typical one by up to this share in width, and in brightness."""


@dataclass(frozen=True)
class Camera:
    """`snr` is a typical spot's height over the noise at its peak; `spot_sigma_px` is its Gaussian width."""

    width: int = 512
    height: int = 512
    pixel_size_um: float = 0.2
    interval_s: float = 1.0
    snr: float = 7.0
    spot_sigma_px: float = 1.6

    @property
    def peak_photons(self) -> float:
        """The root of snr = peak / √(peak + background)."""
        return float(self.snr**2 / 2 + self.snr * np.sqrt(self.snr**2 / 4 + BACKGROUND_PHOTONS))

    def in_pixels(self, truth: Tracks) -> Tracks:
        return truth.scaled(1 / self.pixel_size_um, "px")


def render(truth: Tracks, seed: int, camera: Camera) -> Movie:
    """A 16-bit movie of tracks in µm. A frame is drawn when it is read, so the movie may be larger than memory."""
    chance = chance_for("optics", seed)
    background = _haze(camera, chance)
    looks = np.repeat(1 + chance.uniform(-VARIETY, VARIETY, (len(truth.ids), 2)), np.diff(truth.bounds), axis=0)
    order = np.argsort(truth.frame, kind="stable")
    frames, xy = truth.frame[order], camera.in_pixels(truth).xy[order]
    sigma, peak = (looks[order] * (camera.spot_sigma_px, camera.peak_photons)).T

    def read_frame(frame: int) -> Image:
        rows = slice(*np.searchsorted(frames, [frame, frame + 1]))
        across = _profiles(camera.width, xy[rows, 0], sigma[rows])
        down = _profiles(camera.height, xy[rows, 1], sigma[rows])
        photons = background + (down.T * peak[rows]) @ across
        # At a hundred photons shot noise is as good as normal, which is much quicker to draw.
        photons += np.sqrt(photons) * chance_for("shot noise", seed, frame).standard_normal(photons.shape)
        image: Image = np.clip(np.rint(photons), 0, 65535).astype(np.uint16)
        return image

    calibration = Calibration(camera.pixel_size_um, camera.interval_s)
    return Movie(int(frames.max(initial=0)) + 1, camera.height, camera.width, read_frame, calibration)


def _profiles(length: int, centre: Floats, sigma: Floats) -> Floats:
    distance = np.abs(np.arange(length) - centre[:, None]) / sigma[:, None]
    return np.where(distance < 6, np.exp(-0.5 * np.minimum(distance, 6) ** 2), 0.0)


def _haze(camera: Camera, chance: Chance) -> Floats:
    """The uneven glow of the cytoplasm, as a few long waves."""
    pixels = np.stack(np.meshgrid(np.arange(camera.width), np.arange(camera.height)), axis=-1)
    wavelength_px = chance.uniform(25, 70, (5, 1)) / camera.pixel_size_um
    waves = 2 * np.pi * unit_vectors(chance.uniform(0, np.pi, 5)) / wavelength_px
    haze: Floats = BACKGROUND_PHOTONS * (1 + 0.06 * np.sin(pixels @ waves.T + chance.uniform(0, 7, 5)).sum(axis=-1))
    return haze
