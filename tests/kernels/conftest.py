import pytest

from trimgui.kernels import compiled, without_kernels


@pytest.fixture(scope="session")
def both_ways():
    """Calls a function with the kernels, and then with their numpy reference."""
    if not compiled():
        pytest.skip("the kernels are not compiled, or do not suit this processor")

    def call(function, *arguments):
        fast = function(*arguments)
        with without_kernels():
            return fast, function(*arguments)

    return call
