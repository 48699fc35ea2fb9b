"""How far a walk's support is from connected, in missing edges. Compiled."""

from typing import Any

from ...jit.decorators import inlined, inner
from .walk import EDGES, FARTHEST, GHOSTS, MOST_PIECES, STAMP, TOGGLES, Rules, Walk


@inlined
def _is_connected(rules: Rules, walk: Walk, i: int) -> bool:
    """The members that are reached gather at the front of a copy of the image."""
    members, size, reached = walk.scratch, walk.image_size[i], 1
    for k in range(size):
        members[k] = walk.image[i, k]
    for done in range(size):
        if done == reached or reached == size:
            break
        j = members[done]
        for k in range(reached, size):
            if rules.distance[j, members[k]] == 1:
                members[reached], members[k] = members[k], members[reached]
                reached += 1
    return reached == size


@inlined
def image_violations(rules: Rules, walk: Walk, i: int) -> int:
    """The vertices missing from a shortest tree through the image of `i` (Prim's algorithm)."""
    image, size, nearest = walk.image, walk.image_size[i], walk.scratch
    if size < 3:
        return 0 if size < 2 else int(rules.distance[image[i, 0], image[i, 1]]) - 1
    if _is_connected(rules, walk, i):
        return 0
    for k in range(size):
        nearest[k] = FARTHEST + 1
    violations = newest = nearest[0] = 0
    for _ in range(size - 1):
        chosen = -1
        for k in range(1, size):
            if nearest[k]:
                nearest[k] = min(nearest[k], rules.distance[image[i, newest], image[i, k]])
                if chosen < 0 or nearest[k] < nearest[chosen]:
                    chosen = k
        violations += nearest[chosen] - 1
        newest, nearest[chosen] = chosen, 0
    return violations


@inlined
def pair_violations(rules: Rules, walk: Walk, i: int, k: int) -> int:
    least = FARTHEST if walk.image_size[i] and walk.image_size[k] else 0
    for a in range(walk.image_size[i]):
        for b in range(walk.image_size[k]):
            least = min(least, int(rules.distance[walk.image[i, a], walk.image[k, b]]))
        if least <= 1:
            return 0
    return max(least - 1, 0)


@inlined
def violations_at(rules: Rules, walk: Walk, i: int) -> int:
    violations = image_violations(rules, walk, i)
    for k in range(rules.adjacent_start[i], rules.adjacent_start[i + 1]):
        violations += pair_violations(rules, walk, i, rules.adjacent[k])
    return violations


@inner
def idle_violations(rules: Rules, walk: Walk) -> int:
    """The violations between vertices that touch one idle piece, which only `full` counts."""
    n, violations, queue, mark = len(walk.image_size), 0, walk.queue, walk.mark
    first_stamp = walk.counts[STAMP] + 1
    for start in range(n):
        if walk.image_size[start] or mark[start] >= first_stamp:
            continue
        walk.counts[STAMP] += 1
        stamp = mark[start] = walk.counts[STAMP]
        # Idle vertices fill the queue from the front, the rim from the back.
        queue[0], idle, rim = start, 1, n
        while idle:
            idle -= 1
            i = queue[idle]
            for position in range(rules.adjacent_start[i], rules.adjacent_start[i + 1]):
                k = rules.adjacent[position]
                if mark[k] == stamp:
                    continue
                mark[k] = stamp
                if walk.image_size[k]:
                    for other in range(rim, n):
                        violations += pair_violations(rules, walk, k, queue[other]) > 0
                    rim -= 1
                    queue[rim] = k
                else:
                    queue[idle] = k
                    idle += 1
    return violations


@inlined
def holds(walk: Walk, i: int, j: int) -> bool:
    for k in range(walk.image_size[i]):  # noqa: SIM110 (Numba has no generator expressions)
        if walk.image[i, k] == j:
            return True
    return False


@inlined
def flip(walk: Walk, i: int, j: int) -> None:
    """Put a pair into the support, or take it out."""
    size = walk.image_size[i]
    for k in range(size):
        if walk.image[i, k] == j:
            walk.image[i, k] = walk.image[i, size - 1]
            walk.image_size[i] -= 1
            walk.counts[EDGES] -= 1
            return
    walk.image[i, size] = j
    walk.image_size[i] += 1
    walk.counts[EDGES] += 1


@inlined
def plan_flip(walk: Walk, i: int, j: int) -> None:
    walk.toggles[walk.counts[TOGGLES], 0], walk.toggles[walk.counts[TOGGLES], 1] = i, j
    walk.counts[TOGGLES] += 1


@inlined
def _find(group: Any, node: int) -> int:
    while group[node] != node:
        node = group[node]
    return node


@inner
def masses_allow(rules: Rules, walk: Walk) -> bool:
    """Can every ghost get flow? Between pieces that are exact fits, that takes a cycle of ghosts."""
    n, root, group, reached = len(walk.image_size), len(walk.parent) - 1, walk.scratch, walk.queue
    splits = 0
    for node in range(root + 1):
        joined = node < root and walk.flow[node] > 0
        group[node] = walk.parent[node] if joined else node
        splits += node < root and not joined and rules.mass[node] > 0
    allowed = 1 if not (rules.may_idle[0] or rules.may_idle[n]) else 0
    if splits <= allowed:
        return True
    if rules.bans_fits:
        return False
    for ghost in range(walk.counts[GHOSTS]):
        source, target = _find(group, walk.ghost[ghost, 0]), _find(group, n + walk.ghost[ghost, 1])
        for node in range(root + 1 if source != target else 0):
            reached[node] = node == target
        growing = source != target
        while growing and not reached[source]:
            growing = False
            for other in range(walk.counts[GHOSTS]):
                head = _find(group, n + walk.ghost[other, 1])
                if reached[_find(group, walk.ghost[other, 0])] and not reached[head]:
                    reached[head] = growing = True
        if source != target and not reached[source]:
            return False
    return True


@inner
def blocked_ghosts(rules: Rules, walk: Walk) -> int:
    """How many ghosts run between pieces that are exact fits, and lie on no cycle of such ghosts."""
    n, root, group, number, reach = (
        len(walk.image_size),
        len(walk.parent) - 1,
        walk.scratch,
        walk.queue,
        walk.reach,
    )
    pieces = 0
    for node in range(root + 1):
        group[node] = walk.parent[node] if node < root and walk.flow[node] > 0 else node
        if group[node] == node:
            if pieces == MOST_PIECES:
                return 0
            number[node], reach[pieces] = pieces, 1 << pieces
            pieces += 1
    for ghost in range(walk.counts[GHOSTS]):
        source, target = _find(group, walk.ghost[ghost, 0]), _find(group, n + walk.ghost[ghost, 1])
        reach[number[source]] |= 1 << number[target]
    for node in range(root):  # a vertex that may idle can hand flow to the root, or take it from there
        if rules.may_idle[node]:
            own = number[_find(group, node)]
            reach[own if node < n else number[root]] |= 1 << (number[root] if node < n else own)
    for middle in range(pieces):
        for piece in range(pieces):
            reach[piece] |= reach[middle] * (reach[piece] >> middle & 1)
    blocked = 0
    for ghost in range(walk.counts[GHOSTS]):
        source, target = _find(group, walk.ghost[ghost, 0]), _find(group, n + walk.ghost[ghost, 1])
        blocked += 1 - (reach[number[target]] >> number[source] & 1)
    return blocked
