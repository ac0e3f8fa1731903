"""The models of segments, boundaries and manner. They hear the sound itself, so one file serves every scorer."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phayang import container
from phayang.errors import PhayangError
from phayang.features import BANDS
from phayang.model import Model
from phayang.paths import models_folder
from phayang.second_pass.phones import PHONES
from phayang.second_pass.sound import (
    BOUNDARY_FEATURES,
    DISCONTINUITY_FEATURES,
    MANNER_FEATURES,
    SEGMENT_FEATURES,
    Features,
    Places,
    Sound,
)

FILE_NAME = "segments.phy"
KIND, VERSION = "SEGM", 1
_TAGS = ("SPEC", "DURA", "SPCA", "SGAU", "BPCA", "BGAU", "DPCA", "DGAU", "MSCA", "MCEN", "MWEI")
_PHONE_NAMES = ",".join(map(" ".join, PHONES)).encode()
_LARGEST, _LEAST_SPREAD, _MOST_CENTRES = 2e4, 0.01, 1024  # so that a file cannot make a score overflow
_ROWS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Gaussians:
    """One Gaussian with a full covariance for each class, on principal components.

    Its log density is a polynomial of the second degree in them, so all classes are scored by one product.
    """

    projection: Features  # [features + 1, components]; the last row is added
    coefficients: Features  # [terms, classes], for the products z[i] z[j], i <= j, where z is the components and a 1

    def log_densities(self, features: Features) -> Features:
        components = np.ones((len(features), self.projection.shape[1] + 1), np.float32)
        components[:, :-1] = features @ self.projection[:-1] + self.projection[-1]
        first, second = np.triu_indices(components.shape[1])
        parts = np.split(components, range(_ROWS_AT_ONCE, len(components), _ROWS_AT_ONCE))
        return np.concatenate([(part[:, first] * part[:, second]) @ self.coefficients for part in parts])

    def log_ratios(self, features: Features) -> Features:
        """Each class against the last, which is the anti-model."""
        densities = self.log_densities(features)
        return densities[:, :-1] - densities[:, -1:]


@dataclass(frozen=True, eq=False)
class KernelClassifiers:
    """Binary classifiers that share the centres of one Gaussian kernel."""

    scales: Features  # [features]
    centres: Features  # [centres, features], scaled
    weights: Features  # [centres + 1, classifiers]; the last row is added

    def kernel(self, features: Features) -> Features:
        scaled = features * self.scales
        distances = (scaled**2).sum(1)[:, None] - 2 * scaled @ self.centres.T + (self.centres**2).sum(1)
        likeness: Features = np.exp(-np.maximum(distances, 0))
        return likeness

    def probabilities(self, features: Features) -> Features:
        probabilities: Features = 0.5 + 0.5 * np.tanh(
            (self.kernel(features) @ self.weights[:-1] + self.weights[-1]) / 2
        )
        return probabilities


@dataclass(frozen=True, eq=False)
class Detectors:
    discontinuity: Gaussians  # a boundary, and none
    manner: KernelClassifiers  # speech; of that, sonorant; of sonorants, syllabic; of the rest, continuant

    def is_boundary(self, sound: Sound, rows: Places) -> NDArray[np.bool_]:
        return self.discontinuity.log_ratios(sound.discontinuities(rows))[:, 0] > 0

    def broad_classes(self, sound: Sound) -> Features:
        """For each frame, the probability of each of `BROAD_CLASSES`."""
        speech, sonorant, syllabic, continuant = self.manner.probabilities(sound.manners).T
        voiced, obstruent = speech * sonorant, speech * (1 - sonorant)
        kinds = [voiced * syllabic, voiced * (1 - syllabic), obstruent * continuant, obstruent * (1 - continuant)]
        return np.column_stack([1 - speech, *kinds])


@dataclass(frozen=True, eq=False)
class SegmentModels:
    usual_spectrum: Features  # [bands]
    durations: Features  # [2, phones]: the mean and the spread of the log of the frames
    segment: Gaussians  # each phone, then the anti-phone
    boundary: Gaussians  # the start of each phone, the end of each, then the inside of any
    detectors: Detectors

    def to_bytes(self) -> bytes:
        discontinuity, manner = self.detectors.discontinuity, self.detectors.manner
        arrays = [self.usual_spectrum, self.durations]
        arrays += [
            part for g in (self.segment, self.boundary, discontinuity) for part in (g.projection, g.coefficients)
        ]
        arrays += [manner.scales, manner.centres, manner.weights]
        sections = {tag: array.astype("<f4").tobytes() for tag, array in zip(_TAGS, arrays, strict=True)}
        return container.pack(KIND, VERSION, {"PHON": _PHONE_NAMES} | sections)

    @classmethod
    def load(cls, path: Path) -> "SegmentModels":
        try:
            return cls._from_sections(container.unpack(container.map_file(path), KIND, VERSION))
        except container.ContainerError as error:
            cause = str(error)
        except (KeyError, ValueError):
            cause = "is damaged: its parts do not agree"
        raise PhayangError(f"{path}: this file {cause}. Run `phayang-tools second-pass`, or install phayang again.")

    @classmethod
    def _from_sections(cls, sections: Mapping[str, memoryview]) -> "SegmentModels":
        def array(tag: str, *shape: int) -> Features:
            values = np.frombuffer(sections[tag], "<f4").reshape(shape)
            if not (values.size and np.abs(values).max() <= _LARGEST):  # which NaN fails too
                raise ValueError(tag)
            return values

        def gaussians(letter: str, features: int, classes: int) -> Gaussians:
            projection = array(f"{letter}PCA", features + 1, -1)
            size = min(projection.shape[1], features) + 1
            if size != projection.shape[1] + 1:
                raise ValueError(letter)
            return Gaussians(projection, array(f"{letter}GAU", size * (size + 1) // 2, classes))

        durations, centres = array("DURA", 2, len(PHONES)), array("MCEN", -1, MANNER_FEATURES)
        if sections["PHON"] != _PHONE_NAMES or durations[1].min() < _LEAST_SPREAD or len(centres) > _MOST_CENTRES:
            raise ValueError("PHON")
        manner = KernelClassifiers(array("MSCA", MANNER_FEATURES), centres, array("MWEI", len(centres) + 1, 4))
        return cls(
            array("SPEC", BANDS),
            durations,
            gaussians("S", SEGMENT_FEATURES, len(PHONES) + 1),
            gaussians("B", BOUNDARY_FEATURES, 2 * len(PHONES) + 1),
            Detectors(gaussians("D", DISCONTINUITY_FEATURES, 2), manner),
        )


def bundled_folder() -> Path:
    return models_folder() / "second-pass"


def models_for(model: Model) -> SegmentModels:
    """Those in the model's own folder, or else the ones that ship."""
    own = model.folder / FILE_NAME
    return SegmentModels.load(own if own.exists() else bundled_folder() / FILE_NAME)
