from qwbench.compilers.memo import Memo


def test_the_least_recently_used_goes_first_and_an_oversized_value_stays_alone():
    memo, made = Memo(lambda gates: gates, 2500), []
    for key in "abacabxxa":
        memo.get(key, lambda key=key: made.append(key) or (9000 if key == "x" else 1000))
    assert "".join(made) == "abcbxa"
