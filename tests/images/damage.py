"""Ways to damage a file, for the property tests."""

from hypothesis import strategies as st

# Half of the edits fall in the first bytes, where most headers are.
PLACES = st.one_of(st.integers(0, 120), st.integers(0, 2000))
EDITS = st.lists(st.tuples(PLACES, st.sampled_from(b"\x00\xff\x1d\x1e09:.\x01 #")), max_size=4)
CUTS = st.one_of(st.just(0), st.integers(0, 9000))


def altered(data, edits, cut):
    changed = bytearray(data)
    for place, value in edits:
        changed[place % len(data)] = value
    return bytes(changed[: len(data) - cut % len(data)])
