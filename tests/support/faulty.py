"""A synthetic set that fails every limit, and what happens to real data. Made without comtl."""

from dataclasses import dataclass, replace

import numpy as np

from support.networks import TO_MODES, made_channel, touchstone

F = np.arange(2701) * 0.02
# 802.3ck's backplane with four settings, so that a lane takes a few hundredths of a second.
SETTINGS = """phy = "100gbase-kr1"
[com]
Delta_f = 0.02
N = 2000
"z_p select" = 1
g_DC = [-8, -2]
"b_min(1)" = 0
g_DC_HP = -2
"c(-3)" = 0
"c(-2)" = 0.02
"c(-1)" = [-0.18, -0.08]
"c(1)" = 0
"""
# A mismatched section between two capacitors, far from end 1 and near end 2.
CHAIN = [
    *(("cap", 10), ("line", 100, 190), ("cap", 130), ("line", 80, 30), ("cap", 130)),
    *(("line", 125, 15), ("line", 100, 10), ("cap", 10)),
]


def _masks(**levels):
    table = '[[masks]]\nname = "{0}"\nquantity = "{0}"\npoints = [[1, {1}], [30, {1}]]\n'
    return {quantity: table.format(quantity, db) for quantity, db in levels.items()}


def _scalars(**limits):
    return {name: f"[limits]\n{name} = {value}\n" for name, value in limits.items()}


# For each figure, each of its limits as a TOML file.
LIMITS = {
    "ild": _scalars(max_fom=0.2, max_il=8, max_ild=1.5)
    | _masks(il=9, ild=1.5, rl=9, rlcd=19, rldc=19, rlcc=9, cl=28, cl_il=20),
    "icn": _scalars(max_icn=3) | _masks(icr=38),
    "erl": _scalars(min_erl=9.7),
    "com": _scalars(min_com=5.2, min_eh=30, max_vec=6.9),
    "skew": _scalars(max_skew=1.5),
    "tdr": _scalars(min_z=73, max_z=107),
}


def four_port(f, sdd, skew_ps=0.0):
    """With some conversion at each end, and the second leg's output late by `skew_ps`."""
    mixed = np.zeros((len(f), 4, 4), dtype=complex)
    mixed[:, :2, :2] = sdd
    mixed[:, 2:, 2:] = 0.9 * sdd
    near = np.exp(-2j * np.pi * f * 0.1) * 1j * f / (20 + 1j * f)
    mixed[:, 2, 2] += 0.05 * near
    mixed[:, 3, 3] += 0.05 * near
    mixed[:, 2, 0] = mixed[:, 0, 2] = 0.002 * near
    mixed[:, 3, 1] = mixed[:, 1, 3] = 0.02 * near
    late = np.ones((len(f), 4), dtype=complex)
    late[:, 3] = np.exp(-2j * np.pi * f * skew_ps / 1e3)
    return TO_MODES.T @ mixed @ TO_MODES * late[:, :, None] * late[:, None, :]


@dataclass(frozen=True)
class Files:
    f: np.ndarray
    through: np.ndarray  # paths 1->2 and 3->4
    aggressors: dict

    def write(self, folder, stem="a"):
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{stem}_*"):
            old.unlink()
        for role, s in {"thru": self.through, **self.aggressors}.items():
            text = touchstone(self.f, s, number="{:.9g}".format)
            (folder / f"{stem}_{role}.s{s.shape[-1]}p").write_text(text)

    def turned(self):
        return replace(self, through=self.through[:, [1, 0, 3, 2]][:, :, [1, 0, 3, 2]])

    def at(self, points):
        aggressors = {role: s[points] for role, s in self.aggressors.items()}
        return Files(self.f[points], self.through[points], aggressors)

    def with_reflections(self, ends, change):
        s = self.through.copy()
        for end in ends:
            legs = np.ix_(np.arange(len(s)), [end - 1, end + 1], [end - 1, end + 1])
            s[legs] = change(s[legs])
        return replace(self, through=s)


def made(chain=CHAIN, coupling=0.03, skew_ps=2.0):
    aggressors = {
        "fext1": made_channel(chain, coupling, 20, F)[1],
        "next1": made_channel([("line", 100, 20)], coupling / 4, 30, F)[1],
    }
    return Files(F, four_port(F, made_channel(chain, f=F)[1], skew_ps), aggressors)


def sound(length_mm=150):
    """One that passes the same limits."""
    return made([("cap", 15), ("line", 99, length_mm), ("cap", 12)], 0.002, 0.2)


def _ends(rng):
    return [(1,), (2,), (1, 2)][rng.integers(3)]


def _noise(rng, shape, level):
    return level * (rng.normal(size=shape) + 1j * rng.normal(size=shape))


def zero_reflections(files, rng):
    return files.with_reflections(_ends(rng), np.zeros_like)


def floor_for_reflections(files, rng):
    floor = 10 ** rng.uniform(-6, -2) * np.eye(2)
    return files.with_reflections(_ends(rng), lambda s: floor + 0 * s)


def noise_for_reflections(files, rng):
    level = 10 ** rng.uniform(-5, -2)
    return files.with_reflections(_ends(rng), lambda s: _noise(rng, s.shape, level))


def too_much_port_extension(files, rng):
    ahead = np.exp(2j * np.pi * files.f * rng.uniform(0.8, 2.9))[:, None, None]
    return files.with_reflections((1, 2), lambda s: s * ahead)


def no_phase(files, rng):
    return replace(files, through=np.abs(files.through).astype(complex))


def gain(files, rng):
    s = files.through.copy()
    s[:, [1, 3, 0, 2], [0, 2, 1, 3]] *= 10 ** (rng.uniform(1, 4) / 20)
    return replace(files, through=s)


def cut_at_the_top(files, rng):
    return files.at(files.f < rng.uniform(2, 38))


def cut_at_the_bottom(files, rng):
    return files.at(files.f > rng.uniform(0.3, 20))


def thinned(files, rng):
    return files.at(np.s_[:: int(2 ** rng.uniform(1, 6))])


def segmented(files, rng):
    return files.at(
        (files.f < rng.uniform(2, 20)) | (np.arange(len(files.f)) % rng.integers(4, 40) == 0)
    )


def hole(files, rng):
    start = rng.uniform(1, 25)
    return files.at((files.f < start) | (files.f > start + rng.uniform(3, 20)))


def stretch_of_zeros(files, rng):
    start = rng.uniform(1, 25)
    measured = (files.f < start) | (files.f > start + rng.uniform(3, 20))
    return replace(files, through=files.through * measured[:, None, None])


def no_aggressors(files, rng):
    return replace(files, aggressors={})


def aggressors_of_noise(files, rng):
    return replace(
        files, aggressors={k: _noise(rng, s.shape, 1e-5) for k, s in files.aggressors.items()}
    )


DAMAGES = [
    *(zero_reflections, floor_for_reflections, noise_for_reflections, too_much_port_extension),
    *(no_phase, gain, cut_at_the_top, cut_at_the_bottom, thinned, segmented, hole),
    *(stretch_of_zeros, no_aggressors, aggressors_of_noise),
]
