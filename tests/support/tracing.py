from isorisk._common.evaluation_rounds import run_alone
from isorisk._common.isolines import search_region


def region_above(function, level, bounds, crests, cells, troughs=()):
    return run_alone(search_region(level, bounds, crests, cells, troughs), function)
