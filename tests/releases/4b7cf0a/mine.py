def plan(instance):
    return [(0, 0, 4.0)]
