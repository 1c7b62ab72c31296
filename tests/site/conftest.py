import numpy as np
import pytest
import scipy


@pytest.fixture(scope="session")
def lumped_masses():
    """Solve a chain of masses and springs, which shares nothing with the wave solutions."""

    def solve(edges, modulus, density, width, mode=1):
        h, middle = np.diff(edges), (edges[1:] + edges[:-1]) / 2
        spring = modulus(middle) * width(middle) / h
        half = density(middle) * width(middle) * h / 2
        mass = half + np.append(0, half[:-1])
        diagonal = (spring + np.append(0, spring[:-1])) / mass
        beside = -spring[:-1] / np.sqrt(mass[1:] * mass[:-1])
        (square,), vector = scipy.linalg.eigh_tridiagonal(
            diagonal, beside, select="i", select_range=(mode - 1, mode - 1), tol=1e-12
        )
        shape = vector[:, 0] / np.sqrt(mass)
        shape /= shape[0]
        participation = mass @ shape / (mass @ shape**2)
        fraction = participation * (mass @ shape) / (2 * half.sum())
        return 2 * np.pi / np.sqrt(square), np.append(shape, 0), participation, fraction

    return solve
