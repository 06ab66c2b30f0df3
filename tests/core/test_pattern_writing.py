from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from arraysmith.formats.patterns import PATTERN_FORMATS, read_patterns, write_pattern
from arraysmith.model.constants import ETA_0
from arraysmith.model.errors import Cancelled, InputError
from support.pattern_samples import FREQUENCY, difference, dipole, directions, over_ground

GRIDS = [".cut", ".ffe", ".ffd", ".ffs"]


@pytest.fixture
def read_back(tmp_path):
    def through(pattern, suffix):
        path = tmp_path / f"written{suffix}"
        path.write_text(write_pattern(pattern, FREQUENCY, suffix), encoding="ascii")
        return read_patterns(path)[0]

    return through


def gain_error(file, pattern):
    angles = np.radians(directions())
    wanted = np.array(pattern.amplitudes(*angles))
    return np.abs(file.pattern.amplitudes(*angles) - wanted).max() / np.abs(wanted).max()


@pytest.mark.parametrize("suffix", PATTERN_FORMATS)
def test_a_lossy_dipole_comes_back_with_its_field_and_its_gain(read_back, suffix):
    pattern = dipole(efficiency=0.5)
    file = read_back(pattern, suffix)
    assert (file.frequency, file.coverage, file.warnings) == (FREQUENCY, "", ())
    assert file.level == ("directivity" if suffix == ".ffd" else "gain")
    assert gain_error(file, dipole() if suffix == ".ffd" else pattern) < 1e-5
    if suffix.startswith(".ff"):
        assert difference(file.pattern, pattern, *directions()) < 1e-6


def test_each_writer_puts_a_vertical_dipole_where_its_format_says():
    pattern = dipole((0, 0, 1), (0, 0, 0), efficiency=0.5)
    lines = {suffix: write_pattern(pattern, FREQUENCY, suffix).splitlines() for suffix in PATTERN_FORMATS}
    volts, gain_db = ETA_0 / 2, 10 * np.log10(0.75)

    def numbers(suffix, index):
        return [float(word) for word in lines[suffix][index].split()]

    assert numbers(".sph", 8) == approx([0, 0.25])
    assert numbers(".sph", 9) == approx([0, 0, -np.sqrt(0.5), 0], abs=1e-10)
    assert numbers(".cut", 1) == [0, 2, 91, 0, 1, 1, 2]
    assert numbers(".cut", 2 + 45) == approx([0, np.sqrt(0.75), 0, 0])
    assert lines[".ffd"][:2] == ["0 180 91", "0 360 181"]
    assert numbers(".ffd", 4 + 45 * 181) == approx([0, volts, 0, 0])
    assert numbers(".ffe", -46) == approx([90, 360, 0, volts, 0, 0, gain_db, -200, gain_db])
    assert numbers(".ffs", -46) == approx([360, 90, 0, volts, 0, 0])
    powers = lines[".ffs"].index("// Radiated/Accepted/Stimulated Power , Frequency")
    watts = np.pi * ETA_0 / 3
    assert [numbers(".ffs", powers + n)[0] for n in (1, 2, 3, 4)] == approx([watts, 2 * watts, 2 * watts, FREQUENCY])


@pytest.mark.parametrize("suffix", [".sph", ".cut"])
def test_a_small_antenna_far_from_the_origin_gets_the_detail_that_its_phase_needs(read_back, suffix):
    pattern = dipole(at=(9, 4, 70))
    assert gain_error(read_back(pattern, suffix), pattern) < 1e-4


@pytest.mark.parametrize("suffix", GRIDS)
def test_a_grid_keeps_the_step_at_the_horizon(read_back, suffix):
    pattern = over_ground((0.2, 0, 1), 1.0)
    read = read_back(pattern, suffix).pattern
    assert read.over_ground
    theta, phi = np.array([[10], [89.3], [90], [90.01], [170]]), np.array([0, 101])
    scale = np.sqrt(pattern.power / read.power) if suffix == ".cut" else 1
    assert scale * np.array(read.field(theta, phi)) == approx(np.array(pattern.field(theta, phi)), abs=1e-3)


def test_spherical_waves_take_a_pattern_that_fades_at_the_horizon_and_state_their_error(read_back):
    pattern = over_ground((1, 0, 0), np.pi / 2)
    remark = write_pattern(pattern, FREQUENCY, ".sph").splitlines()[1]
    assert "horizon" in remark
    assert gain_error(read_back(pattern, ".sph"), pattern) <= 1.05 * float(remark.split()[2]) <= 0.0105


def test_spherical_waves_do_not_chase_noise():
    exact, noise = dipole(), np.random.default_rng(3)
    noisy = replace(exact, evaluate=lambda *at: exact.evaluate(*at) * noise.normal(1, 2e-5, len(at[0])))
    assert int(write_pattern(noisy, FREQUENCY, ".sph").splitlines()[2].split()[2]) < 30


def test_spherical_waves_refuse_a_step_at_the_horizon():
    with pytest.raises(InputError, match=r"100% of its peak .* horizon.*\.cut"):
        write_pattern(over_ground((0, 0, 1), 0.5), FREQUENCY, ".sph")


@pytest.mark.parametrize("suffix", PATTERN_FORMATS)
def test_what_no_file_can_hold_is_refused(suffix):
    pattern = dipole()
    for changes, reason in [
        ({"too_fine": True}, "too narrow"),
        ({"electrical_radius": 3000.0, "electrical_width": 3000.0}, "954.9 wavelengths"),
        ({"evaluate": lambda theta, phi: (np.where(theta > 1, np.nan, 1j), 0j * phi)}, "no data in some directions"),
        ({"evaluate": lambda theta, phi: (0j * theta, 0j * phi)}, "zero"),
    ]:
        with pytest.raises(InputError, match=reason):
            write_pattern(replace(pattern, **changes), FREQUENCY, suffix)


def test_a_grid_that_fails_between_its_samples_is_refused(monkeypatch):
    monkeypatch.setattr("arraysmith.formats.patterns.sampling.LARGEST_FILE", 2_000_000)
    with pytest.raises(InputError, match="distance from the origin"):
        write_pattern(dipole(at=(200, 0, 0)), FREQUENCY, ".ffd")


@pytest.mark.parametrize("suffix", PATTERN_FORMATS)
def test_writing_can_be_cancelled(suffix):
    def cancel(stage, fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        write_pattern(dipole(), FREQUENCY, suffix, cancel)
