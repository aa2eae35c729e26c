import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from trimgui.linking.states.decoding import Steps, decode, last_beliefs
from trimgui.linking.states.learning import first_state_model


@given(seed=st.integers(0, 99), dimensions=st.integers(2, 3), count=st.sampled_from([12, 96, 300]))
def test_runs_and_pauses_are_decoded_alike(both_ways, seed, dimensions, count):
    rng = np.random.default_rng(seed)
    velocity = (rng.normal(0, 8, (dimensions, count // 6)) * (np.arange(count // 6) % 2)).repeat(6, axis=1)
    elapsed = rng.choice([0.7, 1, 3], count)
    steps = Steps(velocity * elapsed + rng.normal(size=velocity.shape), elapsed, np.arange(count) % 23 == 0)
    model = first_state_model(steps, np.full(dimensions, 0.2))
    assert_array_equal(*both_ways(decode, steps, model))
    for length in (1, 6):
        fast, reference = both_ways(last_beliefs, steps, np.arange(count).reshape(-1, length).T, model)
        for ours, theirs in zip(fast, reference, strict=True):
            assert_allclose(ours, theirs, rtol=1e-8, atol=1e-10)
