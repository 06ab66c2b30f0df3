"""Far fields in closed form, and small files of them that are typed out without the product's writers."""

import numpy as np

from arraysmith.model.constants import ETA_0
from arraysmith.model.pattern import Pattern

FREQUENCY = 1.5e9


def dipole(moment=(1, 0.4j, 0.7 - 0.2j), at=(0.3, -0.5, 0.8), efficiency=1.0):
    """A Hertzian dipole of so many ampere-wavelengths, at a position in radians. The default has no symmetry."""
    moment = np.array(moment, complex)

    def evaluate(theta, phi):
        (ct, st), (cp, sp) = ((np.cos(angle), np.sin(angle)) for angle in (theta, phi))
        wave = -0.5j * ETA_0 * np.exp(1j * (np.array(at) @ [st * cp, st * sp, ct]))
        return wave * (moment @ [ct * cp, ct * sp, -st]), wave * (moment @ [-sp, cp, 0 * cp])

    return Pattern(evaluate, np.pi * ETA_0 / 3 * np.linalg.norm(moment) ** 2 / efficiency, 0.1, 0.1)


def over_ground(moment, height):
    """The same dipole with its image in a perfect ground."""
    both = dipole(moment, (0, 0, height)), dipole(np.multiply(moment, [-1, -1, 1]), (0, 0, -height))

    def evaluate(theta, phi):
        return tuple(np.add(*(each.evaluate(theta, phi) for each in both)) * (theta <= np.pi / 2 + 1e-12))

    return Pattern(evaluate, 2.5 * both[0].power, height, 0.1, over_ground=True)


def directions(count=500):
    """Scattered θ and φ in degrees, with some at the poles and beside the seam."""
    theta, phi = np.random.default_rng(8).uniform(0, [180, 360], (count, 2)).T
    return np.append(theta, [0, 0.3, 179.8, 180, 70, 70]), np.append(phi, [33, 201, 77, 140, 359.9, 0.1])


def difference(one, other, theta, phi):
    """The worst difference of the complex volts, over the peak of the second."""
    found, wanted = np.array(one.field(theta, phi)), np.array(other.field(theta, phi))
    return np.abs(found - wanted).max() / np.abs(wanted).max()


def _rows(*columns):
    parts = []
    for column in np.broadcast_arrays(*columns):
        parts += [column.real, column.imag] if np.iscomplexobj(column) else [column]
    return "".join(
        " ".join(f"{value:.9E}" for value in row) + "\n" for row in np.stack(parts, -1).reshape(-1, len(parts))
    )


def cut_text(pattern, moving, fixed, components=1, conical=False):
    text = ""
    for constant in fixed:
        theta, phi = (constant, moving) if conical else (moving, constant)
        first, second = np.array(pattern.field(theta, phi)) / np.sqrt(2 * ETA_0)
        if components > 1:
            cosine, sine = np.cos(np.radians(phi)), np.sin(np.radians(phi))
            first, second = first * cosine - second * sine, first * sine + second * cosine
        if components == 2:
            first, second = (first + 1j * second) / np.sqrt(2), (first - 1j * second) / np.sqrt(2)
        text += f"Field data in cuts\n{moving[0]:.6f} {moving[1] - moving[0]:.6f} {len(moving)} {constant:.6f} "
        text += f"{components} {1 + conical} 2\n{_rows(first, second)}"
    return text


def ffd_text(pattern, theta, phi, frequencies=(FREQUENCY,)):
    rows = _rows(*pattern.field(theta[:, None], phi))
    text = "".join(f"{angles[0]:g} {angles[-1]:g} {len(angles)}\n" for angles in (theta, phi))
    blocks = "".join(f"Frequency {frequency:e}\n{rows}" for frequency in frequencies)
    return text + (f"Frequencies {len(frequencies)}\n{blocks}" if frequencies else rows)


def ffe_text(pattern, theta, phi, result="Gain"):
    levels = [pattern.gain_dbi(theta, phi[:, None], part) for part in ("theta", "phi", "total")]
    return (
        f"##File Type: Far field\n** A comment\n\n#Frequency: {FREQUENCY:E}\n#Coordinate System: Spherical\n"
        f"#No. of Theta Samples: {len(theta)}\n#No. of Phi Samples: {len(phi)}\n#Result Type: {result}\n"
        '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" '
        f'"{result}(Theta)" "{result}(Phi)" "{result}(Total)"\n'
    ) + _rows(theta, phi[:, None], *pattern.field(theta, phi[:, None]), *levels)


def ffs_text(pattern, theta, phi, powers=None, frequencies=(FREQUENCY,)):
    watts = "".join(f"{power:.9e}\n" for power in powers or (-1, pattern.power, -1))
    block = f"// >> Total #phi samples, total #theta samples\n{len(phi)} {len(theta)}\n\n// >> Phi, Theta\n"
    block += _rows(phi[:, None], theta, *pattern.field(theta, phi[:, None]))
    return (
        f"// CST Farfield Source File\n// Version:\n3.0\n// Data Type\nFarfield\n// #Frequencies\n{len(frequencies)}\n"
        "// Position\n0 0 0\n// zAxis\n0 0 1\n// xAxis\n1 0 0\n// Radiated/Accepted/Stimulated Power , Frequency\n"
        + "".join(f"{watts}{frequency:e}\n\n" for frequency in frequencies)
        + block * len(frequencies)
    )


def sph_text(moment):
    """A Hertzian dipole at the origin, whose only waves are TM with n = 1."""
    x, y, z = np.conj(moment) * np.sqrt(ETA_0 / 12)
    sideways = np.array([-(x + 1j * y), x - 1j * y]) / np.sqrt(2)
    return (
        f"A dipole\nFilename: none\n 4 4 1 1 1\n Frequency = {FREQUENCY:E} Hz\n0.0 0 0 0 0\n0.0 0 0 0 0\n \n \n"
        f" 0 {abs(z) ** 2 / 2:E}\n{_rows(0j, -z + 0j)} 1 {np.linalg.norm(sideways) ** 2 / 2:E}\n{_rows(0j, sideways)}"
    )


def small_files(step=30):
    """The text of one file in each format. All hold the same dipole at the origin."""
    moment = (1, 0.4j, 0.7 - 0.2j)
    pattern, theta, phi = dipole(moment, (0, 0, 0)), np.arange(0, 181, step), np.arange(0, 361, step)
    return pattern, {
        ".sph": sph_text(moment),
        ".cut": cut_text(pattern, theta, phi),
        ".ffe": ffe_text(pattern, theta, phi),
        ".ffd": ffd_text(pattern, theta, phi),
        ".ffs": ffs_text(pattern, theta, phi),
    }
