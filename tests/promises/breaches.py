"""Where today's surface breaks a program that was written against a release's."""

import math
import re

# A wrong default or a harmful value is corrected like any wrong result: docs/upgrading.md says so.
_CORRECTABLE = ("default", "least", "most")


def breaches(released, today, upgrading=""):
    """One sentence for each. `upgrading` is the text of the upgrade steps."""
    found = []
    for name, facts in released.items():
        if name not in today:
            found.append(f"{name} is gone. Keep it beside its successor.")
            continue
        key = re.findall(r"\w+", name)[-1]
        is_announced = name.startswith("setting") and re.search(rf"[`.]{key}\b", upgrading)
        for fact in sorted(facts.keys() | today[name].keys()):
            was, now = facts.get(fact), today[name].get(fact)
            if _holds(fact, was, now) or (is_announced and fact in _CORRECTABLE):
                continue
            if fact in ("keys", "takes", "choices") and was and now:
                lost = ", ".join(sorted(set(was.split()) - set(now.split())))
                found.append(f"{name} has lost {lost} from its {fact}.")
            elif fact == "needs":
                found.append(f"{name} requires {now} values, not {was}. Make new ones optional.")
            else:
                found.append(f"{name}: '{fact}' was {was} and is {now}.")
    return found


def _holds(fact, was, now):
    match fact:
        case "keys" | "takes":
            return now == "anything" or set((was or "").split()) <= set((now or "").split())
        case "choices":
            return now is None or (was is not None and set(was.split()) <= set(now.split()))
        case "required":
            return now is None or was is not None
        case "needs":
            return was is None or int(now or 0) <= int(was)
        case "least":
            return float(now or -math.inf) <= float(was or -math.inf)
        case "most":
            return float(now or math.inf) >= float(was or math.inf)
    return was is None or was == now


def without_repeats(names):
    """Leaves out the keys of a table that an earlier name of the same file has just the same."""
    kept, seen, skipped = {}, set(), None
    for name, facts in names.items():
        if skipped and name.startswith(f"{skipped}."):
            continue
        kept[name], skipped = facts, None
        if name.startswith("setting") and len(facts.get("keys", "").split()) > 4:
            skipped = name if facts["keys"] in seen else None
            seen.add(facts["keys"])
    return kept
