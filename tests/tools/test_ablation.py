from benchmarks import ablation
from drt_engine import example
from drt_engine._solver.annealing import tuning


def test_every_switch_is_a_setting_and_is_put_back():
    before = dict(vars(tuning))
    assert all(name in before for switches in ablation.SWITCHED_OFF.values() for name in switches)
    cells = ablation.compare(example(), 0.02, 1, list(ablation.SWITCHED_OFF))
    assert len(cells) == len(ablation.SWITCHED_OFF)
    assert vars(tuning) == before
