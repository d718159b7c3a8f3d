"""Small damage to a file, of the kinds that editors, exporters and broken downloads do."""

import json
import re

VALUES = ["", " ", "0", "-1", "0.0001", "1e400", "NaN", "9" * 30, "1,5", "x", "ő\u200b", "true"]
_TEXT = re.compile(r'(?<==")[^"]*(?=")|(?<=>)[^<>\s][^<>]*(?=<)|(?<=,)[^,\r\n<>]*(?=[,\r\n])')


def damaged_text(text, chance):
    """For XML, YAML and CSV: change a value, or drop, repeat or swap lines."""
    for _ in range(chance.randint(1, 3)):
        lines, values = text.splitlines(keepends=True), list(_TEXT.finditer(text))
        one, other = chance.randrange(len(lines)), chance.randrange(len(lines))
        sort = chance.random()
        if sort < 0.6 and values:
            found = chance.choice(values)
            new = chance.choice(VALUES) if sort < 0.3 else chance.choice(values)[0]
            text = text[: found.start()] + new + text[found.end() :]
            continue
        if sort < 0.8 and len(lines) > 1:
            del lines[one]
        elif sort < 0.9:
            lines.insert(one, lines[one])
        else:
            lines[one], lines[other] = lines[other], lines[one]
        text = "".join(lines)
    return text


def damaged_json(text, chance):
    document, slots = json.loads(text), []
    pending = [document]
    for holder in pending:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            slots.append((holder, key))
            if isinstance(holder[key], dict | list):
                pending.append(holder[key])
    plain = [holder[key] for holder, key in slots if not isinstance(holder[key], dict | list)]
    for holder, key in chance.sample(slots, chance.randint(1, 3)):
        alike = [value for value in plain if type(value) is type(holder[key])]
        odd = [None, [], {}, [[]], 0, -1, 1e-9, 1e300, True, *VALUES]
        holder[key] = chance.choice(alike if alike and chance.random() < 0.5 else odd)
    return json.dumps(document)


def damaged_bytes(content, chance):
    if chance.random() < 0.2:
        return content[: chance.randrange(len(content))]
    changed = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        changed[chance.randrange(len(changed))] = chance.randrange(256)
    return bytes(changed)
