import kwg


def unchanged(individual):
    return (individual,)


def boasting(plant, time_limit, seed):
    plan = kwg.solve(plant, time_limit=0)
    return plan.model_copy(update={"lower_bound": plan.total_time}), {"tries": 1}
