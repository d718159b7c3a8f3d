"""Give a bare station all that fills the further tables: speeds, slopes, distants, crossings."""

import copy
import random


def furnished(data, seed):
    data, chance = copy.deepcopy(data), random.Random(f"furnished {seed}")
    _speeds_and_slopes(data, chance)
    _signal_settings(data, chance)
    _distants(data, chance)
    _crossings(data, chance)
    for node in data["nodes"].values():
        if node["type"] == "point":
            if chance.random() < 0.2:
                node["throw_time"] = chance.choice([2, 4.5, 12])
            if chance.random() < 0.15:
                node["intermediate"] = chance.random() < 0.7
            if chance.random() < 0.2:
                node["diverging_speed"] = chance.choice([30, 60, 80, 120])
            if chance.random() < 0.1:
                node.pop("clearance", None)
        elif node["type"] in ("line", "buffer") and chance.random() < 0.1:
            node[chance.choice(["train_end", "shunt_end"])] = False
    return data


def _somewhere(data, chance):
    name = chance.choice(list(data["tracks"]))
    return {"track": name, "at": chance.randint(1, int(data["tracks"][name]["length"]) - 1)}


def _speeds_and_slopes(data, chance):
    for name, track in data["tracks"].items():
        if chance.random() < 0.2:
            track["speed"] = chance.choice([30, 40, 60, 80, 120])
        if chance.random() < 0.2:
            track["gradient"] = chance.choice([-12.5, -4, 3, 18])
        for table, key, values in (
            ("speed_zones", "speed", [25, 40, 70]),
            ("gradients", "gradient", [-22, -8.5, 15]),
        ):
            if chance.random() < 0.15:
                low, high = sorted(chance.sample(range(int(track["length"])), 2))
                zone = {"track": name, "from": low, "to": high, key: chance.choice(values)}
                if key == "speed" and chance.random() < 0.5:
                    zone["facing"] = chance.choice(["forward", "backward"])
                data.setdefault(table, {})[f"{key}-{name}"] = zone
    points = [name for name, node in data["nodes"].items() if node["type"] == "point"]
    if points and chance.random() < 0.3:
        data["sections"] = {"Slow": {"node": chance.choice(points), "speed": 50}}


def _signal_settings(data, chance):
    signals = data.get("signals", {})
    for signal in signals.values():
        draw = chance.random()
        if signal["type"] != "main":
            if draw < 0.15:
                signal["shunt_pass"] = True
        elif draw < 0.08:
            signal["type"] = "virtual"
        elif draw < 0.12:
            signal["type"] = "block"
        elif draw < 0.2:
            signal["role"] = chance.choice(["entry", "exit"])
        elif draw < 0.3:
            signal[chance.choice(["automatic_end", "start_check", "shunt_pass", "train_pass"])] = (
                True
            )
        elif draw < 0.34:
            signal[chance.choice(["train_start", "train_end"])] = False
        elif draw < 0.38:
            signal["no_route_to"] = [chance.choice(list(signals))]


def _distants(data, chance):
    for name, signal in list(data.get("signals", {}).items()):
        room = signal["at"]
        if signal["facing"] == "backward":
            room = data["tracks"][signal["track"]]["length"] - signal["at"]
        if signal["type"] == "main" and room > 60 and chance.random() < 0.25:
            before = chance.randint(30, int(room) - 1) + 0.5
            at = signal["at"] + (before if signal["facing"] == "backward" else -before)
            distant = {"type": chance.choice(["distant", "distant", "repeater"]), "at": at}
            distant |= {"track": signal["track"], "facing": signal["facing"]}
            if chance.random() < 0.5:
                distant["announces"] = name
            data["signals"][f"{name}Ej"] = distant


def _crossings(data, chance):
    for count in range(chance.randint(0, 3)):
        crossing = _somewhere(data, chance) | {
            "barriers": chance.random() < 0.7,
            "width": chance.choice([3, 7, 11.5]),
            "angle": chance.choice([90, 90, 70, 125, 30]),
            "gauge": 4,
            "mode": chance.choice(["supervised", "flexible", "rigid"]),
        }
        lights = {"red_amber": 2, "green": 5, "amber": 3, "clearing_speed": 10}
        lights |= {"clearing_length": 40, "braking_distance": 15, "simplified": count == 1}
        extras = [
            {"type": "foot", "slipstream": 4.5},
            {"lanes": 3},
            {"danger_zone": 31},
            {"longest_vehicle": 12},
            {"counterweight_inwards": True},
            {"short_observation": True},
            {"etcs_reaction_time": 3},
            {"junction": lights},
            {"backward_mode": "supervised"},
            {"also": [_somewhere(data, chance)], "track_spacing": 4.75},
        ]
        for extra in chance.sample(extras, 2):
            crossing |= extra
        if data.get("detectors") and chance.random() < 0.5:
            names = list(data["detectors"])
            crossing["strike_in"] = chance.sample(names, min(len(names), 4))
        if chance.random() < 0.1:
            del crossing[chance.choice(["barriers", "width", "gauge"])]
        data.setdefault("level_crossings", {})[f"X{count}"] = crossing
